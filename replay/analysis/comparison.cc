#include "replay/analysis/comparison.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "replay/analysis/lower_bound.h"
#include "replay/analysis/parallel.h"
#include "replay/analysis/warnings.h"

namespace alphapoint {
namespace {

Outcome Measure(const Scenario& scenario, const Strategy& strategy,
                const Schedule& schedule) {
  Outcome outcome = {.set_asides = schedule.total_set_asides,
                     .classes = ByClass(scenario, schedule),
                     .missed = OfMissedCases(scenario, schedule)};
  for (size_t c = 0; c < outcome.classes.size(); ++c) {
    outcome.weighted_turnaround +=
        scenario.config.classes[c].weight * outcome.classes[c].total;
  }
  if (strategy.recorded) return outcome;
  const double minutes = ToMinutes(scenario.staffing->Between(
      scenario.log().arrival.front(), schedule.last_finish));
  if (minutes > 0) {
    outcome.set_asides_per_reader_hour = outcome.set_asides / (minutes / 60);
  }
  return outcome;
}

// What all policies share.
struct Common {
  Common(const Scenario& scenario, bool views)
      : blocks(CutIntoBlocks(scenario)) {
    if (views) stretch = BusiestStretch(scenario);
    const Log& log = scenario.log();
    __int128 arrivals[kMaxClasses] = {};
    for (size_t i = 0; i < log.size(); ++i) {
      arrivals[log.truth[i]] += log.arrival[i] - scenario.workload->origin;
    }
    for (size_t c = 0; c < scenario.classes.size(); ++c) {
      weighted_arrivals +=
          scenario.config.classes[c].weight * ToMinutes(arrivals[c]);
    }
  }

