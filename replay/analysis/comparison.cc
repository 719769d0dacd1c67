#include "replay/analysis/comparison.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "base/status.h"
#include "model/model.h"
#include "replay/analysis/lower_bound.h"
#include "replay/analysis/parallel.h"
#include "replay/analysis/warnings.h"

namespace alphapoint {
namespace {

double MeanGap(const std::vector<int64_t>& a, const std::vector<int64_t>& b) {
  double total = 0;
  for (size_t i = 0; i < a.size(); ++i) total += std::abs(a[i] - b[i]);
  return ToMinutes(total / a.size());
}

// The index of the least of the policies that `measure` gives a figure for.
template <typename Figure>
std::optional<size_t> Least(const std::vector<PolicyResult>& policies,
                            Figure measure) {
  std::optional<size_t> least;
  for (size_t k = 0; k < policies.size(); ++k) {
    const std::optional<double> value = measure(policies[k]);
    if (value && (!least || value < measure(policies[*least]))) least = k;
  }
  return least;
}

bool Triages(const Strategy& strategy) {
  return strategy.practical() && strategy.policy != Policy::kFifo;
}

// The sum of weight × arrival, by which weighted completion exceeds turnaround.
double WeightedArrivals(const Scenario& scenario) {
  const Log& log = scenario.log();
  const int64_t origin = scenario.workload->origin;
  double sum = 0;
  if (!scenario.levels.empty()) {
    for (size_t i = 0; i < log.size(); ++i)
      sum += scenario.Weight(i) * ToMinutes(log.arrival[i] - origin);
    return sum;
  }
  __int128 arrivals[kMaxClasses] = {};
  for (size_t i = 0; i < log.size(); ++i)
    arrivals[log.truth[i]] += log.arrival[i] - origin;
  for (size_t c = 0; c < scenario.classes.size(); ++c)
    sum += scenario.config.classes[c].weight * ToMinutes(arrivals[c]);
  return sum;
}

Delayed DelayedOf(const std::vector<int64_t>& finishes,
                  const std::vector<int64_t>& baseline) {
  Delayed delayed;
  double total = 0;
  for (size_t k = 0; k < finishes.size(); ++k) {
    if (finishes[k] <= baseline[k]) continue;
    const double extra = ToMinutes(finishes[k] - baseline[k]);
    ++delayed.cases;
    total += extra;
    delayed.max_extra = std::max(delayed.max_extra, extra);
  }
  if (delayed.cases > 0) delayed.mean_extra = total / delayed.cases;
  return delayed;
}

// A comparison that describes `scenario`, and has no results yet.
Comparison Outline(const Scenario& scenario) {
  const Drawn& drawn = scenario.workload->drawn;
  const Log& log = scenario.log();
  Comparison out = {.cases = scenario.size(),
                    .readers = scenario.staffing->readers(),
                    .rostered = scenario.staffing->rostered(),
                    .turns = scenario.staffing->turns(),
                    .follow = scenario.follow,
                    .load = scenario.Load(),
                    .span_minutes = ToMinutes(scenario.workload->span()),
                    .config = scenario.config,
                    .classes = scenario.classes,
                    .levels = scenario.levels,
                    .sections = scenario.sections,
                    .estimated = scenario.estimated,
                    .drawn_truths = drawn.truths > 0,
                    .drawn_predictions = drawn.predictions > 0,
                    .how_drawn = drawn.how,
                    .seed = scenario.seed,
                    .graded = HasGradedScores(log)};
  out.probabilities = log.devices.empty() ? log.predicted.empty() : out.graded;
  if (!out.sections.empty() && scenario.HasSectionless())
    out.sections.emplace_back();
  for (const Device& device : scenario.model->devices()) {
    if (!device.left_out) out.devices.push_back(device.name);
    out.protocol = scenario.settings.has_protocol()
                       ? scenario.settings.protocol()
                       : "combined";
  }
  return out;
}

void ListPolicies(const std::vector<Strategy>& strategies, Comparison& out) {
  for (const Strategy& strategy : strategies)
    out.policies.emplace_back().strategy = strategy;
  if (strategies.size() == 1 || out.Comparable(out.policies[0])) return;
  out.baseline = std::ranges::find(strategies, "fifo", &Strategy::name) -
                 strategies.begin();
  if (out.baseline < strategies.size()) return;
  PolicyResult& fifo = out.policies.emplace_back();
  fifo.strategy = {"fifo", Policy::kFifo};
  fifo.added = true;
}

// Runs the replays of one comparison, as many at once as there are cores. Each
// schedule is summed up and dropped as soon as it is made.
class Comparer {
 public:
  Comparer(const Scenario& scenario, const CompareOptions& options,
           Comparison& out)
      : scenario_(scenario),
        options_(options),
        out_(out),
        weighted_arrivals_(WeightedArrivals(scenario)),
        urgent_finishes_(out.policies.size()) {
    out.blocks = CutIntoBlocks(scenario);
    out.no_lower_bound = WhyNoLowerBound(scenario);
    if (!scenario.log().read_end.empty()) hours_.emplace(scenario.log());
    if (!options.views) return;
    stretch_ = BusiestStretch(scenario);
    out.stretch_from = scenario.workload->Clock(stretch_.from);
    out.stretch_to = scenario.workload->Clock(stretch_.to);
  }

