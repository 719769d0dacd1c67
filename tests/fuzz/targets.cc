#include "tests/fuzz/targets.h"

#include <sys/mman.h>
#include <unistd.h>
#include <zip.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/time/time.h"
#include "base/text.h"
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

// A file with a path, but only in memory.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes)
      : number_(memfd_create("fuzz", 0)) {
    Require(write(number_, bytes.data(), bytes.size()) ==
                static_cast<ssize_t>(bytes.size()),
            "a file can be made");
  }
  MemoryFile(const MemoryFile&) = delete;
  ~MemoryFile() { close(number_); }
  std::string path() const { return absl::StrCat("/proc/self/fd/", number_); }

 private:
  int number_;
};

std::vector<std::string> Parts(std::string_view bytes, size_t count) {
  std::vector<std::string> parts = absl::StrSplit(std::string(bytes), '\f');
  parts.resize(count);
  return parts;
}

ImportOptions OptionsOf(const std::string& flags) {
  ImportOptions options;
  for (const std::string& line : SplitList(flags, '\n')) {
    const std::string value = line.substr(1);
    for (const auto& [letter, field] : {std::pair('c', &options.columns),
                                        {'w', &options.where},
                                        {'e', &options.events},
                                        {'g', &options.group_by},
                                        {'s', &options.since},
                                        {'u', &options.urgent_values},
                                        {'b', &options.blank_urgent}}) {
      if (line[0] == letter) *field = value;
    }
    if (line[0] == 'd') options.devices.push_back({value, value.size() == 2});
    if (line[0] == 'l') options.levels.push_back(value);
    if (line[0] == '%') options.score_scale = 100;
    options.skip_bad_rows |= line[0] == 'k';
    options.batch |= line[0] == '0';
    options.scores_only = options.advise |= line[0] == 'i';
  }
  return options;
}

std::string Zipped(
    const std::vector<std::pair<const char*, std::string>>& files) {
  zip_source_t* memory = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(memory);
  zip_t* archive = zip_open_from_source(memory, ZIP_TRUNCATE, nullptr);
  for (const auto& [name, bytes] : files) {
    const zip_int64_t index = zip_file_add(
        archive, name,
        zip_source_buffer(archive, bytes.data(), bytes.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
  }
  Require(zip_close(archive) == 0 && zip_source_open(memory) == 0,
          "an archive can be made");
  std::string zipped;
  char piece[4096];
  for (zip_int64_t got = 0;
       (got = zip_source_read(memory, piece, sizeof(piece))) > 0;) {
    zipped.append(piece, got);
  }
  zip_source_close(memory);
  zip_source_free(memory);
  return zipped;
}

std::string WorkbookOf(std::string_view bytes) {
  const std::vector<std::string> parts = Parts(bytes, 4);
  return Zipped({{"xl/_rels/workbook.xml.rels",
                  "<a><Relationship Id='1' Type='worksheet' Target='1'/>"
                  "<Relationship Id='2' Type='sharedStrings' Target='2'/>"
                  "<Relationship Id='3' Type='styles' Target='3'/></a>"},
                 {"xl/1", "<sheetData>" + parts[0] + "</sheetData>"},
                 {"xl/2", "<sst>" + parts[1] + "</sst>"},
                 {"xl/3", "<a>" + parts[2] + "</a>"},
                 {"xl/workbook.xml", "<workbook><sheet name='a' id='1'/>" +
                                         parts[3] + "</workbook>"}});
}

bool ExamineIfRead(const absl::StatusOr<LoadedLog>& loaded) {
  if (!loaded.ok()) return false;
  if (loaded->log.size() == 0) return true;
  Examine(loaded->log);
  Written(WriteTrace, loaded->log);
  Written(WriteCsvLog, loaded->log);
  return true;
}

}  // namespace

bool FuzzShapes(std::string_view bytes) {
  const std::vector<std::string> parts = Parts(bytes, 5);
  ImportOptions options = OptionsOf(parts[0]);
  const MemoryFile first(parts[1]), second(parts[2]), results(parts[3]);
  std::vector<std::string> paths = {first.path()};
  if (!parts[2].empty()) paths.push_back(second.path());
  if (!parts[3].empty()) options.joins = {results.path()};
  const absl::StatusOr<LoadedLog> loaded = ReadLog(paths, options);
  if (!ExamineIfRead(loaded)) return false;
  const auto file =
      RosterFile::Read({"roster", Input::FromBytes(parts[4])}, {});
  // Weekly shifts are laid out over the whole log, which may last for ages.
  const Log week = {.dated = loaded->log.dated, .arrival = {0}};
  if (const auto roster = file.ok() ? file->Over(week, 0) : file.status();
      roster.ok()) {
    for (const Shift& shift : roster->shifts) {
      Require(shift.start < shift.end && shift.post < roster->speeds.size() &&
                  shift.reader < roster->readers.size(),
              "a shift has a length, a reader and a post");
    }
  }
  return true;
}

bool FuzzSheet(std::string_view bytes) {
  const std::string book =
      bytes.starts_with("PK") ? std::string(bytes) : WorkbookOf(bytes);
  return ExamineIfRead(ReadLog(Input::FromBytes(book), "book",
                               {.scores_only = true, .advise = true}));
}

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
  // Zeros stand for the arrivals of a file of scores, and are no real times.
  if (!loaded->has_arrivals && !log.read_end.empty()) return true;
  const std::string csv = Written(WriteCsvLog, log);
  const auto again = ReadLog(Input::FromBytes(csv), "export",
                             {.timezone = log.timezone,
                              .reads_optional = true,
                              .class_names = log.class_names});
  // What stands apart as a placeholder depends on the rows that are left.
  if (!again.ok() &&
      again.status().message().find("placeholder") != std::string::npos) {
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
