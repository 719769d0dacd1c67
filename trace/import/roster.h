// Who reads what, how fast, and when. docs/importing.md describes the file.

#ifndef ALPHAPOINT_TRACE_IMPORT_ROSTER_H_
#define ALPHAPOINT_TRACE_IMPORT_ROSTER_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/input.h"
#include "trace/import_options.h"
#include "trace/log.h"

namespace alphapoint {

struct TableInput;

// Microseconds on the log's own clock, with start < end.
struct Shift {
  uint32_t reader;  // Index into Roster::readers.
  int64_t start;
  int64_t end;
  uint32_t post = 0;  // Index into Roster::sections and Roster::speeds.
};

struct Roster {
  std::vector<std::string> readers;  // In order of first mention.
  // Sorted by start, then reader; one reader's never overlap, and touch only
  // where the post changes. There is at least one, unless `always_on_duty`.
  std::vector<Shift> shifts;
  std::vector<std::string> warnings;
  // By post: one reader with one set of sections and one speed. Sections are
  // spelled as in the file, and none means all. Where `always_on_duty`, post k
  // is reader k.
  std::vector<std::vector<std::string>> sections;
  std::vector<double> speeds;
  bool always_on_duty = false;
};

// A roster's file, read once, which can then be laid over any log. It is cheap
// to copy, and safe to share between threads.
class RosterFile {
 public:
  static absl::StatusOr<RosterFile> Read(const std::string& path,
                                         const ImportOptions& options);
  static absl::StatusOr<RosterFile> Read(NamedInput file,
                                         const ImportOptions& options);

  // The shifts on the clock of `log`. If the log is dated, shifts given in
  // minutes count from `origin`, which for a slice of a log is the whole log's
  // first arrival. Weekly shifts are laid out from before the first arrival
  // until they could have done the log's work four times over after the last,
  // within a limit of 20 million shifts.
  absl::StatusOr<Roster> Over(const Log& log, int64_t origin) const;

 private:
  struct Contents;
  static absl::StatusOr<RosterFile> Open(TableInput input,
                                         const ImportOptions& options);

  std::shared_ptr<const Contents> contents_;
};

// Reads a roster and lays it over a whole log.
absl::StatusOr<Roster> ReadRoster(const std::string& path, const Log& log,
                                  const ImportOptions& options);

// The shifts that the log's readers and recorded times imply: a reader is on
// duty from a read's start to its end, and through gaps of up to an hour. Reads
// with no start are passed over.
absl::StatusOr<Roster> RosterFromLog(const Log& log);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_ROSTER_H_