  absl::Status Run() {
    std::optional<size_t> last;
    for (size_t k = 0; k < out_.policies.size(); ++k) {
      PlanPolicy(k);
      if (Triages(out_.policies[k].strategy)) last = k;
    }
    // Headroom is of the best policy. That is most often the last one, so it is
    // replayed with the others rather than on one core after them.
    if (options_.headroom && out_.policies.size() > 1 && last)
      PlanHeadroom(*last);
    // Beside a lone replay the bound would save little time, and would hold a
    // second backlog in memory.
    if (jobs_.size() == 1) {
      AP_RETURN_IF_ERROR(AddBound());
    } else {
      jobs_.emplace_back([this] { return AddBound(); });
    }
    AP_RETURN_IF_ERROR(RunPlanned());

    const auto best = Least(out_.policies, [](const PolicyResult& result) {
      return Triages(result.strategy)
                 ? std::optional(result.weighted_turnaround)
                 : std::nullopt;
    });
    if (out_.headroom && out_.headroom->policy != best) PlanHeadroom(*best);
    if (options_.with_all_devices != nullptr && best) {
      Plan([&] { return AddLeftOut(*best); });
    }
    AP_RETURN_IF_ERROR(RunPlanned());
    if (auto& headroom = out_.headroom; headroom && !headroom->late_scores) {
      headroom->with_prompt_scores = out_.policies[*best].weighted_turnaround;
      headroom->with_prompt_true_scores = headroom->with_true_scores;
    }
    JudgeAgainstBaseline();
    return AddFidelity();
  }

 private:
  // `replay` simulates the log once.
  void Plan(std::function<absl::Status()> replay) {
    if (options_.progress) options_.progress->total += scenario_.size();
    jobs_.push_back(std::move(replay));
  }

  absl::Status RunPlanned() {
    const auto jobs = std::exchange(jobs_, {});
    return ParallelFor(jobs.size(), [&](size_t k) { return jobs[k](); });
  }

  void PlanPolicy(size_t k) {
    Plan([this, k] { return Replay(k); });
    PolicyResult& result = out_.policies[k];
    if (scenario_.config.max_wait == kMaxTime || result.strategy.recorded)
      return;
    result.limit.emplace();
    Plan([this, &result] { return ReplayWithNoLimit(result); });
  }

