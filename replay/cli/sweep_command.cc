// `alphapoint sweep`: a replay, or the closed forms, over a grid.

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "replay/cli/commands.h"
#include "replay/cli/flags.h"
#include "replay/cli/job.h"
#include "replay/cli/meter.h"
#include "replay/settings/set_field.h"

DEFINE_string(vary, "",
              "the grid, as FLAG=FROM:TO:STEP,... for any numeric flags");
DEFINE_bool(generate, false,
            "with no LOG, replay generated logs rather than use the closed "
            "forms; --policy implies it");

namespace alphapoint {
namespace {

Names GeneratedReplayFlags(const char* own) {
  return Flags({own, kReplayFlags, kWeightFlags, kRateFlags, kProcessFlags,
                kGenerateFlags, kInputFlags});
}

// A flag that would change nothing must not pass for one that made no odds.
absl::Status CheckSweepFlags(const Call& call, const std::vector<Axis>& axes,
                             bool generate) {
  const char* own = "vary format report";
  const auto [mode, allowed] =
      !call.logs.empty()
          ? std::pair("a log", ReplayFlags("vary format report epsilon"))
      : generate
          ? std::pair("generated logs",
                      GeneratedReplayFlags("vary format report generate"))
          : std::pair("the closed forms (see --generate)", TheoryFlags(own));
  Names used;
  for (const Axis& axis : axes) {
    if (!IsNumericField(axis.name)) {
      return UsageError(
          absl::StrCat("--vary: ", axis.name, " is not a numeric flag",
                       IsField(axis.name) ? "" : Hint(axis.name, allowed)));
    }
    used.push_back(axis.name);
  }
  for (const auto& flag : call.flags) used.push_back(flag.first);
  for (const std::string& name : used) {
    if (std::ranges::count(allowed, name) > 0) continue;
    return UsageError(
        absl::StrCat("--", name, " does not apply to a sweep over ", mode));
  }
  return CheckCompatible(used);
}

absl::Status SweepGrid(const Call& call) {
  AP_ASSIGN_OR_RETURN(const std::vector<Axis> axes, ParseAxes(FLAGS_vary));
  SweepOptions options = {.generate = call.logs.empty() &&
                                      (FLAGS_generate || call.Has("policy"))};
  AP_RETURN_IF_ERROR(CheckSweepFlags(call, axes, options.generate));
  AP_ASSIGN_OR_RETURN(options.strategies, StrategiesOf(call));
  for (const auto& flag : call.flags) options.flags.push_back(flag.first);
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  std::optional<Log> log;
  std::unique_ptr<Log> source;
  if (options.generate) {
    AP_ASSIGN_OR_RETURN(source, ReadSource(call, job));
    options.source = source.get();
  } else if (!call.logs.empty()) {
    AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.logs));
    options.log = &log.emplace(std::move(loaded.log));
    if (call.settings.has_epsilon() ||
        std::ranges::count(axes, "epsilon", &Axis::name) > 0) {
      job.Note("the log's predictions are replaced by flags drawn at epsilon.");
    }
  }
  auto meter = std::make_unique<Meter>("Sweeping");
  options.progress = meter->progress();
  AP_ASSIGN_OR_RETURN(const Sweep sweep,
                      RunSweep(call.settings, axes, options));
  meter.reset();
  for (const std::string& note : sweep.notes) job.Note(note);
  job.Warn(WarningsOf(sweep));
  return job.Finish(&sweep);
}

}  // namespace

Command SweepCommand() {
  return {"sweep",
          "[LOG...] --vary=FLAG=FROM:TO:STEP [FLAGS]",
          "Repeats a replay over a grid; with no LOG, the closed forms or "
          "generated logs.",
          "examples/department.csv --readers=2 --vary=alpha=0.2:0.8:0.2",
          Command::Operand::kOptional,
          {"vary"},
          GeneratedReplayFlags("vary generate urgent_cases format report"),
          SweepGrid};
}

}  // namespace alphapoint
