#include "replay/tune/checks.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

#include "base/status.h"
#include "replay/analysis/parallel.h"
#include "replay/tune/trials.h"

namespace alphapoint {
namespace {

using Check = Tuning::Check;

// A later part with more cases than this is checked on a sample.
constexpr size_t kMaxCheckedCases = 60'000;
constexpr double kSlowerResume = 1.2;

// Gives `scenario` the assumptions of `check`.
void Assume(const Check& check, Scenario& scenario) {
  Config& config = scenario.config;
  const double least = config.classes.back().weight;
  const double stretch =
      (check.urgent_weight - least) / (config.classes[0].weight - least);
  for (size_t c = 0; c < config.classes.size(); ++c) {
    config.classes[c].weight =
        least + stretch * (config.classes[c].weight - least);
  }
  if (check.alpha != config.alphas[0]) config.alphas = {check.alpha};
  config.resume_factor = check.resume_factor;
  scenario.follow = check.follow;
}

// Every plan under every check's assumptions.
class Checker {
 public:
  // The first of `plans` is the choice, and the last is fifo.
  Checker(const Ground& ground, const Check& assumed, std::vector<Plan> plans,
          const TuneOptions& options)
      : ground_(ground),
        assumed_(assumed),
        plans_(std::move(plans)),
        options_(options) {}

  absl::Status Run(const std::vector<Check*>& checks) {
    // The choice and fifo go first, so that a rival knows what it has to beat.
    AP_RETURN_IF_ERROR(TryAll(checks, false));
    AP_RETURN_IF_ERROR(TryAll(checks, true));
    for (Check* check : checks) Judge(*check);
    return absl::OkStatus();
  }

 private:
  // A plan, and then α, the urgent weight, the resume factor and the share
  // followed. Checks that a plan cannot tell apart share one trial.
  using Key = std::tuple<size_t, double, double, double, double>;

  bool Switches(size_t plan) const {
    const Policy policy = plans_[plan].strategy.policy;
    return policy != Policy::kFifo && policy != Policy::kPriority;
  }

  Key KeyOf(const Check& check, size_t plan) const {
    const Check& looks = Switches(plan) ? check : assumed_;
    return {plan, looks.alpha, check.urgent_weight, looks.resume_factor,
            check.follow};
  }

  absl::Status TryAll(const std::vector<Check*>& checks, bool rivals) {
    std::vector<std::pair<Key, const Trial*>> runs;
    for (const Check* check : checks) {
      for (size_t plan = 0; plan < plans_.size(); ++plan) {
        if (rivals != (plan > 0 && plan + 1 < plans_.size())) continue;
        const Key key = KeyOf(*check, plan);
        if (!trials_.try_emplace(key).second) continue;
        // A trial that several checks share has several choices to beat.
        const bool may_give_up = rivals && Switches(plan);
        runs.emplace_back(
            key, may_give_up ? &trials_.at(KeyOf(*check, 0)) : nullptr);
      }
    }
    Progress* progress = options_.progress;
    if (progress) progress->total += runs.size() * ground_.cases();
    return ParallelFor(runs.size(), [&](size_t k) {
      return Try(runs[k].first, runs[k].second);
    });
  }

  absl::Status Try(const Key& key, const Trial* to_beat) {
    const auto& [index, alpha, weight, resume_factor, follow] = key;
    Ground ground = ground_;
    for (Scenario& slice : ground.slices()) {
      Assume({alpha, weight, resume_factor, follow}, slice);
    }
    // A configuration that has no cost to resume does not learn of one.
    Plan plan = plans_[index];
    if (assumed_.resume_factor == 1) {
      plan.strategy.told = Strategy::Told::kNoResumeCost;
    }
    AP_ASSIGN_OR_RETURN(trials_.at(key),
                        ground.Try(plan, options_.progress, to_beat));
    return absl::OkStatus();
  }

  void Judge(Check& check) const {
    const auto cost = [&](size_t plan) {
      return trials_.at(KeyOf(check, plan)).cost;
    };
    const auto within_caps = [&](size_t plan) {
      const Trial& trial = trials_.at(KeyOf(check, plan));
      return options_.WithinCaps(trial.worst_wait, trial.SetAsidesPerHour());
    };
    const size_t fifo = plans_.size() - 1;
    size_t best = 0;
    for (size_t plan = 1; plan < plans_.size(); ++plan) {
      const bool admitted = within_caps(plan) || !within_caps(0);
      if (admitted && cost(plan) < cost(best)) best = plan;
    }
    check.best = plans_[best].strategy.name;
    if (cost(best) <= 0) return;
    check.excess = std::max(cost(0) / cost(best) - 1, 0.0);
    check.ratio_to_fifo = cost(0) / cost(fifo);
    check.best_ratio_to_fifo = cost(best) / cost(fifo);
  }

