#include "runtime/config.h"

#include <iterator>

#include "runtime/internal/policies.h"

namespace alphapoint {
namespace {

// False for NaN, as is every test in this file.
bool Within(double x, double low, double high) { return x >= low && x <= high; }

const char* ClassProblem(const Config& config) {
  const auto& classes = config.classes;
  if (classes.size() < 2 || classes.overflowed()) {
    return "there must be 2 to 8 classes";
  }
  double total = 0;
  double above = classes[0].weight;
  for (const UrgencyClass& each : classes) {
    if (!Within(each.weight, 1e-9, 1e9)) {
      return "each weight must be from 1e-9 to 1e9";
    }
    if (each.weight > above || classes.back().weight == classes[0].weight) {
      return "the urgent weight must be above the routine weight, with any "
             "classes between them in falling order";
    }
    if (!Within(each.prevalence, 0, 1)) return "prevalence must be from 0 to 1";
    total += each.prevalence;
    above = each.weight;
  }
  return Within(total, 1 - 1e-6, 1 + 1e-6)
             ? nullptr
             : "the classes' prevalences must sum to 1";
}

const char* LevelProblem(const Config& config) {
  if (config.levels.overflowed()) return "there must be at most 8 levels";
  double above = 1e9;
  for (const Level& level : config.levels) {
    if (!Within(level.weight, 1e-9, 1e9)) {
      return "each level's weight must be from 1e-9 to 1e9";
    }
    if (level.weight > above) {
      return "levels go highest first, so their weights must not rise";
    }
    if (level.target.count < 0 || level.target > kMaxTime) {
      return "each level's target must be 0 or more";
    }
    above = level.weight;
  }
  return nullptr;
}

const char* LookProblem(const Config& config) {
  if (config.alphas.empty() || config.alphas.overflowed()) {
    return "there must be 1 to 4 values of alpha";
  }
  double before = 0;
  for (double alpha : config.alphas) {
    if (!(alpha > before && alpha < 1)) {
      return "alpha must be above 0 and below 1, and several must rise";
    }
    before = alpha;
  }
  return Within(config.look_accuracy, 1.0 / config.classes.size(), 1)
             ? nullptr
             : "look_accuracy must be from a guess (0.5 for two classes) to 1";
}

const char* ClassifierProblem(const Config& config) {
  if (!Within(config.sensitivity, 0, 1)) {
    return "sensitivity must be from 0 to 1";
  }
  if (!Within(config.specificity, 0, 1)) {
    return "specificity must be from 0 to 1";
  }
  if (!Within(config.flag_threshold, 0, 1)) {
    return "flag_threshold must be from 0 to 1";
  }
  if (config.learn_memory != 0 && !Within(config.learn_memory, 10, 1e9)) {
    return "learn_memory must be 0 (off), or from 10 to 1e9 reads";
  }
  if (config.calibration.overflowed()) {
    return "a calibration has at most 32 knots";
  }
  Knot before = {-1, 0};
  for (const Knot& knot : config.calibration) {
    if (!Within(knot.score, 0, 1) || knot.score <= before.score ||
        !Within(knot.probability, before.probability, 1)) {
      return "a calibration's scores must rise and its probabilities never "
             "fall, both from 0 to 1";
    }
    before = knot;
  }
  return nullptr;
}

}  // namespace

const char* PolicyName(Policy policy) {
  return static_cast<size_t>(policy) < std::size(internal::kRules)
             ? internal::RulesOf(policy).name
             : nullptr;
}

const char* ConfigProblem(const Config& config) {
  if (PolicyName(config.policy) == nullptr) return "there is no such policy";
  for (auto check :
       {ClassProblem, LevelProblem, LookProblem, ClassifierProblem}) {
    if (const char* problem = check(config)) return problem;
  }
  if (config.expected_read.count <= 0 || config.expected_read > kMaxTime) {
    return "expected_minutes must be above 0";
  }
  if (!Within(config.resume_factor, 1, 10)) {
    return "resume_factor must be from 1 to 10";
  }
  if (config.max_wait.count < 0 || config.max_wait > kMaxTime) {
    return "max_wait must be 0 or more";
  }
  return nullptr;
}

double Beta(const Config& config) {
  const double alpha = config.alphas[0];
  const double routine = config.classes.back().weight;
  return alpha / (1 - alpha) * routine / (config.classes[0].weight - routine);
}

double FlagProbability(const Config& config, bool flagged) {
  const double prevalence = config.classes[0].prevalence;
  const double urgent =
      prevalence * (flagged ? config.sensitivity : 1 - config.sensitivity);
  const double other = (1 - prevalence) *
                       (flagged ? 1 - config.specificity : config.specificity);
  // An answer that the rates call impossible says nothing.
  return urgent + other > 0 ? urgent / (urgent + other) : prevalence;
}

}  // namespace alphapoint
