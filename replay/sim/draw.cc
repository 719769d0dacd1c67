#include "replay/sim/draw.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/text.h"
#include "model/model.h"
#include "replay/fit/fit.h"
#include "replay/fit/log_predictor.h"
#include "replay/sim/random.h"

namespace alphapoint {
namespace {

std::string AsPercent(double share) {
  return absl::StrFormat("%.3g%%", 100 * share);
}

bool HasNoAi(const Log& log) {
  return log.score.empty() && log.predicted.empty() &&
         log.class_scores.empty() && log.devices.empty();
}

// Whether the settings say what each score means. If not, a truth is drawn from
// the flag alone.
bool ScoresHaveChances(const Model& model, const Log& log) {
  if (log.devices.empty()) {
    return !log.score.empty() && !model.config().calibration.empty();
  }
  return std::ranges::all_of(model.devices(), &Device::fitted);
}

bool PrevalenceGiven(const Settings& settings) {
  const auto given = std::ranges::count_if(
      settings.classes(), &Settings::UrgencyClass::has_prevalence);
  return given + settings.has_prevalence() >=
         std::max(settings.classes_size() - 1, 1);
}

// Flags for the rates among the cases that have a truth, as a sentence.
std::string RatesOfTheRest(const Log& log, const LogPredictor& predictor) {
  double known = 0;
  double urgent = 0;
  double scored[2][2] = {};  // By whether urgent, and whether flagged.
  for (size_t i = 0; i < log.truth.size(); ++i) {
    if (log.truth[i] == kNoClass) continue;
    ++known;
    urgent += log.truth[i] == 0;
    if (predictor.Scored(i)) ++scored[log.truth[i] == 0][predictor.Flagged(i)];
  }
  if (known == 0) return "";
  std::string flags = absl::StrFormat(" --prevalence=%.3g", urgent / known);
  if (const double cases = scored[1][0] + scored[1][1]; cases > 0) {
    absl::StrAppendFormat(&flags, " --sensitivity=%.3g", scored[1][1] / cases);
  }
  if (const double cases = scored[0][0] + scored[0][1]; cases > 0) {
    absl::StrAppendFormat(&flags, " --specificity=%.3g", scored[0][0] / cases);
  }
  return absl::StrCat(" If they are like the cases that have a truth, that is",
                      flags, ".");
}

absl::Status CheckRates(const Settings& settings, const Workload& workload,
                        const LogPredictor& predictor, bool needs_error_rates) {
  const Drawn& drawn = workload.drawn;
  std::vector<std::string> lacking;
  if (drawn.truths > 0 && !PrevalenceGiven(settings)) {
    lacking.emplace_back(
        settings.classes_size() > 2
            ? "a prevalence for each class, in the configuration or --classes"
            : "--prevalence (the share of cases that are urgent)");
  }
  if (needs_error_rates && !settings.has_sensitivity()) {
    lacking.emplace_back(
        "--sensitivity (the share of urgent cases that the AI flags)");
  }
  if (needs_error_rates && !settings.has_specificity()) {
    lacking.emplace_back(
        "--specificity (the share of other cases that it leaves unflagged)");
  }
  if (lacking.empty()) return absl::OkStatus();
  std::vector<std::string> gaps;
  if (drawn.truths == workload.size()) {
    gaps.emplace_back("does not say which cases were urgent");
  } else if (drawn.truths > 0) {
    gaps.push_back(absl::StrCat("has no truth for ", Grouped(drawn.truths),
                                " of its ", Counted(workload.size(), "case")));
  }
  if (drawn.predictions > 0) gaps.emplace_back("has no AI score or flag");
  return absl::FailedPreconditionError(absl::StrCat(
      "the log ", absl::StrJoin(gaps, ", and "),
      ". To have what is missing drawn at random, give ",
      absl::StrJoin(lacking, ", and "), ".",
      drawn.truths > 0 ? RatesOfTheRest(workload.log, predictor) : ""));
}

// The chance of class 0 that the settings give to a case.
double UrgentChance(const Config& config, const Device& plain,
                    const LogPredictor& predictor, bool by_score, size_t i) {
  if (!predictor.Scored(i) && !by_score) return config.classes[0].prevalence;
  if (!by_score) return FlagProbability(config, predictor.Flagged(i));
  Chances room;
  const Prediction prediction =
      predictor.Predict(i, LogPredictor::kEventually, room);
  if (prediction.kind == Prediction::Kind::kClasses) {
    return prediction.chances[0];
  }
  return prediction.kind == Prediction::Kind::kScore
             ? plain.Chance(prediction)
             : config.classes[0].prevalence;
}

// A case that is not urgent falls among the other classes by their prevalence.
uint8_t DrawClass(const Config& config, double urgent_chance, Random random) {
  if (random.Chance(urgent_chance)) return 0;
  double rest = random.Uniform() * (1 - config.classes[0].prevalence);
  uint8_t truth = 1;
  while (truth + 1U < config.classes.size() &&
         rest >= config.classes[truth].prevalence) {
    rest -= config.classes[truth++].prevalence;
  }
  return truth;
}

void DrawTruths(const Config& config, const LogPredictor& predictor,
                bool by_score, uint64_t seed, Workload& workload) {
  Log& log = workload.log;
  const Device plain = {
      .calibration = {config.calibration.begin(), config.calibration.end()}};
  log.truth.resize(log.size(), kNoClass);
  workload.drawn.truth_missing.resize(log.size());
  for (size_t i = 0; i < log.size(); ++i) {
    if (log.truth[i] != kNoClass) continue;
    workload.drawn.truth_missing[i] = true;
    log.truth[i] =
        DrawClass(config, UrgentChance(config, plain, predictor, by_score, i),
                  Random(seed, Stream::kMissingTruths, workload.Id(i)));
  }
}

void DrawFlags(const Config& config, uint64_t seed, Workload& workload) {
  Log& log = workload.log;
  const uint8_t unflagged = config.classes.size() == 2 ? 1 : kNotFlagged;
  log.predicted.resize(log.size());
  for (size_t i = 0; i < log.size(); ++i) {
    Random random(seed, Stream::kMissingPredictions, workload.Id(i));
    const bool flagged = random.Chance(
        log.truth[i] == 0 ? config.sensitivity : 1 - config.specificity);
    log.predicted[i] = flagged ? 0 : unflagged;
  }
}

// The three rates imply how many cases are flagged. Where the log has far more
// flags or far fewer, the drawn truths cannot have all three.
void CompareFlagRate(const Config& config, const LogPredictor& predictor,
                     size_t cases, std::vector<std::string>& warnings) {
  double scored = 0;
  double flagged = 0;
  for (size_t i = 0; i < cases; ++i) {
    scored += predictor.Scored(i);
    flagged += predictor.Flagged(i);
  }
  const double prevalence = config.classes[0].prevalence;
  const double implied = prevalence * config.sensitivity +
                         (1 - prevalence) * (1 - config.specificity);
  const double expected = implied * scored;
  if (std::abs(flagged - expected) <=
      std::max(expected / 5, 3 * std::sqrt(expected) + 1)) {
    return;
  }
  warnings.push_back(absl::StrCat(
      "the given rates imply that ", AsPercent(implied),
      " of cases are flagged, but the log has ", AsPercent(flagged / scored),
      ", so the drawn truths do not match all three. Check --prevalence, "
      "--sensitivity, --specificity and --flag_threshold."));
}

std::string Describe(const Config& config, const Workload& workload,
                     bool by_score, bool by_flag) {
  const Drawn& drawn = workload.drawn;
  const std::string error_rates =
      absl::StrCat("a sensitivity of ", AsPercent(config.sensitivity),
                   " and a specificity of ", AsPercent(config.specificity));
  std::vector<std::string> parts;
  if (drawn.truths > 0) {
    parts.push_back(absl::StrCat(
        drawn.truths == workload.size()
            ? "truths"
            : absl::StrCat("the truths of ", Counted(drawn.truths, "case")),
        " were drawn at random ",
        by_score ? "from the AI's results and their given calibration"
                 : absl::StrCat("at a prevalence of ",
                                AsPercent(config.classes[0].prevalence)),
        by_flag ? absl::StrCat(", given the AI's flags with ", error_rates)
                : ""));
  }
  if (drawn.predictions > 0) {
    parts.push_back("the AI's flags were drawn at random with " + error_rates);
  }
  return absl::StrJoin(parts, ", and ");
}

}  // namespace

absl::Status DrawMissing(const Settings& settings, Workload& workload,
                         std::vector<std::string>& warnings) {
  const Log& log = workload.log;
  Drawn& drawn = workload.drawn;
  drawn.truths =
      log.truth.empty() ? log.size() : std::ranges::count(log.truth, kNoClass);
  drawn.predictions = HasNoAi(log) ? log.size() : 0;
  if (!drawn.any()) return absl::OkStatus();

  // Shown no rows, fitting takes only the names of the log's classes and
  // devices, so every rate here is the user's.
  AP_ASSIGN_OR_RETURN(Fitted given, Fit(log, settings, {.rows = 0}));
  given.settings.clear_policy();
  given.settings.clear_without();  // A case is what it is, whoever is asked.
  given.settings.clear_protocol();
  AP_ASSIGN_OR_RETURN(const Model model, Model::From(given.settings));
  const LogPredictor predictor(model, log);
  const bool by_score = ScoresHaveChances(model, log);
  bool by_flag = false;
  for (size_t i = 0; i < log.size() && !by_score && !by_flag; ++i) {
    by_flag =
        (log.truth.empty() || log.truth[i] == kNoClass) && predictor.Scored(i);
  }
  AP_RETURN_IF_ERROR(CheckRates(settings, workload, predictor,
                                by_flag || drawn.predictions > 0));

  const Config& config = model.config();
  if (by_flag) CompareFlagRate(config, predictor, log.size(), warnings);
  if (drawn.truths > 0) {
    DrawTruths(config, predictor, by_score, settings.seed(), workload);
  }
  if (drawn.predictions > 0) DrawFlags(config, settings.seed(), workload);
  drawn.how = Describe(config, workload, by_score, by_flag);
  return absl::OkStatus();
}

}  // namespace alphapoint
