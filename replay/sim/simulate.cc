#include "replay/sim/simulate.h"

#include "replay/sim/readers_time.h"
#include "replay/sim/simulation.h"

namespace alphapoint {
namespace {

absl::StatusOr<Schedule> RecordedSchedule(const Log& log, bool per_case) {
  if (log.read_end.empty()) {
    return absl::FailedPreconditionError(
        "the policy \"recorded\" needs a log with read_start and read_end, or "
        "at least with a read_end for every case");
  }
  Schedule schedule = {.finish = log.read_end};
  for (uint32_t count : log.set_asides) schedule.total_set_asides += count;
  if (per_case) {
    schedule.start = log.read_start;
    schedule.reader = log.reader.index;
    schedule.set_asides = log.set_asides;
    schedule.set_asides.resize(log.size());
  }
  return schedule;
}

}  // namespace

absl::StatusOr<Schedule> Simulate(const Scenario& scenario,
                                  const Strategy& strategy,
                                  const SimulateOptions& options) {
  if (strategy.recorded)
    return RecordedSchedule(scenario.log(), options.per_case);
  return scenario.staffing->turns()
             ? Simulation<TurnTime>(scenario, strategy, options).Run()
             : Simulation<ShiftTime>(scenario, strategy, options).Run();
}

}  // namespace alphapoint
