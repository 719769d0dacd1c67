// How to read a log, and what comes of it.

#ifndef ALPHAPOINT_TRACE_IMPORT_OPTIONS_H_
#define ALPHAPOINT_TRACE_IMPORT_OPTIONS_H_

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trace/log.h"

namespace alphapoint {

struct ImportOptions {
  // Each is the flag of its name, as typed; empty if not given.
  std::string columns;
  std::string urgent_values;
  std::string flagged_values;
  std::string stat_values;
  std::string timezone;
  std::string date_order;
  std::string time_format;
  std::string encoding;
  std::string decimal_mark;
  std::string join;  // The path of a second CSV file, with the AI's results.

  bool skip_bad_rows = false;
  // Every case arrives at 0. Other times of day are dropped.
  bool batch = false;
  // Keeps what a damaged trace still holds.
  bool recover = false;
  // Arrivals and read times may be absent, and are then 0.
  bool scores_only = false;
  // The most urgent first. Empty: a trace's own, or urgent and routine.
  std::vector<std::string> class_names;
  // Told how many bytes of the file are read. `total` is 0 for a pipe.
  std::function<void(uint64_t done, uint64_t total)> progress;
};

// The same options, each in one spelling, or a usage error for one that is
// malformed. Those that name columns are checked once the header is known.
absl::StatusOr<ImportOptions> CheckOptions(ImportOptions options);

// No note or warning holds the file's name.
struct LoadedLog {
  Log log;
  // False only under `scores_only`.
  bool has_arrivals = true;
  bool has_reads = true;
  std::vector<std::string> notes;     // What was assumed.
  std::vector<std::string> warnings;  // What is suspect.
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_OPTIONS_H_
