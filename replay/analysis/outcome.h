// The figures of one schedule.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_OUTCOME_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_OUTCOME_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "replay/analysis/turnaround.h"
#include "replay/sim/scenario.h"
#include "replay/sim/simulate.h"

namespace alphapoint {

struct Outcome {
  double WorstWait() const;

  double weighted_turnaround = 0;
  uint64_t set_asides = 0;
  // Over time on duty from the first arrival to the last finish.
  std::optional<double> set_asides_per_reader_hour;
  std::vector<Turnaround> classes;
  std::vector<Turnaround> levels;
  std::vector<Turnaround> sections;
  Turnaround missed;  // Urgent cases that were not flagged.
};

Outcome Measure(const Scenario& scenario, const Strategy& strategy,
                const Schedule& schedule);

// Replays `strategy`, and measures it.
absl::StatusOr<Outcome> Evaluate(const Scenario& scenario,
                                 const Strategy& strategy,
                                 Progress* progress = nullptr);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_OUTCOME_H_
