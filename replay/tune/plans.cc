#include "replay/tune/plans.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "replay/analysis/warnings.h"
#include "replay/fit/calibration.h"

namespace alphapoint {
namespace {

// Thresholds that would flag from a fifth down to a fiftieth of the cases. More
// flags than that would tell a reader little, so they are tried only where cost
// is all that counts.
std::set<double> Thresholds(const Log& log, bool cheapest) {
  std::vector<double> scores = log.score;
  std::erase_if(scores, [](double score) { return std::isnan(score); });
  std::set<double> thresholds;
  auto below = scores.begin();
  for (double share : {0.5, 0.7, 0.8, 0.9, 0.95, 0.98}) {
    if (scores.empty() || (share < 0.8 && !cheapest)) continue;
    const auto at = scores.begin() + static_cast<size_t>(share * scores.size());
    std::nth_element(below, at, scores.end());
    thresholds.insert(Rounded(*at));
    below = at;
  }
  return thresholds;
}

}  // namespace

std::vector<Plan> PoliciesToTry(const Scenario& scenario,
                                const TuneOptions& options) {
  const Settings& settings = scenario.settings;
  std::vector<Strategy> strategies = options.strategies;
  if (strategies.empty()) {
    // Of the practical policies, only `priority` goes by fixed ranks.
    strategies = *StrategiesNamed(
        scenario.model->protocol() == Protocol::kCombined
            ? "fifo,priority,beta,hybrid,preemptive,gittins,wsrpt"
            : "fifo,priority");
  }
  // Truths that were drawn follow the threshold in force, and so favour it.
  const bool free_threshold =
      !settings.has_flag_threshold() && scenario.workload->drawn.truths == 0;
  std::optional<double> limit;
  if (settings.has_max_wait()) limit = settings.max_wait();

  std::vector<Plan> plans;
  for (const Strategy& strategy : strategies) {
    plans.push_back({strategy, std::nullopt, limit});
    if (strategy.policy != Policy::kHybrid || !free_threshold) continue;
    for (double threshold : Thresholds(scenario.log(), options.cheapest)) {
      plans.push_back({strategy, threshold, limit});
    }
  }
  return plans;
}

bool TakesALimit(const Scenario& scenario, const Plan& plan) {
  return !plan.max_wait &&
         (plan.strategy.policy != Policy::kFifo || scenario.levels.size() > 1);
}

bool WantsALimit(const Scenario& scenario) {
  const bool targets =
      !scenario.levels.empty() && scenario.levels.back().has_target_minutes();
  return !targets && scenario.workload->span() > 0 &&
         !OverloadWarning(scenario);
}

std::vector<double> LimitsUnder(double cap) {
  std::vector<double> limits;
  for (double share : {0.9, 0.75, 0.6, 0.45, 0.3, 0.15}) {
    limits.push_back(Rounded(share * cap));
  }
  return limits;
}

std::vector<double> RoundLimits(double worst_wait) {
  std::vector<double> limits = {1,   2,   3,   5,   10,  15,  20,  30,
                                45,  60,  90,  120, 150, 180, 240, 300,
                                360, 480, 600, 720, 960, 1440};
  // Then whole days: 2, 3, 5, 8 and so on, up to about a year.
  for (double days = 2; days < 500; days = std::ceil(days * 1.5)) {
    limits.push_back(days * 1440);
  }
  const auto idle = std::ranges::upper_bound(limits, worst_wait);
  if (idle != limits.end()) limits.erase(idle + 1, limits.end());
  return limits;
}

}  // namespace alphapoint
