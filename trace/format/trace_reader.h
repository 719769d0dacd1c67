// Reads a trace: see docs/trace-format.md.

#ifndef ALPHAPOINT_TRACE_FORMAT_TRACE_READER_H_
#define ALPHAPOINT_TRACE_FORMAT_TRACE_READER_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "base/input.h"
#include "trace/log.h"

namespace alphapoint {

// The whole trace, validated, or an error that gives the offset of the damage
// or the case at fault. No cases is an error.
absl::StatusOr<Log> ReadTrace(Input& input);
absl::StatusOr<Log> ReadTrace(std::string_view bytes);

// Keeps every block that is still sound, and adds what was lost to `warnings`.
absl::StatusOr<Log> RecoverTrace(Input& input,
                                 std::vector<std::string>& warnings);

// Whether a file that starts with `head` is protobuf with a block in it.
bool StartsLikeTrace(std::string_view head);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_FORMAT_TRACE_READER_H_
