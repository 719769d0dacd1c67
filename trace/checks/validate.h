// The rules that every Log obeys, so that a replay can trust one.

#ifndef ALPHAPOINT_TRACE_CHECKS_VALIDATE_H_
#define ALPHAPOINT_TRACE_CHECKS_VALIDATE_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "trace/log.h"

namespace alphapoint {

// Why these cannot be a log's classes, or "" if they can.
std::string ClassNamesFault(const std::vector<std::string>& names);

// The same for the names of its devices.
std::string DeviceNamesFault(const std::vector<std::string>& names);

// Checks the lengths of columns, the range of every value and the limits in
// log.h. Names the first fault and its case. A log with no cases passes.
absl::Status ValidateLog(const Log& log);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CHECKS_VALIDATE_H_
