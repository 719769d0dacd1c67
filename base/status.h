// The error for a wrong call, and early returns for absl::Status, which this
// Abseil has no macros for.

#ifndef ALPHAPOINT_BASE_STATUS_H_
#define ALPHAPOINT_BASE_STATUS_H_

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace alphapoint {

// A flag or a setting is wrong, whatever the files hold. The program exits with
// 2 on such an error, and with 1 on any other.
inline absl::Status UsageError(absl::string_view message) {
  return absl::InvalidArgumentError(message);
}
inline bool IsUsageError(const absl::Status& status) {
  return absl::IsInvalidArgument(status);
}

}  // namespace alphapoint

#define AP_RETURN_IF_ERROR(expression)                            \
  do {                                                            \
    if (absl::Status ap_status = (expression); !ap_status.ok()) { \
      return ap_status;                                           \
    }                                                             \
  } while (false)

#define AP_JOIN_TOKENS(a, b) a##b
#define AP_NAME_FOR_LINE(line) AP_JOIN_TOKENS(ap_result_, line)

// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define AP_ASSIGN_OR_RETURN(target, expression)   \
  auto AP_NAME_FOR_LINE(__LINE__) = (expression); \
  if (!AP_NAME_FOR_LINE(__LINE__).ok()) {         \
    return AP_NAME_FOR_LINE(__LINE__).status();   \
  }                                               \
  target = *std::move(AP_NAME_FOR_LINE(__LINE__))
// NOLINTEND(bugprone-macro-parentheses)

#endif  // ALPHAPOINT_BASE_STATUS_H_
