#include "trace/checks/classifier.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

namespace alphapoint {
namespace {

// Walks both lists from the highest score down, a run of ties at a time.
void MeasureRanking(std::vector<double>& urgent, std::vector<double>& routine,
                    ClassifierQuality& quality) {
  for (auto* scores : {&urgent, &routine}) {
    // Flags, and the many scores of exactly 0 or 1, need no sorting.
    const auto begin = std::partition(scores->begin(), scores->end(),
                                      [](double s) { return s == 1; });
    const auto end =
        std::partition(begin, scores->end(), [](double s) { return s > 0; });
    std::sort(begin, end, std::greater<>());
  }
  const double positives = urgent.size();
  const double negatives = routine.size();
  quality.roc.push_back({std::nextafter(1.0, 2.0), 0, 0});
  uint64_t twice_wins = 0;
  for (size_t u = 0, r = 0; u < urgent.size() || r < routine.size();) {
    const double score = std::max(u < urgent.size() ? urgent[u] : 0,
                                  r < routine.size() ? routine[r] : 0);
    const size_t u_above = u;
    const size_t r_above = r;
    while (u < urgent.size() && urgent[u] == score) ++u;
    while (r < routine.size() && routine[r] == score) ++r;
    twice_wins += (r - r_above) * (u + u_above);

    const ClassifierQuality::RocPoint point = {score, r / negatives,
                                               u / positives};
    const ClassifierQuality::RocPoint& last = quality.roc.back();
    const double step = point.false_positive_rate - last.false_positive_rate +
                        point.true_positive_rate - last.true_positive_rate;
    if (step >= 0.01 || (u == urgent.size() && r == routine.size())) {
      quality.roc.push_back(point);
    }
  }
  quality.auc = twice_wins / (2 * positives * negatives);
}

void MeasureProbabilities(const std::vector<double>& urgent,
                          const std::vector<double>& routine,
                          ClassifierQuality& quality) {
  constexpr int kBins = 10;
  std::array<ClassifierQuality::CalibrationBin, kBins> sums = {};
  double loss = 0;
  double squares = 0;
  for (const bool truth : {true, false}) {
    for (const double score : truth ? urgent : routine) {
      loss -= std::log(std::max(truth ? score : 1 - score, 1e-15));
      squares += (score - truth) * (score - truth);
      auto& sum = sums[std::min<int>(score * kBins, kBins - 1)];
      ++sum.cases;
      sum.mean_score += score;
      sum.urgent_share += truth;
    }
  }
  quality.log_loss = loss / quality.judged;
  quality.brier = squares / quality.judged;
  for (int bin = 0; bin < kBins; ++bin) {
    const auto& sum = sums[bin];
    if (sum.cases == 0) continue;
    quality.calibration.push_back({1.0 * bin / kBins, (bin + 1.0) / kBins,
                                   sum.cases, sum.mean_score / sum.cases,
                                   sum.urgent_share / sum.cases});
  }
}

double ScoreOfFlag(uint8_t predicted) {
  return predicted == kNoClass ? kNoNumber : predicted == 0;
}

double DeviceScore(const DeviceColumns& device, size_t row) {
  return device.score.empty() ? ScoreOfFlag(device.predicted[row])
                              : device.score[row];
}

// `flags` says that `score_of` gives only 0 and 1, which are no probabilities.
template <typename ScoreOf>
ClassifierQuality Measure(const Log& log, ScoreOf score_of, bool flags,
                          double flag_threshold, size_t target, size_t stride) {
  const double threshold = flags ? 1 : flag_threshold;
  ClassifierQuality quality;
  std::vector<double> urgent, routine;
  size_t false_flags = 0;
  for (size_t row = 0; row < log.size(); row += stride) {
    const uint8_t truth = log.truth.empty() ? kNoClass : log.truth[row];
    const bool is_urgent = truth == target;
    ++quality.cases;
    quality.urgent += is_urgent;
    const double score = score_of(row);
    if (std::isnan(score)) continue;
    ++quality.scored;
    quality.flagged += score >= threshold;
    if (truth == kNoClass) continue;
    (is_urgent ? urgent : routine).push_back(score);
    false_flags += score >= threshold && !is_urgent;
    quality.flagged_urgent += score >= threshold && is_urgent;
  }
  quality.judged = urgent.size() + routine.size();
  quality.scored_urgent = urgent.size();
  if (!urgent.empty()) {
    quality.sensitivity = 1.0 * quality.flagged_urgent / urgent.size();
  }
  if (!routine.empty()) {
    quality.specificity = 1.0 * (routine.size() - false_flags) / routine.size();
  }
  if (!flags && quality.judged > 0) {
    MeasureProbabilities(urgent, routine, quality);
  }
  if (!urgent.empty() && !routine.empty()) {
    MeasureRanking(urgent, routine, quality);
  }
  return quality;
}

}  // namespace

double TopClassScore(const Log& log, size_t row) {
  if (!log.score.empty()) return log.score[row];
  if (!log.predicted.empty()) return ScoreOfFlag(log.predicted[row]);
  if (!log.class_scores.empty()) {
    const size_t classes = log.class_names.size();
    const double* scores = &log.class_scores[row * classes];
    return scores[0] / std::accumulate(scores, scores + classes, 0.0);
  }
  double highest = kNoNumber;
  for (const DeviceColumns& device : log.devices) {
    highest = std::fmax(highest, DeviceScore(device, row));
  }
  return highest;
}

bool HasAnswers(const Log& log) {
  return !log.score.empty() || !log.predicted.empty() ||
         !log.class_scores.empty() || !log.devices.empty();
}

double UrgencyOf(const Log& log, int device, size_t row) {
  if (device >= 0) return DeviceScore(log.devices[device], row);
  if (log.predicted.empty()) return TopClassScore(log, row);
  return log.predicted[row] == kNoClass ? kNoNumber : -log.predicted[row];
}

ClassifierQuality MeasureClassifier(const Log& log, double flag_threshold,
                                    size_t stride) {
  const bool flags =
      !log.predicted.empty() ||
      (!log.devices.empty() &&
       std::ranges::all_of(log.devices, [](const DeviceColumns& device) {
         return device.score.empty();
       }));
  return Measure(
      log, [&](size_t row) { return TopClassScore(log, row); }, flags,
      flag_threshold, 0, stride);
}

ClassifierQuality MeasureDevice(const Log& log, size_t device,
                                double flag_threshold, size_t target,
                                size_t stride) {
  const DeviceColumns& results = log.devices[device];
  return Measure(
      log, [&](size_t row) { return DeviceScore(results, row); },
      results.score.empty(), flag_threshold, target, stride);
}

}  // namespace alphapoint
