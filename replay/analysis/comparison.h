// Several policies on one log.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_COMPARISON_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_COMPARISON_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "replay/analysis/ai.h"
#include "replay/analysis/hours.h"
#include "replay/analysis/outcome.h"
#include "replay/analysis/turnaround.h"
#include "replay/analysis/uncertainty.h"
#include "replay/analysis/views.h"
#include "replay/sim/scenario.h"
#include "replay/sim/simulate.h"

namespace alphapoint {

// The urgent cases that finish later than under the baseline. Times are
// minutes.
struct Delayed {
  uint64_t cases = 0;
  double mean_extra = 0;
  double max_extra = 0;
};

// What a waiting limit does to one policy.
struct LimitEffect {
  Outcome without;
  Turnaround flagged_with;
  Turnaround flagged_without;
};

struct PolicyResult : Outcome {
  Strategy strategy;
  // Nobody asked for it: it is the fifo that stands in for `recorded`.
  bool added = false;
  double weighted_completion = 0;
  std::optional<double> ratio;  // To the baseline's weighted turnaround.
  std::optional<Interval> interval;
  std::string no_interval;  // Why there is none, as a clause; or empty.
  Delayed urgent_delayed;
  std::vector<ProcedureTurnaround> procedures;
  std::optional<LimitEffect> limit;  // Only under a waiting limit.
  // Scenario::Load, with the work that the policy adds. Not on turns.
  std::optional<double> load;
  uint64_t overtime_cases = 0;  // Finished after the roster's last shift.
  // These two need recorded times. The first is the mean gap between a case's
  // finish and its recorded one, in minutes.
  std::optional<double> gap_to_recorded;
  HourlyWaits hourly_waits;
  std::vector<double> block_costs;  // Empty where there can be no interval.
  Views views;                      // Only if asked for.
  Schedule schedule;                // The same.
};

// What the best practical policy would cost with a faster or a better AI.
struct Headroom {
  size_t policy;
  double with_true_scores = 0;    // Faultless, and as late as the log's.
  double with_prompt_scores = 0;  // The log's, but there on arrival.
  double with_prompt_true_scores = 0;
  // Where there is no lower bound to measure the policy by, another policy is
  // tried with the same prompt and true scores.
  std::string rival;
  double rival_cost = 0;
  bool late_scores = false;  // If not, promptness changes nothing.
};

// How near the replay comes to what happened.
struct Fidelity {
  size_t policy;  // The replayed one with the least `gap_to_recorded`.
  std::vector<Turnaround> recorded;  // By class.
  HourlyWaits recorded_hourly;
  double recorded_cost = 0;  // Its weighted turnaround.
};

// What the devices that were left out would add to one policy.
struct LeftOut {
  size_t policy;
  std::vector<std::string> devices;
  Outcome with_them;
  std::optional<double> ratio;  // Of the cost with them to that without.
  std::optional<Interval> interval;
  std::string no_interval;
};

// Stands alone: it keeps nothing of the workload.
struct Comparison {
  const PolicyResult& Baseline() const { return policies[baseline]; }

  // Simulated readers never pause, so any policy beats what real readers did.
  // That says nothing of the policy, and is never claimed as a gain.
  bool Comparable(const PolicyResult& result) const {
    return turns || !result.strategy.recorded;
  }

  // The best comparable policy other than the baseline, a practical one if
  // there is any; the baseline where there is no other.
  size_t Contender() const;

  uint64_t cases = 0;
  uint32_t readers = 0;
  bool rostered = false;
  bool turns = false;  // The readers keep their recorded turns.
  double follow = 1;
  std::optional<double> load;
  double span_minutes = 0;
  Config config;
  std::vector<Settings::UrgencyClass> classes;
  std::vector<Settings::Level> levels;
  std::vector<std::string> sections;  // As in an Outcome; "" is for none.
  std::vector<std::string> devices;   // Those that are listened to.
  std::string protocol;               // Empty where there are no devices.
  std::vector<std::string> estimated;
  bool drawn_truths = false;
  bool drawn_predictions = false;
  std::string how_drawn;  // A clause, if either was.
  uint64_t seed = 0;
  bool probabilities = false;  // The log has scores rather than flags.
  bool graded = false;         // See HasGradedScores.

  std::vector<PolicyResult> policies;
  // The first policy, unless that is not comparable. Then it is fifo.
  size_t baseline = 0;
  std::optional<double> lower_bound;
  std::string no_lower_bound;  // Why there is none, as a clause; or empty.
  Blocks blocks;               // For intervals.
  std::string no_interval;     // Why the contender has none; the same.
  std::optional<Headroom> headroom;  // Only where policies are compared.
  std::optional<Fidelity> fidelity;  // Only with recorded times.
  std::optional<LeftOut> left_out;
  std::vector<std::string> warnings;

  // Only with views.
  std::optional<AiQuality> ai;
  double stretch_from = 0;
  double stretch_to = 0;
};

struct CompareOptions {
  bool headroom = true;
  bool views = false;
  bool schedules = false;
  // The number of readers is meant to differ from the log's.
  bool varies_readers = false;
  // The same cases and readers, with the devices that `without` leaves out.
  const Scenario* with_all_devices = nullptr;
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
