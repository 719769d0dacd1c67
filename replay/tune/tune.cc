#include "replay/tune/tune.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "host/settings.h"
#include "replay/analysis/words.h"
#include "replay/fit/calibration.h"
#include "replay/fit/fit.h"
#include "replay/tune/checks.h"
#include "replay/tune/explain.h"
#include "replay/tune/search.h"

namespace alphapoint {
namespace {

constexpr size_t kMinCases = 60;

// People read the file, and a rate that was counted has no use for 17 digits.
void RoundRates(const Settings& given, Settings& settings) {
  if (settings.has_prevalence() && !given.has_prevalence()) {
    settings.set_prevalence(Rounded(settings.prevalence()));
  }
  if (!given.has_sensitivity()) {
    settings.set_sensitivity(Rounded(settings.sensitivity()));
  }
  if (!given.has_specificity()) {
    settings.set_specificity(Rounded(settings.specificity()));
  }
}

absl::StatusOr<Fitted> FitEarlier(const Scenario& earlier,
                                  const Settings& given) {
  const size_t urgent = std::ranges::count(earlier.log().truth, 0);
  if (urgent == 0 || urgent == earlier.size()) {
    return absl::FailedPreconditionError(absl::StrCat(
        "cannot tune: ", urgent == 0 ? "none" : "all", " of the earlier ",
        earlier.size(), " cases are ", earlier.classes[0].name()));
  }
  AP_ASSIGN_OR_RETURN(Fitted fitted,
                      Fit(earlier.log(), given, {.for_keeping = true}));
  Settings& settings = fitted.settings;
  RoundRates(given, settings);
  // Truths that were drawn from the flags cannot say what a score means.
  if (earlier.workload->drawn.truths > 0) {
    *settings.mutable_calibration() = given.calibration();
  } else if (settings.calibration_size() > 0) {
    fitted.estimated.emplace_back("calibration");
  }

  // Defaults are written out, so that the file shows all that it assumes.
  const Config defaults;
  if (settings.alpha_size() == 0) settings.add_alpha(defaults.alphas[0]);
  if (settings.classes_size() == 0 && !settings.has_urgent_weight()) {
    settings.set_urgent_weight(defaults.classes[0].weight);
  }
  if (settings.classes_size() == 0 && !settings.has_routine_weight()) {
    settings.set_routine_weight(defaults.classes[1].weight);
  }
  return fitted;
}

// A rate that is given is kept. But it may have come along in a file that was
// tuned for another AI, or on drawn data.
absl::Status DoubtGivenRates(const Scenario& earlier, const Settings& given,
                             Tuning& tuning) {
  const Log& log = earlier.log();
  if (earlier.workload->drawn.any() || !log.devices.empty() ||
      !(given.has_prevalence() || given.has_sensitivity() ||
        given.has_specificity())) {
    return absl::OkStatus();
  }
  Settings blank = given;
  blank.clear_prevalence();
  blank.clear_sensitivity();
  blank.clear_specificity();
  AP_ASSIGN_OR_RETURN(const Fitted seen, Fit(log, blank));
  const auto check = [&](const char* name, double kept, double shown,
                         double cases) {
    const double noise =
        std::sqrt(std::max(kept * (1 - kept), shown * (1 - shown)) / cases);
    if (std::ranges::count(seen.estimated, name) == 0 ||
        std::ranges::count(tuning.fitted, name) > 0 ||
        std::abs(kept - shown) <= 3 * noise + 0.01) {
      return;
    }
    tuning.doubts.push_back(absl::StrCat(
        "the ", name, " that was given, ", Percent(kept),
        ", is kept, but the earlier cases show ", Percent(shown),
        ". To fit it afresh, take it out of the flags and the configuration."));
  };
  const Settings& counted = seen.settings;
  const double urgent = std::ranges::count(log.truth, 0);
  if (given.has_prevalence() && counted.has_prevalence()) {
    check("prevalence", given.prevalence(), counted.prevalence(), log.size());
  }
  check("sensitivity", given.sensitivity(), counted.sensitivity(), urgent);
  check("specificity", given.specificity(), counted.specificity(),
        log.size() - urgent);
  return absl::OkStatus();
}

absl::Status Adopt(const Plan& plan, const Log& earlier, const Settings& given,
                   Settings& settings) {
  if (plan.flag_threshold) {  // The error rates follow the threshold.
    settings.set_flag_threshold(*plan.flag_threshold);
    if (!given.has_sensitivity()) settings.clear_sensitivity();
    if (!given.has_specificity()) settings.clear_specificity();
    AP_ASSIGN_OR_RETURN(Fitted counted, Fit(earlier, settings));
    settings = std::move(counted.settings);
    RoundRates(given, settings);
  }
  if (plan.max_wait) settings.set_max_wait(*plan.max_wait);
  settings.set_policy(plan.strategy.name);
  settings.set_version(VersionNeeded(settings));
  return absl::OkStatus();
}

// Fills in all of `tuning` that comes from the earlier part.
absl::StatusOr<std::vector<Plan>> Choose(const Scenario& unfitted,
                                         const Settings& given,
                                         const TuneOptions& options,
                                         Tuning& tuning) {
  AP_ASSIGN_OR_RETURN(Fitted fitted, FitEarlier(unfitted, given));
  tuning.settings = std::move(fitted.settings);
  tuning.fitted = std::move(fitted.estimated);
  AP_RETURN_IF_ERROR(DoubtGivenRates(unfitted, given, tuning));
  AP_ASSIGN_OR_RETURN(const Scenario earlier, unfitted.With(tuning.settings));
  AP_RETURN_IF_ERROR(Search(earlier, options, tuning));
  AP_RETURN_IF_ERROR(Adopt(tuning.candidates[tuning.chosen], earlier.log(),
                           given, tuning.settings));
  return Rivals(tuning, earlier.config.flag_threshold);
}

}  // namespace

absl::StatusOr<Tuning> Tune(Scenario whole, const Settings& given,
                            const TuneOptions& options) {
  if (whole.size() < kMinCases) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the log is too short to tune: it has ", Counted(whole.size(), "case"),
        ", and needs at least ", kMinCases));
  }
  Tuning tuning = {.earlier_cases = whole.size() * 3 / 5};
  AP_ASSIGN_OR_RETURN(Scenario later,
                      whole.Slice(tuning.earlier_cases, whole.size()));
  // Each step lets go of the cases that the one before it needed.
  AP_ASSIGN_OR_RETURN(whole, whole.Slice(0, tuning.earlier_cases));
  AP_ASSIGN_OR_RETURN(const std::vector<Plan> rivals,
                      Choose(std::exchange(whole, {}), given, options, tuning));

  AP_ASSIGN_OR_RETURN(later, later.With(tuning.settings));
  AP_ASSIGN_OR_RETURN(
      tuning.later,
      Compare(later, *StrategiesNamed("fifo," + tuning.settings.policy()),
              {.views = options.views, .progress = options.progress}));
  AP_RETURN_IF_ERROR(RunChecks(later, rivals, options, tuning));
  Explain(later, given, options, tuning);
  return tuning;
}

}  // namespace alphapoint
