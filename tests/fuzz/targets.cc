#include "tests/fuzz/targets.h"

#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "google/protobuf/stubs/logging.h"
#include "trace/cells/numbers.h"
#include "trace/cells/stamp.h"
#include "trace/cells/time_zone.h"
#include "trace/checks/quality.h"
#include "trace/format/trace_reader.h"
#include "trace/format/trace_writer.h"
#include "trace/import/read_log.h"
#include "trace/import/roster.h"
#include "trace/table/csv_writer.h"

namespace alphapoint {
namespace {

void Require(bool kept, const char* promise) {
  if (kept) return;
  std::fprintf(stderr, "broken: %s\n", promise);
  std::abort();
}

// A trace holds every column, so logs are equal where their traces are.
std::string Written(absl::Status (*write)(const Log&, const Sink&),
                    const Log& log) {
  std::string bytes;
  const absl::Status status = write(log, [&](std::string_view piece) {
    bytes += piece;
    return absl::OkStatus();
  });
  Require(status.ok(), "a log that was read can be written");
  return bytes;
}

void Examine(const Log& log) {
  FindProblems(log);
  RosterFromLog(log).IgnoreError();
}

}  // namespace

bool FuzzCsv(std::string_view bytes) {
  if (bytes.empty()) return false;
  const char bits = bytes[0];
  ImportOptions options;
  options.skip_bad_rows = bits & 1;
  if (bits & 2) options.timezone = "America/New_York";
  if (bits & 4) options.class_names = {"a", "b", "c"};
  if (bits & 8) {
    options.columns = "arrival=d+a,read_start=d+s,read_end=d+e";
    options.urgent_values = "1,high";
  }
  options.batch = bits & 16;
  options.scores_only = bits & 32;
  const auto loaded =
      ReadLog(Input::FromBytes(bytes.substr(1)), "log", options);
  if (!loaded.ok()) return false;
  const Log& log = loaded->log;
  Examine(log);

  // Unlike a CSV log, a trace may hold any bytes and have no answers.
  if (bytes.find('\x12') != std::string_view::npos) return true;
  const std::string csv = Written(WriteCsvLog, log);
  const auto again =
      ReadLog(Input::FromBytes(csv), "export",
              {.timezone = log.timezone, .class_names = log.class_names});
  // An offset can tip a time over the years that import accepts.
  if (!again.ok() &&
      again.status().message().find("1901") != std::string::npos) {
    return true;
  }
  Require(again.ok(), "an export can be imported");
  Log named = log;  // An export gives row numbers where there are no ids.
  for (size_t row = 0; log.id.empty() && row < log.size(); ++row) {
    named.id.push_back(log.Id(row));
  }
  Require(Written(WriteTrace, again->log) == Written(WriteTrace, named),
          "export and import change nothing");
  return true;
}

bool FuzzTime(std::string_view bytes) {
  std::optional<Stamp> stamp;
  if (const size_t line = bytes.find('\n'); line != std::string_view::npos) {
    const auto format = StampFormat::Create(std::string(bytes.substr(0, line)));
    if (format.ok()) stamp = format->Parse(bytes.substr(line + 1));
  } else {
    stamp = ParseStamp(bytes);
    for (const char mark : {'.', ','}) {
      const int64_t length =
          ParseDuration(bytes, kMicrosPerMinute, mark).value_or(0);
      Require(std::abs(length) <= kMaxLogTime + kMicrosPerMinute,
              "a duration is bounded");
    }
  }
  if (!stamp) return false;
  Require(stamp->of_day >= 0 && stamp->of_day <= kMicrosPerDay,
          "a time lies in its day");
  const std::optional<int64_t> day = stamp->Day(DateOrder::kDmy);
  if (!day || *day < -700'000 || *day > 2'900'000) return true;

  const int64_t wall = *day * kMicrosPerDay + stamp->of_day;
  const std::optional<Stamp> iso = ParseStamp(
      absl::FormatTime("%E4Y-%m-%dT%H:%M:%E*S", absl::FromUnixMicros(wall),
                       absl::UTCTimeZone()));
  Require(iso && iso->Day(DateOrder::kDmy).value_or(0) * kMicrosPerDay +
                         iso->of_day ==
                     wall,
          "ISO 8601 reads as Abseil prints it");
  static const absl::TimeZone zone = *LoadZone("Australia/Lord_Howe");
  WallClock clock(zone);
  const Instants instants = clock.Resolve(wall);
  Require(instants.skipped || (clock.Reading(instants.first) == wall &&
                               clock.Reading(instants.last) == wall),
          "the clock shows a local time at the instants found for it");
  return true;
}

bool FuzzTrace(std::string_view bytes) {
  const google::protobuf::LogSilencer quiet;
  std::vector<std::string> warnings;
  Input input = Input::FromBytes(bytes);
  const absl::StatusOr<Log> recovered = RecoverTrace(input, warnings);
  const absl::StatusOr<Log> log = ReadTrace(bytes);
  Require(log.ok() == (recovered.ok() && warnings.empty()),
          "recovery warns exactly where reading fails");
  if (!recovered.ok()) return false;
  Examine(*recovered);
  const std::string written = Written(WriteTrace, *recovered);
  const absl::StatusOr<Log> again = ReadTrace(written);
  Require(again.ok() && Written(WriteTrace, *again) == written,
          "writing and reading change nothing");
  return log.ok();
}

}  // namespace alphapoint
