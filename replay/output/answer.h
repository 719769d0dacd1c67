// What a command found, in each form that it can be delivered in.

#ifndef ALPHAPOINT_REPLAY_OUTPUT_ANSWER_H_
#define ALPHAPOINT_REPLAY_OUTPUT_ANSWER_H_

#include <string>
#include <variant>
#include <vector>

#include "replay/analysis/comparison.h"
#include "replay/analysis/inspect.h"
#include "replay/analysis/sweep.h"
#include "replay/theory/theory.h"
#include "replay/tune/tuning.h"

namespace alphapoint {

using Answer = std::variant<const Comparison*, const Inspection*, const Theory*,
                            const Sweep*, const Tuning*>;

// For a terminal of 100 columns.
std::string AsTable(Answer answer);

// Not rounded; an undefined figure is null, or an empty cell.
std::string AsJson(Answer answer);
std::string AsCsv(Answer answer);

// What was said on standard error, and the command as it was typed.
struct Provenance {
  std::string command;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

// For the report: {"kind": "replay" | "sweep" | "tune", "command", "notes",
// "warnings", "result"}, where the result is that of AsJson, with the views.
std::string AsReportData(Answer answer, const Provenance& provenance);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_OUTPUT_ANSWER_H_
