// Where exceptions stop: the standard library's, and those of callbacks.

#ifndef ALPHAPOINT_PACS_GUARD_H_
#define ALPHAPOINT_PACS_GUARD_H_

#include <exception>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace alphapoint::pacs {

// Turns an exception into kInternal.
inline absl::Status Guard(absl::FunctionRef<absl::Status()> work) {
  try {
    return work();
  } catch (const std::exception& exception) {
    return absl::InternalError(exception.what());
  } catch (...) {
    return absl::InternalError("a callback threw an exception");
  }
}

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_GUARD_H_
