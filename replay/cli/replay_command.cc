// `alphapoint replay`: several policies on one log.

#include <utility>
#include <vector>

#include "base/status.h"
#include "replay/cli/commands.h"
#include "replay/cli/flags.h"
#include "replay/cli/job.h"
#include "replay/cli/meter.h"
#include "replay/output/schedules.h"

namespace alphapoint {
namespace {

absl::Status Replay(const Call& call) {
  AP_ASSIGN_OR_RETURN(std::vector<Strategy> strategies, StrategiesOf(call));
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.logs));
  const Workload workload(std::move(loaded.log));
  AP_ASSIGN_OR_RETURN(const Scenario scenario,
                      MakeScenario(workload, call.settings));
  if (strategies.empty()) strategies = UsualStrategies(scenario);
  AP_ASSIGN_OR_RETURN(const Comparison comparison,
                      Compare(scenario, strategies,
                              {.views = call.Has("report"),
                               .schedules = call.Has("schedule"),
                               .progress = Meter("Replaying").progress()}));
  job.Warn(comparison.warnings);
  if (job.schedule) {
    AP_RETURN_IF_ERROR(
        WriteSchedules(workload, comparison, job.schedule->AsSink()));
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
          "Compares policies on a trace or a CSV log.",
          "examples/department.csv --readers=2 --policy=fifo,priority,beta",
          Command::Operand::kRequired,
          {},
          ReplayFlags("format schedule report"),
          Replay};
}

}  // namespace alphapoint
