// Replaces what identifies a study or a person, so that a log can be shared.

#ifndef ALPHAPOINT_TRACE_PSEUDONYMS_H_
#define ALPHAPOINT_TRACE_PSEUDONYMS_H_

#include <string_view>

#include "absl/status/status.h"
#include "trace/log.h"

namespace alphapoint {

// Replaces each id and reader name by 32 hex digits of a keyed BLAKE2b hash.
// One key always gives one name the same pseudonym. Line ends after the key
// are no part of it; a key under 16 bytes is a usage error. Empty cells,
// times and procedures stay as they are.
absl::Status Pseudonymize(std::string_view key, Log& log);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_PSEUDONYMS_H_
