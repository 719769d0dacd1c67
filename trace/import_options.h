// How to read a log, and what comes of it.

#ifndef ALPHAPOINT_TRACE_IMPORT_OPTIONS_H_
#define ALPHAPOINT_TRACE_IMPORT_OPTIONS_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trace/log.h"

namespace alphapoint {

class Settings;

// How to read the results of one of several AI devices.
struct DeviceOptions {
  std::string name;
  bool alerts_only = false;  // Its silence is a "no".
  std::optional<double> score_scale;
};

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
  std::string sheet;
  std::string where;
  std::string since;
  std::string until;
  std::string events;
  std::string group_by;
  std::string blank_urgent;
  std::optional<double> score_scale;
  std::vector<std::string> joins;  // The files with the AI's results.
  std::vector<DeviceOptions> devices;
  // The highest first, each with its spellings as "ED|Emergency".
  std::vector<std::string> levels;

  bool skip_bad_rows = false;
  // Every case arrives at 0. Other times of day are dropped.
  bool batch = false;
  // Keeps what a damaged trace still holds.
  bool recover = false;
  // Arrivals and read times may be absent, and are then 0.
  bool scores_only = false;
  // The caller describes the log, so every flag that may suit it is proposed.
  bool advise = false;
  // The caller has a typical read time, so the log need not give any.
  bool reads_optional = false;
  // The most urgent first. Empty: a trace's own, or urgent and routine.
  std::vector<std::string> class_names;
  // Told how many bytes of the file are read. `total` is 0 for a pipe.
  std::function<void(uint64_t done, uint64_t total)> progress;
  // All the settings, for the reader of HL7. Null stands for the defaults.
  std::shared_ptr<const Settings> settings;
};

// The same options, each in one spelling, or a usage error for one that is
// malformed. Those that name columns are checked once the header is known.
absl::StatusOr<ImportOptions> CheckOptions(ImportOptions options);

// Notes and warnings name a file only where there are several.
struct LoadedLog {
  Log log;
  // Whether the file gave them. Under `scores_only`, a log that has no times of
  // either kind has zeros in their place.
  bool has_arrivals = true;
  bool has_reads = true;
  std::vector<std::string> notes;     // What was assumed.
  std::vector<std::string> warnings;  // What is suspect.
  // The flags that the notes and warnings propose, quoted for a shell.
  std::vector<std::string> proposals;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_OPTIONS_H_
