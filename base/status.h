// Early returns for absl::Status, which this Abseil has no macros for.

#ifndef ALPHAPOINT_BASE_STATUS_H_
#define ALPHAPOINT_BASE_STATUS_H_

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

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
