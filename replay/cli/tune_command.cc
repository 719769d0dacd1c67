// `alphapoint tune`: fits and chooses a configuration.

#include <filesystem>
#include <optional>
#include <string>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "replay/cli/commands.h"
#include "replay/cli/flags.h"
#include "replay/cli/job.h"
#include "replay/cli/meter.h"
#include "replay/output/tuned_file.h"
#include "replay/sim/prepare.h"
#include "replay/tune/tune.h"

DEFINE_double(cap_wait, 0,
              "choose only what keeps every wait under this many minutes");
DEFINE_double(cap_interruptions, 0,
              "choose only what keeps set-asides a reader-hour under this");
DEFINE_bool(cheapest, false,
            "choose the policy that costs least, however disruptive, with a "
            "waiting limit only if a cap needs one");
DEFINE_bool(
    full_search, false,
    "on a long log too, replay every candidate and check on every case");

namespace alphapoint {
namespace {

absl::StatusOr<TuneOptions> TuneOptionsOf(const Call& call) {
  TuneOptions options = {.cheapest = FLAGS_cheapest,
                         .full_search = FLAGS_full_search,
                         .views = call.Has("report")};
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

// The configuration may be read from any folder, so its paths are made whole.
// A pipe has no such path, and stays as it was typed.
void MakeWhole(const char* setting, std::string& path, Job& job) {
  std::error_code error;
  const std::filesystem::path whole = std::filesystem::canonical(path, error);
  if (!error) path = whole;
  if (error || !std::filesystem::is_regular_file(whole, error)) {
    job.Note(absl::StrCat("the configuration's ", setting, " is ", Quoted(path),
                          ", which is not a file that can be read again. Give "
                          "--",
                          setting, " beside --config in a replay."));
  }
}

void MakePathsWhole(Settings& settings, Job& job) {
  const std::string& roster = settings.roster();
  if (!roster.empty() && roster != "log" && roster != "turns") {
    MakeWhole("roster", *settings.mutable_roster(), job);
  }
  for (std::string& path : *settings.mutable_join()) {
    MakeWhole("join", path, job);
  }
  if (settings.has_from()) MakeWhole("from", *settings.mutable_from(), job);
}

absl::Status TuneLog(const Call& call) {
  AP_ASSIGN_OR_RETURN(TuneOptions options, TuneOptionsOf(call));
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.logs));
  std::optional<Meter> meter("Preparing");
  AP_ASSIGN_OR_RETURN(Scenario whole,
                      Prepare(std::move(loaded.log), call.settings));
  meter.reset();
  for (const std::string& note : whole.notes) job.Note(note);
  job.NoteIdleFlags(whole, options.strategies);

  options.progress = meter.emplace("Tuning").progress();
  AP_ASSIGN_OR_RETURN(Tuning tuning,
                      Tune(std::move(whole), call.settings, options));
  meter.reset();
  MakePathsWhole(tuning.settings, job);
  job.Warn(tuning.later.warnings);
  AP_RETURN_IF_ERROR(
      job.output->Write(CommentedSettings(tuning, job.warnings())));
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
      ReplayFlags("output cap_wait cap_interruptions cheapest full_search "
                  "format report"),
      TuneLog};
}

}  // namespace alphapoint