  Blocks blocks;
  Stretch stretch;
  double weighted_arrivals = 0;
};

double MeanGap(const std::vector<int64_t>& a, const std::vector<int64_t>& b) {
  double total = 0;
  for (size_t i = 0; i < a.size(); ++i) total += std::abs(a[i] - b[i]);
  return ToMinutes(total / a.size());
}

absl::Status Replay(const Scenario& scenario, const Common& common,
                    const CompareOptions& options, PolicyResult& result) {
  const Strategy& strategy = result.strategy;
  AP_ASSIGN_OR_RETURN(Schedule schedule,
                      Simulate(scenario, strategy,
                               {options.schedules, common.stretch.from,
                                common.stretch.to, options.progress}));
  static_cast<Outcome&>(result) = Measure(scenario, strategy, schedule);
  result.weighted_completion =
      result.weighted_turnaround + common.weighted_arrivals;
  result.procedures = ByProcedure(scenario, schedule);
  const std::optional<double> load = scenario.Load();
  if (load && !strategy.recorded) {
    const double work = std::max<double>(scenario.workload->work, 1);
    result.load = *load * (1 + schedule.added_work / work);
  }
  if (result.load.value_or(0) < 1) {
    result.block_costs = BlockCosts(scenario, common.blocks, schedule);
  }
  if (!scenario.log().read_end.empty() && !strategy.recorded) {
    result.gap_to_recorded = MeanGap(schedule.finish, scenario.log().read_end);
  }
  if (options.views) result.views = MakeViews(scenario, schedule);
  if (options.schedules) result.schedule = std::move(schedule);
  return absl::OkStatus();
}

// The index of the least of the policies that `measure` gives a figure for.
template <typename Measure>
std::optional<size_t> Least(const std::vector<PolicyResult>& policies,
                            Measure measure) {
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

absl::Status AddHeadroom(const Scenario& scenario, size_t policy,
                         Progress* progress, Comparison& out) {
  Strategy informed = out.policies[policy].strategy;
  informed.told = Strategy::Told::kTrueScores;
  if (progress) progress->total += scenario.size();
  AP_ASSIGN_OR_RETURN(const Outcome outcome,
                      Evaluate(scenario, informed, progress));
  out.headroom = {policy, outcome.weighted_turnaround};
  return absl::OkStatus();
}

void AddRatios(Comparison& out) {
  const PolicyResult& baseline = out.policies[0];
  for (PolicyResult& result : out.policies) {
    if (baseline.weighted_turnaround > 0) {
      result.ratio = result.weighted_turnaround / baseline.weighted_turnaround;
    }
    result.interval =
        RatioInterval(result.block_costs, baseline.block_costs, out.seed);
  }
}

}  // namespace

double Outcome::WorstWait() const {
  double worst = 0;
  for (const Turnaround& each : classes) {
    worst = std::max(worst, each.worst_wait);
  }
  return worst;
}

absl::StatusOr<Outcome> Evaluate(const Scenario& scenario,
                                 const Strategy& strategy, Progress* progress) {
  AP_ASSIGN_OR_RETURN(const Schedule schedule,
                      Simulate(scenario, strategy, {.progress = progress}));
  return Measure(scenario, strategy, schedule);
}

size_t Comparison::Contender() const {
  const auto order = [&](size_t k) {
    return std::pair(!policies[k].strategy.practical(),
                     policies[k].weighted_turnaround);
  };
  size_t best = 0;
  for (size_t k = 1; k < policies.size(); ++k) {
    if (best == 0 || order(k) < order(best)) best = k;
  }
  return best;
}

absl::StatusOr<Comparison> Compare(const Scenario& scenario,
                                   const std::vector<Strategy>& strategies,
                                   const CompareOptions& options) {
  const Log& log = scenario.log();
  const Common common(scenario, options.views);
  Comparison out = {.cases = scenario.size(),
                    .readers = scenario.staffing->readers(),
                    .rostered = scenario.staffing->rostered(),
                    .load = scenario.Load(),
                    .span_minutes = ToMinutes(scenario.workload->span()),
                    .config = scenario.config,
                    .classes = scenario.classes,
                    .estimated = scenario.estimated,
                    .seed = scenario.seed,
                    .probabilities = log.predicted.empty(),
                    .policies = std::vector<PolicyResult>(strategies.size()),
                    .no_interval = common.blocks.problem};
  Scenario unlimited = scenario;
  unlimited.config.max_wait = kMaxTime;

  std::vector<std::function<absl::Status()>> jobs;
  for (size_t k = 0; k < strategies.size(); ++k) {
    PolicyResult& result = out.policies[k];
    result.strategy = strategies[k];
    jobs.emplace_back(
        [&] { return Replay(scenario, common, options, result); });
    if (scenario.config.max_wait == kMaxTime || result.strategy.recorded) {
      continue;
    }
    jobs.emplace_back([&]() -> absl::Status {
      AP_ASSIGN_OR_RETURN(
          result.without_max_wait,
          Evaluate(unlimited, result.strategy, options.progress));
      return absl::OkStatus();
    });
  }
  if (options.progress) options.progress->total += jobs.size() * log.size();
  // Headroom is of the best policy. That is most often the last one, so it is
  // replayed with the others rather than on one core after them.
  const auto last =
      std::find_if(strategies.rbegin(), strategies.rend(), Triages);
  if (options.headroom && strategies.size() > 1 && last != strategies.rend()) {
    jobs.emplace_back([&] {
      return AddHeadroom(scenario, strategies.rend() - last - 1,
                         options.progress, out);
    });
  }
  const auto bound = [&] {
    out.lower_bound = LowerBound(scenario);
    return absl::OkStatus();
  };
  // Beside a lone replay it would save little time, and hold a second backlog.
  if (jobs.size() == 1) {
    AP_RETURN_IF_ERROR(bound());
  } else {
    jobs.emplace_back(bound);
  }
  AP_RETURN_IF_ERROR(
      ParallelFor(jobs.size(), [&](size_t k) { return jobs[k](); }));
  const auto best = Least(out.policies, [](const PolicyResult& result) {
    return Triages(result.strategy) ? std::optional(result.weighted_turnaround)
                                    : std::nullopt;
  });
  if (out.headroom && out.headroom->policy != best) {
    AP_RETURN_IF_ERROR(AddHeadroom(scenario, *best, options.progress, out));
  }

  AddRatios(out);
  if (const auto closest = Least(out.policies, [](const PolicyResult& result) {
        return result.gap_to_recorded;
      })) {
    out.fidelity = {*closest, ByClass(scenario, {.finish = log.read_end})};
  }
  if (options.views) {
    out.classifier = MeasureClassifier(log, scenario.config.flag_threshold);
    out.stretch_from = scenario.workload->Clock(common.stretch.from);
    out.stretch_to = scenario.workload->Clock(common.stretch.to);
  }
  out.warnings = WarningsOf(scenario, out);
  return out;
}

absl::StatusOr<std::vector<Strategy>> StrategiesNamed(const std::string& list) {
  std::vector<Strategy> strategies;
  for (absl::string_view name : absl::StrSplit(list, ',')) {
    AP_ASSIGN_OR_RETURN(
        const Strategy strategy,
        StrategyNamed(std::string(absl::StripAsciiWhitespace(name))));
    if (std::ranges::count(strategies, strategy.name, &Strategy::name) == 0) {
      strategies.push_back(strategy);
    }
  }
  return strategies;
}

std::vector<Strategy> UsualStrategies(const Scenario& scenario) {
  const Log& log = scenario.log();
  const Config& config = scenario.config;
  const bool gittins_differs =
      config.classes.size() > 2 || config.alphas.size() > 1 ||
      config.look_accuracy < 1 || !log.alpha.empty() || !log.expected.empty() ||
      log.procedure.names.size() > 1;
  std::string list = "fifo,priority,preemptive,beta";
  if (gittins_differs) list += ",gittins";
  if (!log.read_end.empty()) list += ",recorded";
  return *StrategiesNamed(list);
}

}  // namespace alphapoint
