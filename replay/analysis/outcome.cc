#include "replay/analysis/outcome.h"

#include <algorithm>

#include "base/status.h"

namespace alphapoint {

double Outcome::WorstWait() const {
  double worst = 0;
  for (const Turnaround& each : classes) {
    worst = std::max(worst, each.worst_wait);
  }
  return worst;
}

Outcome Measure(const Scenario& scenario, const Strategy& strategy,
                const Schedule& schedule) {
  Outcome outcome = {.set_asides = schedule.total_set_asides,
                     .classes = ByClass(scenario, schedule),
                     .levels = ByLevel(scenario, schedule),
                     .sections = BySection(scenario, schedule),
                     .missed = OfMissedCases(scenario, schedule)};
  if (scenario.levels.empty()) {
    // A weight then depends on the class alone, which saves a pass.
    for (size_t c = 0; c < outcome.classes.size(); ++c) {
      outcome.weighted_turnaround +=
          scenario.config.classes[c].weight * outcome.classes[c].total;
    }
  } else {
    outcome.weighted_turnaround = WeightedTurnaround(scenario, schedule);
  }
  if (strategy.recorded) return outcome;
  const double minutes = ToMinutes(scenario.staffing->Between(
      scenario.log().arrival.front(), schedule.last_finish));
  if (minutes > 0) {
    outcome.set_asides_per_reader_hour = outcome.set_asides / (minutes / 60);
  }
  return outcome;
}

absl::StatusOr<Outcome> Evaluate(const Scenario& scenario,
                                 const Strategy& strategy, Progress* progress) {
  AP_ASSIGN_OR_RETURN(const Schedule schedule,
                      Simulate(scenario, strategy, {.progress = progress}));
  return Measure(scenario, strategy, schedule);
}

}  // namespace alphapoint
