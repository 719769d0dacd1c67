#include "replay/fit/rates.h"

#include <algorithm>
#include <numeric>

#include "replay/fit/log_predictor.h"

namespace alphapoint {
namespace {

// Cases by true class and by the classifier's label. A score's label is 0 where
// it is flagged, and else 1.
struct Confusion {
  static constexpr size_t kUnscored = kMaxClasses;

  Confusion(const Log& log, size_t rows, const Model& model) {
    if (log.truth.empty()) return;
    const LogPredictor predictor(model, log);
    const double threshold = model.config().flag_threshold;
    const auto label = [&](size_t i) -> size_t {
      if (!log.predicted.empty()) {
        if (log.predicted[i] == kNoClass) return kUnscored;
        return std::min<size_t>(log.predicted[i], model.classes().size() - 1);
      }
      if (!log.score.empty()) {
        return std::isnan(log.score[i]) ? kUnscored : log.score[i] < threshold;
      }
      return predictor.Scored(i) ? !predictor.Flagged(i) : kUnscored;
    };
    for (size_t i = 0; i < rows; ++i) {
      if (log.truth[i] != kNoClass) ++counts[log.truth[i]][label(i)];
    }
  }

  double Scored(size_t truth) const {
    return std::accumulate(counts[truth], counts[truth] + kUnscored, 0.0);
  }
  double Cases(size_t truth) const {
    return Scored(truth) + counts[truth][kUnscored];
  }

  size_t counts[kMaxClasses][kMaxClasses + 1] = {};
};

// Classes that have no prevalence share what the others leave as in the log.
Chances FitPrevalence(const Confusion& confusion, const Model& given,
                      Fitted& fitted) {
  Settings& settings = fitted.settings;
  const size_t count = given.classes().size();
  const auto is_given = [&](size_t c) {
    return given.classes()[c].has_prevalence() ||
           (c == 0 && settings.has_prevalence());
  };
  Chances shares = {};
  double left = 1;
  double cases = 0;
  int unset = 0;
  for (size_t c = 0; c < count; ++c) {
    shares[c] = given.config().classes[c].prevalence;
    if (is_given(c)) {
      left -= shares[c];
    } else {
      cases += confusion.Cases(c);
      ++unset;
    }
  }
  if (unset >= 2 && cases > 0) {
    for (size_t c = 0; c < count; ++c) {
      if (is_given(c)) continue;
      shares[c] = std::max(left, 0.0) * (confusion.Cases(c) / cases);
    }
    fitted.estimated.emplace_back("prevalence");
  }
  if (settings.classes_size() == 0) {
    settings.set_prevalence(shares[0]);
    return shares;
  }
  settings.clear_prevalence();
  for (size_t c = 0; c < count; ++c) {
    settings.mutable_classes(c)->set_prevalence(shares[c]);
  }
  return shares;
}

// A rate that the log cannot show is written too, with its default, so that the
// settings hold the model whole.
void FitErrorRates(const Confusion& confusion, const Model& given,
                   Fitted& fitted) {
  Settings& settings = fitted.settings;
  const auto fit = [&](const char* name, bool is_given, double standing,
                       double right, double cases) {
    if (is_given || cases == 0) return standing;
    fitted.estimated.emplace_back(name);
    return right / cases;
  };
  double others = 0;
  double false_alarms = 0;
  for (size_t c = 1; c < given.classes().size(); ++c) {
    others += confusion.Scored(c);
    false_alarms += confusion.counts[c][0];
  }
  settings.set_sensitivity(fit("sensitivity", settings.has_sensitivity(),
                               given.config().sensitivity,
                               confusion.counts[0][0], confusion.Scored(0)));
  settings.set_specificity(fit("specificity", settings.has_specificity(),
                               given.config().specificity,
                               others - false_alarms, others));
}

// Bayes' rule, for each class that the classifier ever named.
void FitPredictedClasses(const Confusion& confusion, const Chances& shares,
                         const Model& given, Settings& settings) {
  const size_t count = given.classes().size();
  for (size_t label = 0; label < count; ++label) {
    Chances chances = {};
    double total = 0;
    for (size_t c = 0; c < count; ++c) {
      total += chances[c] = shares[c] * confusion.counts[c][label] /
                            std::max(confusion.Scored(c), 1.0);
    }
    if (total == 0) continue;
    Settings::PredictedClass& added = *settings.add_predicted_classes();
    added.set_name(given.classes()[label].name());
    for (size_t c = 0; c < count; ++c) added.add_chances(chances[c] / total);
  }
}

}  // namespace

void FitRates(const Log& log, size_t rows, const Model& given, Fitted& fitted) {
  const Confusion confusion(log, rows, given);
  const Chances shares = FitPrevalence(confusion, given, fitted);
  FitErrorRates(confusion, given, fitted);
  if (given.classes().size() > 2 && !log.predicted.empty() &&
      fitted.settings.predicted_classes_size() == 0) {
    FitPredictedClasses(confusion, shares, given, fitted.settings);
  }
}

}  // namespace alphapoint
