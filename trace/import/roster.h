// Who is on duty when. docs/importing.md describes the file.

#ifndef ALPHAPOINT_TRACE_IMPORT_ROSTER_H_
#define ALPHAPOINT_TRACE_IMPORT_ROSTER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trace/import_options.h"
#include "trace/log.h"

namespace alphapoint {

// Microseconds on the log's own clock, with start < end.
struct Shift {
  uint32_t reader;  // Index into Roster::readers.
  int64_t start;
  int64_t end;
};

// Has at least one shift. Shifts are sorted by start, then reader, and one
// reader's neither overlap nor touch.
struct Roster {
  std::vector<std::string> readers;  // In order of first mention.
  std::vector<Shift> shifts;
  std::vector<std::string> warnings;
};

// Reads a CSV of dated or weekly shifts. Weekly ones are laid out from before
// the first arrival until they could have done the log's work four times over
// after the last, within a limit of 20 million shifts.
absl::StatusOr<Roster> ReadRoster(const std::string& path, const Log& log,
                                  const ImportOptions& options);

// The shifts that the log's readers and recorded times imply: a reader is on
// duty from a read's start to its end, and through gaps of up to an hour.
absl::StatusOr<Roster> RosterFromLog(const Log& log);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_ROSTER_H_
