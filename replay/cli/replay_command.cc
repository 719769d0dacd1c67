// `alphapoint replay`: several policies on one log.

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/status.h"
#include "replay/cli/commands.h"
#include "replay/cli/flags.h"
#include "replay/cli/job.h"
#include "replay/cli/meter.h"
#include "replay/fit/fit.h"
#include "replay/output/schedules.h"
#include "replay/settings/set_field.h"
#include "replay/sim/prepare.h"

namespace alphapoint {
namespace {

// The scenario that there would be with no --without, or none if there is none.
absl::StatusOr<std::optional<Scenario>> WithAllDevices(const Scenario& scenario,
                                                       Settings settings) {
  if (settings.without().empty()) return std::optional<Scenario>();
  AP_RETURN_IF_ERROR(SetField("without", "", settings));
  AP_ASSIGN_OR_RETURN(const Fitted fitted, Fit(scenario.log(), settings));
  AP_ASSIGN_OR_RETURN(Scenario with_all, scenario.With(fitted.settings));
  return std::optional(std::move(with_all));
}

absl::Status Replay(const Call& call) {
  AP_ASSIGN_OR_RETURN(std::vector<Strategy> strategies, StrategiesOf(call));
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.logs));
  std::optional<Meter> meter("Preparing");
  AP_ASSIGN_OR_RETURN(const Scenario scenario,
                      Prepare(std::move(loaded.log), call.settings));
  AP_ASSIGN_OR_RETURN(const std::optional<Scenario> with_all,
                      WithAllDevices(scenario, call.settings));
  meter.reset();
  if (strategies.empty()) strategies = UsualStrategies(scenario);
  for (const std::string& note : scenario.notes) job.Note(note);
  job.NoteIdleFlags(scenario, strategies);
  AP_ASSIGN_OR_RETURN(
      const Comparison comparison,
      Compare(scenario, strategies,
              {.views = call.Has("report"),
               .schedules = call.Has("schedule"),
               .with_all_devices = with_all ? &*with_all : nullptr,
               .progress = Meter("Replaying").progress()}));
  job.Warn(comparison.warnings);
  if (job.schedule) {
    const Meter writing("Writing");
    AP_RETURN_IF_ERROR(
        WriteSchedules(*scenario.workload, comparison, job.schedule->AsSink()));
  }
  return job.Finish(&comparison);
}

}  // namespace

absl::StatusOr<std::vector<Strategy>> StrategiesOf(const Call& call) {
  if (!call.settings.has_policy()) return std::vector<Strategy>();
  return StrategiesNamed(call.settings.policy());
}

Command ReplayCommand() {
  return {"replay",
          "LOG... [FLAGS]",
          "Compares policies on a log.",
          "examples/department.csv --readers=2 --policy=fifo,priority,beta",
          Command::Operand::kRequired,
          {},
          ReplayFlags("format schedule report"),
          Replay};
}

}  // namespace alphapoint
