// Gives a made-up log recorded turns: those of equal readers under fifo.
//
// Usage: record FROM.trace READERS TO.trace

#include <cstdio>
#include <cstdlib>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/output_file.h"
#include "base/status.h"
#include "replay/sim/prepare.h"
#include "replay/sim/simulate.h"
#include "trace/format/trace_writer.h"
#include "trace/import/read_log.h"

namespace alphapoint {
namespace {

absl::Status Record(const std::string& from, uint32_t readers,
                    const std::string& to) {
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, ReadLog(from, {}));
  Settings settings;
  settings.set_readers(readers);
  AP_ASSIGN_OR_RETURN(const Scenario scenario,
                      Prepare(std::move(loaded.log), settings));
  AP_ASSIGN_OR_RETURN(Schedule schedule,
                      Simulate(scenario, {}, {.per_case = true}));
  Log log = scenario.log();
  log.read_start = std::move(schedule.start);
  log.read_end = std::move(schedule.finish);
  log.reader.index = std::move(schedule.reader);
  for (uint32_t k = 0; k < readers; ++k) {
    log.reader.names.push_back(absl::StrCat("r", k));
  }
  AP_ASSIGN_OR_RETURN(OutputFile file, OutputFile::Create(to));
  AP_RETURN_IF_ERROR(WriteTrace(log, file.AsSink()));
  return file.Commit();
}

}  // namespace
}  // namespace alphapoint

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const absl::Status status =
      alphapoint::Record(argv[1], std::atoi(argv[2]), argv[3]);
  if (!status.ok()) std::fprintf(stderr, "%s\n", status.ToString().c_str());
  return status.ok() ? 0 : 1;
}
