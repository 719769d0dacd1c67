// Reads --events, for a log that has a row for each change of a case's status.

#ifndef ALPHAPOINT_TRACE_IMPORT_EVENTS_H_
#define ALPHAPOINT_TRACE_IMPORT_EVENTS_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trace/table/table.h"

namespace alphapoint {

// The events that give each of our times: arrival, read_start, read_end or
// scored_at. Empty without --events.
using Events = std::map<std::string, std::vector<std::string>>;

absl::StatusOr<Events> ParseEvents(const std::string& flag);

// For each time in `events`, which rows of the table give it, by their column
// "event". Notes the events that give none. A time that no row gives is an
// error.
absl::StatusOr<std::map<std::string, std::vector<bool>>> FindEventRows(
    const Events& events, Table& table);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_EVENTS_H_
