#include "tests/runtime/naive_case.h"

#include <algorithm>
#include <numeric>

namespace alphapoint::naive {
namespace {

double Sum(const Chances& chances) {
  return std::accumulate(chances.begin(), chances.end(), 0.0);
}

Chances Normalised(Chances chances) {
  const double total = Sum(chances);
  for (double& chance : chances) chance /= total;
  return chances;
}

double Calibrated(const Config& config, double score) {
  const auto& knots = config.calibration;
  if (knots.empty()) return score;
  if (score <= knots[0].score) return knots[0].probability;
  for (size_t i = 1; i < knots.size(); ++i) {
    const Knot& a = knots[i - 1];
    const Knot& b = knots[i];
    if (score > b.score) continue;
    return (a.probability * (b.score - score) +
            b.probability * (score - a.score)) /
           (b.score - a.score);
  }
  return knots.back().probability;
}

// The chance of each class together with a look that names `seen`.
Chances Joint(const Config& config, Chances chances, size_t seen) {
  const double wrong = (1 - config.look_accuracy) / (chances.size() - 1);
  for (size_t c = 0; c < chances.size(); ++c) {
    chances[c] *= c == seen ? config.look_accuracy : wrong;
  }
  return chances;
}

// Weight finished less `rate` times the time spent, from reading to the next
// look and then stopping or going on, whichever pays.
double Profit(const Config& config, const Study& study, size_t looks,
              const Chances& joint, double rate) {
  if (Sum(joint) == 0) return 0;
  const std::vector<double>& alphas = study.alphas;
  const double from = looks == 0 ? 0 : alphas[looks - 1];
  const bool last = looks == alphas.size();
  double profit = -rate * Sum(joint) * ((last ? 1 : alphas[looks]) - from);
  if (last) return profit + ExpectedWeight(config, joint, study.Floor(config));
  for (size_t c = 0; c < joint.size(); ++c) {
    profit += std::max(
        0.0, Profit(config, study, looks + 1, Joint(config, joint, c), rate));
  }
  return profit;
}

double UrgentChance(const Config& config, const Prediction& prediction) {
  const double rho = config.classes[0].prevalence;
  const double miss = 1 - config.sensitivity;
  const double alarm = 1 - config.specificity;
  switch (prediction.kind) {
    case Prediction::Kind::kClasses:
      return Normalised(
          {prediction.chances.begin(), prediction.chances.end()})[0];
    case Prediction::Kind::kScore:
      return Calibrated(config, prediction.score);
    case Prediction::Kind::kFlag:
      return prediction.flagged
                 ? rho * (1 - miss) / (rho * (1 - miss) + (1 - rho) * alarm)
                 : rho * miss / (rho * miss + (1 - rho) * (1 - alarm));
    default:
      return rho;
  }
}

Chances Mix(double urgent, Chances otherwise) {
  for (double& chance : otherwise) chance *= 1 - urgent;
  otherwise[0] = urgent;
  return otherwise;
}

}  // namespace

double ExpectedWeight(const Config& config, const Chances& chances,
                      double floor) {
  double weight = 0;
  for (size_t c = 0; c < chances.size(); ++c) {
    weight += chances[c] * std::max(config.classes[c].weight, floor);
  }
  return weight;
}

double Scaled(const Config& config, const Chances& chances) {
  const double weight = ExpectedWeight(config, chances, 0);
  const double least = config.classes.back().weight;
  return (weight - least) / (config.classes[0].weight - least);
}

void Study::SetOrder(const Config& config, Order order) {
  const uint32_t lowest = config.levels.empty() ? 0 : config.levels.size() - 1;
  stat = order.stat;
  level = order.level == kLowestLevel ? lowest : order.level;
  section = order.section;
}

Level Study::LevelOf(const Config& config) const {
  return config.levels.empty() ? Level{.weight = 0} : config.levels[level];
}

double Study::Floor(const Config& config) const {
  return std::max(LevelOf(config).weight, config.classes.back().weight);
}

double Study::LastAlpha() const {
  return alphas[std::max(state.looks, 1U) - 1];
}

uint32_t Study::FlagRank() const {
  if (rank != kNoRank) return rank;
  return flagged ? kUnflaggedRank - 1 : kUnflaggedRank;
}

void Study::Predict(const Config& config, const Prediction& prediction) {
  rank = prediction.rank;
  otherwise = {0};
  for (size_t c = 1; c < config.classes.size(); ++c) {
    otherwise.push_back(prediction.chances.empty()
                            ? config.classes[c].prevalence
                            : prediction.chances[c]);
  }
  if (Sum(otherwise) == 0) otherwise.back() = 1;
  otherwise = Normalised(otherwise);
  prior = Mix(UrgentChance(config, prediction), otherwise);
  flagged = prediction.kind == Prediction::Kind::kScore
                ? prediction.score >= config.flag_threshold
                : prediction.flagged;
}

void Study::Learn(const Config& config, double p) {
  const double least = Scaled(config, otherwise);
  prior = Mix(std::clamp((p - least) / (1 - least), 0.0, 1.0), otherwise);
}

void Study::Observe(const Finding& finding) {
  const auto names_class = [](const Finding& each) {
    return each.class_index.has_value();
  };
  if (state.looks < alphas.size()) {
    ++state.looks;
  } else if (std::ranges::all_of(findings, names_class)) {
    findings.pop_back();
  }
  findings.push_back(finding);
}

Chances Study::Posterior(const Config& config) const {
  Chances chances = prior;
  for (const Finding& finding : findings) {
    if (finding.class_index && config.look_accuracy < 1) {
      chances = Normalised(Joint(config, chances, *finding.class_index));
      continue;
    }
    chances.assign(chances.size(), 0);
    if (finding.class_index) {
      chances[*finding.class_index] = 1;
    } else {
      chances.front() = finding.posterior;
      chances.back() = 1 - finding.posterior;
    }
  }
  return chances;
}

double Study::GittinsIndex(const Config& config) const {
  const Chances belief = Posterior(config);
  double low = 0;
  double high =
      std::max(config.classes[0].weight, Floor(config)) / (1 - alphas.back());
  while (high - low > 1e-6 * high) {
    const double rate = (low + high) / 2;
    (Profit(config, *this, state.looks, belief, rate) > 0 ? low : high) = rate;
  }
  return low;
}

}  // namespace alphapoint::naive
