// Lays a roster's shifts out in time, wherever they were read from.

#ifndef ALPHAPOINT_TRACE_IMPORT_SHIFTS_H_
#define ALPHAPOINT_TRACE_IMPORT_SHIFTS_H_

#include <cstdint>

#include "absl/status/status.h"
#include "trace/import/roster.h"
#include "trace/log.h"

namespace alphapoint {

// Sorts shifts, and makes one of a post's that lie within `gap` of each other.
void MergeShifts(int64_t gap, Roster& roster);

// Repeats the one week that `roster` holds for as long as `log` needs.
absl::Status RepeatWeek(const Log& log, Roster& roster);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_SHIFTS_H_