  const Ground& ground_;
  const Check assumed_;
  const std::vector<Plan> plans_;
  const TuneOptions& options_;
  std::map<Key, Trial> trials_;
};

// Shows what combining the devices buys over what hospitals do now.
absl::Status CompareProtocols(const Ground& ground, Progress* progress,
                              Tuning& tuning) {
  AP_ASSIGN_OR_RETURN(const Trial fifo, ground.Try({}, progress));
  if (fifo.cost <= 0) return absl::OkStatus();
  tuning.protocols = {{"combined"}, {"pooled"}, {"ranked"}};
  return ParallelFor(tuning.protocols.size(), [&](size_t k) -> absl::Status {
    Settings settings = tuning.settings;
    settings.set_protocol(tuning.protocols[k].name);
    Ground under = ground;
    for (Scenario& slice : under.slices()) {
      AP_ASSIGN_OR_RETURN(slice, slice.With(settings));
    }
    AP_ASSIGN_OR_RETURN(const Trial trial,
                        under.Try({*StrategyNamed("priority")}, progress));
    tuning.protocols[k].ratio_to_fifo = trial.cost / fifo.cost;
    return absl::OkStatus();
  });
}

}  // namespace

std::vector<Plan> Rivals(const Tuning& tuning, double flag_threshold) {
  const Plan& chosen = tuning.candidates[tuning.chosen];
  std::vector<Tuning::Candidate> ranked = tuning.candidates;
  std::ranges::stable_sort(ranked, {}, &Tuning::Candidate::weighted_turnaround);
  std::set<Policy> seen = {chosen.strategy.policy, Policy::kFifo};
  std::vector<Plan> rivals;
  for (const Tuning::Candidate& each : ranked) {
    // One that was dropped may never have been tried with a limit.
    if (!each.within_caps && !each.dropped) continue;
    if (!seen.insert(each.strategy.policy).second) continue;
    Plan& rival = rivals.emplace_back(each);
    rival.flag_threshold = each.flag_threshold.value_or(flag_threshold);
    if (chosen.max_wait) {
      rival.max_wait =
          std::min(*chosen.max_wait, each.max_wait.value_or(HUGE_VAL));
    }
  }
  return rivals;
}

absl::Status RunChecks(const Scenario& later, const std::vector<Plan>& rivals,
                       const TuneOptions& options, Tuning& tuning) {
  std::optional<Ground> ground;
  if (later.size() > kMaxCheckedCases && !options.full_search) {
    if (options.progress) options.progress->total += later.size();
    AP_ASSIGN_OR_RETURN(ground, Ground::Sample(later, false, options.progress));
  }
  if (!ground) ground.emplace(later);
  tuning.checked_cases = ground->cases();

  const Config& config = later.config;
  const Check assumed = {config.alphas[0], config.classes[0].weight,
                         config.resume_factor, later.follow};
  const double urgent = assumed.urgent_weight;
  for (double alpha : std::set<double>{0.2, 0.4, 0.6, assumed.alpha}) {
    for (double weight : {urgent / 4, urgent, std::min(urgent * 5, 1e8)}) {
      if (weight <= config.classes.back().weight) continue;
      tuning.checks.push_back(
          {alpha, weight, assumed.resume_factor, assumed.follow});
    }
  }
  tuning.slow_resume = tuning.half_followed = assumed;
  tuning.slow_resume.resume_factor *= kSlowerResume;
  tuning.half_followed.follow /= 2;
  std::vector<Check*> checks = {&tuning.slow_resume, &tuning.half_followed};
  for (Check& check : tuning.checks) checks.push_back(&check);

  std::vector<Plan> plans = {tuning.candidates[tuning.chosen]};
  plans.insert(plans.end(), rivals.begin(), rivals.end());
  plans.emplace_back();  // fifo, under the choice's limit as in `later`.
  AP_RETURN_IF_ERROR(
      Checker(*ground, assumed, std::move(plans), options).Run(checks));

  const auto heard =
      std::ranges::count(later.model->devices(), false, &Device::left_out);
  return heard > 1 ? CompareProtocols(*ground, options.progress, tuning)
                   : absl::OkStatus();
}

}  // namespace alphapoint
