// What could make a comparison mislead.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_WARNINGS_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_WARNINGS_H_

#include <optional>
#include <string>
#include <vector>

#include "replay/analysis/comparison.h"

namespace alphapoint {

// Where the load is 1 or more, on all readers or on those of some sections: the
// load, and what it would take to carry it.
std::optional<std::string> OverloadWarning(const Scenario& scenario);

// The readers that the log names.
size_t NamedReaders(const Log& log);

std::vector<std::string> WarningsOf(const Scenario& scenario,
                                    const Comparison& comparison,
                                    bool varies_readers);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_WARNINGS_H_