  void PlanHeadroom(size_t k) {
    out_.headroom = {.policy = k, .late_scores = scenario_.AnyScoredLate()};
    Headroom& headroom = *out_.headroom;
    const Strategy& best = out_.policies[k].strategy;
    const auto plan = [&](Strategy strategy, Strategy::Told told, bool prompt,
                          double* cost) {
      strategy.told = told;
      strategy.prompt = prompt;
      Plan([this, strategy, cost]() -> absl::Status {
        AP_ASSIGN_OR_RETURN(
            const Schedule schedule,
            Simulate(scenario_, strategy, {.progress = options_.progress}));
        *cost = WeightedTurnaround(scenario_, schedule);
        return absl::OkStatus();
      });
    };
    using enum Strategy::Told;
    plan(best, kTrueScores, false, &headroom.with_true_scores);
    if (headroom.late_scores) {
      plan(best, kPredictions, true, &headroom.with_prompt_scores);
      plan(best, kTrueScores, true, &headroom.with_prompt_true_scores);
    }
    if (out_.no_lower_bound.empty()) return;
    const Policy rival =
        best.policy == Policy::kWsrpt ? Policy::kGittins : Policy::kWsrpt;
    headroom.rival = PolicyName(rival);
    plan({headroom.rival, rival}, kTrueScores, true, &headroom.rival_cost);
  }

  absl::Status Replay(size_t k) {
    const Log& log = scenario_.log();
    PolicyResult& result = out_.policies[k];
    const Strategy& strategy = result.strategy;
    AP_ASSIGN_OR_RETURN(Schedule schedule,
                        Simulate(scenario_, strategy,
                                 {.per_case = options_.schedules,
                                  .segments_from = stretch_.from,
                                  .segments_to = stretch_.to,
                                  .progress = options_.progress}));
    static_cast<Outcome&>(result) = Measure(scenario_, strategy, schedule);
    result.weighted_completion =
        result.weighted_turnaround + weighted_arrivals_;
    result.procedures = ByProcedure(scenario_, schedule);
    result.overtime_cases = schedule.overtime_cases;
    if (result.limit)
      result.limit->flagged_with = OfFlaggedCases(scenario_, schedule);
    if (out_.load && !out_.turns && !strategy.recorded) {
      const double work = std::max<double>(scenario_.workload->work, 1);
      result.load = *out_.load * (1 + schedule.added_work / work);
    }
    if (result.load.value_or(0) < 1)
      result.block_costs = BlockCosts(scenario_, out_.blocks, schedule);
    if (out_.policies.size() > 1) {
      urgent_finishes_[k].reserve(result.classes[0].cases);
      for (size_t i = 0; i < log.size(); ++i) {
        if (log.truth[i] == 0)
          urgent_finishes_[k].push_back(schedule.finish[i]);
      }
    }
    if (hours_) {
      result.hourly_waits = hours_->Waits(scenario_, schedule);
      if (!strategy.recorded)
        result.gap_to_recorded = MeanGap(schedule.finish, log.read_end);
    }
    if (options_.views) result.views = MakeViews(scenario_, schedule);
    if (options_.schedules) result.schedule = std::move(schedule);
    return absl::OkStatus();
  }

  absl::Status ReplayWithNoLimit(PolicyResult& result) const {
    Scenario unlimited = scenario_;
    unlimited.config.max_wait = kMaxTime;
    AP_ASSIGN_OR_RETURN(
        const Schedule schedule,
        Simulate(unlimited, result.strategy, {.progress = options_.progress}));
    result.limit->without = Measure(unlimited, result.strategy, schedule);
    result.limit->flagged_without = OfFlaggedCases(unlimited, schedule);
    return absl::OkStatus();
  }

  absl::Status AddBound() {
    out_.lower_bound = LowerBound(scenario_);
    return absl::OkStatus();
  }

