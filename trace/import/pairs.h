// Splits the flags that are lists of NAME=VALUE.

#ifndef ALPHAPOINT_TRACE_IMPORT_PAIRS_H_
#define ALPHAPOINT_TRACE_IMPORT_PAIRS_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace alphapoint {

struct Pair {
  std::string name;
  std::string value;
};

// Both come trimmed. A part with no "=" continues the value before it, which
// thus may hold commas. `usage` starts the error, as in "--where takes A=B".
absl::StatusOr<std::vector<Pair>> ParsePairs(const std::string& flag,
                                             const std::string& usage);

// The values of "a|b", with the empty ones. Each is spelled without the spaces
// after its commas, which ParsePairs() does not keep.
std::vector<std::string> SplitChoices(const std::string& value);

// Whether a cell has the value `choice`, whatever its case. An empty choice is
// any missing value.
bool IsChoice(std::string_view cell, const std::string& choice);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_PAIRS_H_
