// `alphapoint tune`: fits and chooses a configuration.

#include <cstdlib>
#include <memory>
#include <string>
#include <utility>

#include "base/status.h"
#include "replay/cli/commands.h"
#include "replay/cli/flags.h"
#include "replay/cli/job.h"
#include "replay/cli/meter.h"
#include "replay/output/tuned_file.h"

DEFINE_double(cap_wait, 0,
              "choose only what keeps every wait under this many minutes");
DEFINE_double(cap_interruptions, 0,
              "choose only what keeps set-asides a reader-hour under this");

namespace alphapoint {
namespace {

absl::StatusOr<TuneOptions> TuneOptionsOf(const Call& call) {
  TuneOptions options = {.views = call.Has("report")};
  if (call.Has("cap_wait")) options.cap_wait = FLAGS_cap_wait;
  if (call.Has("cap_interruptions")) {
    options.cap_interruptions = FLAGS_cap_interruptions;
  }
  for (double cap : {FLAGS_cap_wait, FLAGS_cap_interruptions}) {
    if (cap >= 0 && cap <= 1e9) continue;
    return UsageError("a cap must be from 0 to 1e9");
  }
  if (call.Has("policy")) {
    AP_ASSIGN_OR_RETURN(options.strategies, StrategiesOf(call));
  }
  for (const Strategy& strategy : options.strategies) {
    if (strategy.practical()) continue;
    return UsageError(strategy.name +
                      " is for comparison only, so tune cannot choose it");
  }
  return options;
}

absl::Status TuneLog(const Call& call) {
  AP_ASSIGN_OR_RETURN(TuneOptions options, TuneOptionsOf(call));
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.logs));
  auto meter = std::make_unique<Meter>("Tuning");
  options.progress = meter->progress();
  AP_ASSIGN_OR_RETURN(Tuning tuning, Tune(Workload(std::move(loaded.log)),
                                          call.settings, options));
  meter.reset();
  // The file may be read from any folder.
  const std::string& roster = tuning.settings.roster();
  const std::unique_ptr<char, void (*)(void*)> whole(
      realpath(roster.c_str(), nullptr), std::free);
  if (whole && roster != "log") tuning.settings.set_roster(whole.get());
  job.Warn(tuning.later.warnings);
  AP_RETURN_IF_ERROR(job.output->Write(CommentedSettings(tuning)));
  return job.Finish(&tuning);
}

}  // namespace

Command TuneCommand() {
  return {
      "tune",
      "LOG... --output=FILE [FLAGS]",
      "Fits and chooses a configuration, for --config and the live worklist.",
      "examples/department.csv --readers=2 --cap_wait=480 "
      "--output=tuned.textproto",
      Command::Operand::kRequired,
      {"output"},
      ReplayFlags("output cap_wait cap_interruptions format report"),
      TuneLog};
}

}  // namespace alphapoint