  absl::Status AddLeftOut(size_t k) {
    const Scenario& with_all = *options_.with_all_devices;
    const PolicyResult& result = out_.policies[k];
    AP_ASSIGN_OR_RETURN(
        const Schedule schedule,
        Simulate(with_all, result.strategy, {.progress = options_.progress}));
    LeftOut& left_out = out_.left_out.emplace();
    left_out.policy = k;
    for (const Settings::Device& device : with_all.settings.devices()) {
      if (std::ranges::count(out_.devices, device.name()) == 0)
        left_out.devices.push_back(device.name());
    }
    left_out.with_them = Measure(with_all, result.strategy, schedule);
    Judge(left_out.with_them, BlockCosts(with_all, out_.blocks, schedule),
          result, left_out);
    return absl::OkStatus();
  }

  // Gives `verdict` the ratio of `outcome` to `other`, and its interval or the
  // reason for none.
  template <typename Verdict>
  void Judge(const Outcome& outcome, const std::vector<double>& block_costs,
             const PolicyResult& other, Verdict& verdict) const {
    if (other.weighted_turnaround > 0)
      verdict.ratio = outcome.weighted_turnaround / other.weighted_turnaround;
    const absl::StatusOr<Interval> interval =
        RatioInterval(out_.blocks, block_costs, other.block_costs);
    if (interval.ok()) verdict.interval = *interval;
    verdict.no_interval = std::string(interval.status().message());
  }

  void JudgeAgainstBaseline() {
    for (size_t k = 0; k < out_.policies.size(); ++k) {
      PolicyResult& result = out_.policies[k];
      Judge(result, result.block_costs, out_.Baseline(), result);
      result.urgent_delayed =
          DelayedOf(urgent_finishes_[k], urgent_finishes_[out_.baseline]);
      if (out_.Comparable(result) || k == out_.baseline) continue;
      result.interval.reset();
      result.no_interval = "simulated readers never pause, and real ones do";
    }
    out_.no_interval = out_.policies[out_.Contender()].no_interval;
  }

  absl::Status AddFidelity() {
    const auto closest = Least(out_.policies, [](const PolicyResult& result) {
      return result.gap_to_recorded;
    });
    if (!closest) return absl::OkStatus();
    for (const PolicyResult& result : out_.policies) {
      if (!result.strategy.recorded) continue;
      out_.fidelity = {*closest, result.classes, result.hourly_waits,
                       result.weighted_turnaround};
    }
    if (out_.fidelity) return absl::OkStatus();
    AP_ASSIGN_OR_RETURN(const Schedule recorded,
                        Simulate(scenario_, {.recorded = true}));
    out_.fidelity = {*closest, ByClass(scenario_, recorded),
                     hours_->Waits(scenario_, recorded),
                     WeightedTurnaround(scenario_, recorded)};
    return absl::OkStatus();
  }

  const Scenario& scenario_;
  const CompareOptions& options_;
  Comparison& out_;
  const double weighted_arrivals_;
  std::optional<ArrivalHours> hours_;  // Only with recorded times.
  Stretch stretch_;
  // By policy, when each urgent case finished.
  std::vector<std::vector<int64_t>> urgent_finishes_;
  std::vector<std::function<absl::Status()>> jobs_;
};

}  // namespace

size_t Comparison::Contender() const {
  const auto order = [&](size_t k) {
    return std::pair(!policies[k].strategy.practical(),
                     policies[k].weighted_turnaround);
  };
  size_t best = baseline;
  for (size_t k = 0; k < policies.size(); ++k) {
    if (k == baseline || !Comparable(policies[k])) continue;
    if (best == baseline || order(k) < order(best)) best = k;
  }
  return best;
}

absl::StatusOr<Comparison> Compare(const Scenario& scenario,
                                   const std::vector<Strategy>& strategies,
                                   const CompareOptions& options) {
  Comparison out = Outline(scenario);
  ListPolicies(strategies, out);
  AP_RETURN_IF_ERROR(Comparer(scenario, options, out).Run());
  if (options.views) out.ai = MeasureAi(scenario);
  out.warnings = WarningsOf(scenario, out, options.varies_readers);
  return out;
}

}  // namespace alphapoint
