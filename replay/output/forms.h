// The two forms that every kind of answer has: JSON, from which the CSV and the
// report are made too, and text for the terminal. Each kind has its own file.
// docs/results.md describes the keys, which scripts rely on.

#ifndef ALPHAPOINT_REPLAY_OUTPUT_FORMS_H_
#define ALPHAPOINT_REPLAY_OUTPUT_FORMS_H_

#include <optional>
#include <string>
#include <vector>

#include "nlohmann/json.hpp"
#include "replay/output/answer.h"

namespace alphapoint {

using Json = nlohmann::ordered_json;

template <typename T>
Json OrNull(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

inline Json OrNull(const std::string& text) {
  return text.empty() ? Json() : Json(text);
}

// With `views`, the JSON also has what only the report draws.
Json Describe(const Comparison& comparison, bool views);
Json Describe(const Inspection& log, bool views);
Json Describe(const Theory& theory, bool views);
Json Describe(const Sweep& sweep, bool views);
Json Describe(const Tuning& tuning, bool views);
Json ToJson(Answer answer, bool views);

std::string Table(const Comparison& comparison);
std::string Table(const Inspection& log);
std::string Table(const Theory& theory);
std::string Table(const Sweep& sweep);
std::string Table(const Tuning& tuning);

// The keys that describe a log's AI. `class_names` are the most urgent first.
Json Describe(const AiQuality& ai, const std::vector<std::string>& class_names,
              bool views);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_OUTPUT_FORMS_H_
