// Several policies on one log.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_COMPARISON_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_COMPARISON_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "replay/analysis/turnaround.h"
#include "replay/analysis/uncertainty.h"
#include "replay/analysis/views.h"
#include "replay/sim/scenario.h"
#include "replay/sim/simulate.h"
#include "trace/checks/classifier.h"

namespace alphapoint {

// The figures of one schedule.
struct Outcome {
  double WorstWait() const;

  double weighted_turnaround = 0;
  uint64_t set_asides = 0;
  // Over time on duty from the first arrival to the last finish.
  std::optional<double> set_asides_per_reader_hour;
  std::vector<Turnaround> classes;
  Turnaround missed;  // Urgent cases that were not flagged.
};

absl::StatusOr<Outcome> Evaluate(const Scenario& scenario,
                                 const Strategy& strategy,
                                 Progress* progress = nullptr);

struct PolicyResult : Outcome {
  Strategy strategy;
  double weighted_completion = 0;
  std::optional<double> ratio;  // To the baseline's weighted turnaround.
  std::optional<Interval> interval;
  std::vector<ProcedureTurnaround> procedures;
  std::optional<Outcome> without_max_wait;  // Only under a waiting limit.
  // With the work that the policy adds; as Scenario::Load.
  std::optional<double> load;
  // The mean gap between a case's finish and its recorded one, in minutes.
  std::optional<double> gap_to_recorded;
  std::vector<double> block_costs;  // Empty where there can be no interval.
  Views views;                      // Only if asked for.
  Schedule schedule;                // The same.
};

// Where the best practical policy's weighted turnaround could still be won.
struct Headroom {
  size_t policy;
  double with_true_scores;  // The same policy under a faultless classifier.
};

// How near the simulation comes to what happened.
struct Fidelity {
  size_t policy;  // The simulated one with the least `gap_to_recorded`.
  std::vector<Turnaround> recorded;
};

// Stands alone: it keeps nothing of the workload.
struct Comparison {
  // The best policy other than the baseline, a practical one if there is any;
  // the baseline where it is alone.
  size_t Contender() const;

  uint64_t cases = 0;
  uint32_t readers = 0;
  bool rostered = false;
  std::optional<double> load;
  double span_minutes = 0;
  Config config;
  std::vector<Settings::UrgencyClass> classes;
  std::vector<std::string> estimated;
  uint64_t seed = 0;
  bool probabilities = false;  // The log has scores rather than flags.

  std::vector<PolicyResult> policies;  // The first is the baseline.
  std::optional<double> lower_bound;
  std::string no_interval;  // Why there are none, as a clause; or empty.
  std::optional<Headroom> headroom;  // Only where policies are compared.
  std::optional<Fidelity> fidelity;  // Only with recorded times.
  std::vector<std::string> warnings;

  // Only with views.
  std::optional<ClassifierQuality> classifier;
  double stretch_from = 0;
  double stretch_to = 0;
};

struct CompareOptions {
  bool headroom = true;
  bool views = false;
  bool schedules = false;
  Progress* progress = nullptr;
};

// There is at least one strategy. Uses all cores.
absl::StatusOr<Comparison> Compare(const Scenario& scenario,
                                   const std::vector<Strategy>& strategies,
                                   const CompareOptions& options = {});

// Those of a list with commas. Errors are usage errors.
absl::StatusOr<std::vector<Strategy>> StrategiesNamed(const std::string& list);

// The few that suit `scenario`, with fifo first.
std::vector<Strategy> UsualStrategies(const Scenario& scenario);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_COMPARISON_H_
