#include "replay/analysis/tune.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "replay/analysis/calibration.h"
#include "replay/analysis/parallel.h"
#include "replay/analysis/words.h"

namespace alphapoint {
namespace {

using Candidate = Tuning::Candidate;

constexpr size_t kMinCases = 60;

// `settings` with every estimate written in, so that none is made again from
// the later part or from another log.
absl::StatusOr<Settings> Fit(const Workload& earlier, Settings settings) {
  AP_ASSIGN_OR_RETURN(const Scenario scenario, MakeScenario(earlier, settings));
  const Config& config = scenario.config;
  const size_t urgent = std::ranges::count(earlier.log.truth, 0);
  if (urgent == 0 || urgent == earlier.size()) {
    return absl::FailedPreconditionError(absl::StrCat(
        "cannot tune: ", urgent == 0 ? "none" : "all", " of the earlier ",
        earlier.size(), " cases are ", scenario.classes[0].name()));
  }
  settings.set_version(1);
  settings.clear_join();
  settings.mutable_alpha()->Assign(config.alphas.begin(), config.alphas.end());
  if (settings.classes_size() == 0) {
    settings.set_urgent_weight(config.classes[0].weight);
    settings.set_routine_weight(config.classes.back().weight);
    settings.set_prevalence(config.classes[0].prevalence);
  } else {
    settings.clear_prevalence();
    for (size_t c = 0; c < scenario.classes.size(); ++c) {
      *settings.mutable_classes(c) = scenario.classes[c];
      settings.mutable_classes(c)->set_prevalence(config.classes[c].prevalence);
    }
  }
  settings.set_sensitivity(config.sensitivity);
  settings.set_specificity(config.specificity);
  settings.set_expected_minutes(Rounded(config.expected_read.minutes()));

  // A mean of a few reads says less than the mean of all.
  constexpr size_t kMinProcedureCases = 10;
  constexpr int kMaxProcedures = 2000;
  const NameColumn& procedure = earlier.log.procedure;
  std::vector<size_t> counts(procedure.names.size());
  for (uint32_t k : procedure.index) ++counts[k];
  settings.clear_procedures();
  for (size_t k = 0; k < counts.size(); ++k) {
    const Micros expected = scenario.expected_by_procedure[k];
    if (counts[k] < kMinProcedureCases || expected.count == 0 ||
        settings.procedures_size() == kMaxProcedures) {
      continue;
    }
    Settings::Procedure* added = settings.add_procedures();
    added->set_name(procedure.names[k]);
    added->set_expected_minutes(Rounded(expected.minutes()));
  }
  settings.clear_calibration();
  for (const Knot& knot : FitCalibration(earlier.log)) {
    Settings::Knot* added = settings.add_calibration();
    added->set_score(knot.score);
    added->set_probability(knot.probability);
  }
  return settings;
}

// Thresholds that would flag from a half down to a fiftieth of the cases.
std::set<double> Thresholds(const Log& log) {
  std::vector<double> scores = log.score;
  std::erase_if(scores, [](double score) { return std::isnan(score); });
  std::ranges::sort(scores);
  std::set<double> thresholds;
  for (double share : {0.5, 0.7, 0.8, 0.9, 0.95, 0.98}) {
    if (scores.empty()) break;
    thresholds.insert(Rounded(scores[share * scores.size()]));
  }
  return thresholds;
}

// The simpler come first, and win ties. A waiting limit is a price paid
// for fairness, so limits are tried only to meet a cap.
std::vector<Candidate> ListCandidates(const Log& log, const Settings& settings,
                                      const TuneOptions& options) {
  const std::vector<Strategy> strategies =
      options.strategies.empty()
          ? *StrategiesNamed(
                "fifo,priority,beta,hybrid,preemptive,gittins,wsrpt")
          : options.strategies;
  const std::set<double> thresholds =
      settings.has_flag_threshold() ? std::set<double>{} : Thresholds(log);
  std::vector<std::optional<double>> limits = {std::nullopt};
  if (settings.has_max_wait()) {
    limits = {settings.max_wait()};
  } else if (options.cap_wait) {
    for (double share : {0.9, 0.75, 0.6, 0.45, 0.3, 0.15}) {
      limits.emplace_back(Rounded(share * *options.cap_wait));
    }
  }
  std::vector<Candidate> candidates;
  for (const std::optional<double>& limit : limits) {
    for (const Strategy& strategy : strategies) {
      if (strategy.policy == Policy::kFifo && limit != limits[0]) continue;
      candidates.push_back({strategy, std::nullopt, limit});
      if (strategy.policy != Policy::kHybrid) continue;
      for (double threshold : thresholds) {
        candidates.push_back({strategy, threshold, limit});
      }
    }
  }
  return candidates;
}

bool WithinCaps(const Outcome& outcome, const TuneOptions& options) {
  return outcome.WorstWait() <= options.cap_wait.value_or(HUGE_VAL) &&
         outcome.set_asides_per_reader_hour.value_or(0) <=
             options.cap_interruptions.value_or(HUGE_VAL);
}

absl::Status Try(Scenario scenario, const TuneOptions& options,
                 Candidate& candidate) {
  Config& config = scenario.config;
  config.flag_threshold =
      candidate.flag_threshold.value_or(config.flag_threshold);
  config.max_wait =
      candidate.max_wait ? Micros::Minutes(*candidate.max_wait) : kMaxTime;
  AP_ASSIGN_OR_RETURN(candidate.outcome,
                      Evaluate(scenario, candidate.strategy, options.progress));
  candidate.within_caps = WithinCaps(candidate.outcome, options);
  return absl::OkStatus();
}

bool Better(const Candidate& a, const Candidate& b) {
  return std::pair(!a.within_caps, a.outcome.weighted_turnaround) <
         std::pair(!b.within_caps, b.outcome.weighted_turnaround);
}

absl::Status NoneWithinCaps(const std::vector<Candidate>& candidates) {
  const Candidate& least = *std::ranges::min_element(
      candidates, {},
      [](const Candidate& each) { return each.outcome.WorstWait(); });
  return absl::FailedPreconditionError(absl::StrCat(
      "no policy meets the caps on the earlier part of the log. The lowest "
      "worst wait is ",
      Figure(least.outcome.WorstWait()), " minutes, under ",
      least.strategy.name, " with ",
      Figure(least.outcome.set_asides_per_reader_hour.value_or(0)),
      " set-asides a reader-hour; raise a cap, or add readers."));
}

// The choice first, then the best variant of each other policy.
std::vector<Candidate> Finalists(const Tuning& tuning) {
  std::vector<Candidate> ranked = tuning.candidates;
  std::ranges::stable_sort(ranked, Better);
  std::set<Policy> seen;
  std::erase_if(ranked, [&](const Candidate& each) {
    return !each.within_caps || !seen.insert(each.strategy.policy).second;
  });
  return ranked;
}

absl::Status RunCheck(Scenario scenario, std::vector<Candidate> finalists,
                      const TuneOptions& options, Tuning::Check& check) {
  Config& config = scenario.config;
  const double least = config.classes.back().weight;
  const double stretch =
      (check.urgent_weight - least) / (config.classes[0].weight - least);
  for (size_t c = 0; c < config.classes.size(); ++c) {
    config.classes[c].weight =
        least + stretch * (config.classes[c].weight - least);
  }
  if (check.alpha != config.alphas[0]) config.alphas = {check.alpha};
  for (Candidate& each : finalists) {
    AP_RETURN_IF_ERROR(Try(scenario, options, each));
  }
  AP_ASSIGN_OR_RETURN(const Outcome fifo,
                      Evaluate(scenario, Strategy{}, options.progress));
  const double cost = finalists[0].outcome.weighted_turnaround;
  const Candidate& best = *std::ranges::min_element(finalists, Better);
  check.best = best.strategy.name;
  if (best.outcome.weighted_turnaround > 0) {
    check.excess = std::max(cost / best.outcome.weighted_turnaround - 1, 0.0);
    check.ratio_to_fifo = cost / fifo.weighted_turnaround;
  }
  return absl::OkStatus();
}

absl::Status AddChecks(const Scenario& later, const TuneOptions& options,
                       Tuning& tuning) {
  const Config& config = later.config;
  const double urgent = config.classes[0].weight;
  for (double alpha : std::set<double>{0.2, 0.4, 0.6, config.alphas[0]}) {
    for (double weight : {urgent / 4, urgent, std::min(urgent * 5, 1e8)}) {
      if (weight > config.classes.back().weight) {
        tuning.checks.push_back({alpha, weight});
      }
    }
  }
  const std::vector<Candidate> finalists = Finalists(tuning);
  if (options.progress) {
    options.progress->total +=
        tuning.checks.size() * (finalists.size() + 1) * later.size();
  }
  return ParallelFor(tuning.checks.size(), [&](size_t k) {
    return RunCheck(later, finalists, options, tuning.checks[k]);
  });
}

void Describe(Tuning& tuning) {
  const Candidate& chosen = tuning.candidates[tuning.chosen];
  tuning.choice = absl::StrCat(
      "Of ", Counted(tuning.candidates.size(), "candidate"), ", ",
      chosen.strategy.name,
      chosen.flag_threshold
          ? absl::StrCat(", flagging from ", *chosen.flag_threshold, ",")
          : "",
      chosen.max_wait ? absl::StrCat(" with a waiting limit of ",
                                     Figure(*chosen.max_wait), " minutes")
                      : "",
      " cost least on the earlier ", Counted(tuning.earlier_cases, "case"),
      "; its gain is measured on the later ", Grouped(tuning.later.cases),
      " alone.");
  const size_t held =
      std::ranges::count_if(tuning.checks, &Tuning::Check::holds);
  const Tuning::Check& worst =
      *std::ranges::max_element(tuning.checks, {}, &Tuning::Check::excess);
  tuning.robustness = absl::StrCat(
      "It is within 2% of the best policy at ", held, " of ",
      tuning.checks.size(), " pairs of α and urgent weight",
      worst.holds() ? "."
                    : absl::StrCat("; at α = ", worst.alpha, " and weight ",
                                   worst.urgent_weight, " it costs ",
                                   Percent(worst.excess), " more than ",
                                   worst.best, "."));
}

}  // namespace

absl::StatusOr<Tuning> Tune(const Workload& workload, const Settings& settings,
                            const TuneOptions& options) {
  if (workload.size() < kMinCases) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the log is too short to tune: it has ",
        Counted(workload.size(), "case"), ", and needs at least ", kMinCases));
  }
  Tuning tuning = {.earlier_cases = workload.size() * 3 / 5};
  {
    const Workload earlier = workload.Slice(0, tuning.earlier_cases);
    AP_ASSIGN_OR_RETURN(tuning.settings, Fit(earlier, settings));
    AP_ASSIGN_OR_RETURN(const Scenario fitted,
                        MakeScenario(earlier, tuning.settings));
    tuning.candidates = ListCandidates(earlier.log, settings, options);
    if (options.progress) {
      options.progress->total += tuning.candidates.size() * earlier.size();
    }
    AP_RETURN_IF_ERROR(ParallelFor(tuning.candidates.size(), [&](size_t k) {
      return Try(fitted, options, tuning.candidates[k]);
    }));
    tuning.chosen = std::ranges::min_element(tuning.candidates, Better) -
                    tuning.candidates.begin();
    const Candidate& chosen = tuning.candidates[tuning.chosen];
    if (!chosen.within_caps) return NoneWithinCaps(tuning.candidates);
    if (chosen.flag_threshold) {  // The error rates follow the threshold.
      Settings refit = settings;
      refit.set_flag_threshold(*chosen.flag_threshold);
      AP_ASSIGN_OR_RETURN(tuning.settings, Fit(earlier, refit));
    }
    if (chosen.max_wait) tuning.settings.set_max_wait(*chosen.max_wait);
    tuning.settings.set_policy(chosen.strategy.name);
  }

  const Workload later = workload.Slice(tuning.earlier_cases, workload.size());
  AP_ASSIGN_OR_RETURN(const Scenario held_out,
                      MakeScenario(later, tuning.settings));
  AP_ASSIGN_OR_RETURN(
      tuning.later,
      Compare(held_out, *StrategiesNamed("fifo," + tuning.settings.policy()),
              {.views = options.views, .progress = options.progress}));
  const Outcome& outcome = tuning.later.policies.back();
  if (!WithinCaps(outcome, options)) {
    tuning.later.warnings.push_back(absl::StrCat(
        "the choice breaks a cap on the later part: its worst wait is ",
        Figure(outcome.WorstWait()), " minutes, with ",
        Figure(outcome.set_asides_per_reader_hour.value_or(0)),
        " set-asides a reader-hour."));
  }
  AP_RETURN_IF_ERROR(AddChecks(held_out, options, tuning));
  Describe(tuning);
  return tuning;
}

}  // namespace alphapoint
