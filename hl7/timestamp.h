// HL7's times, YYYYMMDDHHMM[SS[.SSSS]][+ZZZZ], as microseconds since the Unix
// epoch.

#ifndef ALPHAPOINT_HL7_TIMESTAMP_H_
#define ALPHAPOINT_HL7_TIMESTAMP_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/time/time.h"

namespace alphapoint::hl7 {

// The offset from UTC that ends `text`, in seconds.
std::optional<int> OffsetOf(std::string_view text);

// A time with no offset of its own takes `offset`, or else is in `zone`. There
// is no answer for a date alone, which is too coarse to measure a wait by, nor
// for a placeholder such as the years 1900, 1970 and 9999.
std::optional<int64_t> ParseTime(std::string_view text,
                                 std::optional<int> offset,
                                 const absl::TimeZone& zone);

// In UTC, to the second, with its offset.
std::string FormatTime(int64_t micros);

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_TIMESTAMP_H_
