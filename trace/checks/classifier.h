// How well a log's scores or flags find its most urgent class.

#ifndef ALPHAPOINT_TRACE_CHECKS_CLASSIFIER_H_
#define ALPHAPOINT_TRACE_CHECKS_CLASSIFIER_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "trace/log.h"

namespace alphapoint {

// "Urgent" is class 0 and "routine" every other. A figure that the log leaves
// undefined is empty. Rates are over the judged cases: those that have both a
// score and a known truth.
struct ClassifierQuality {
  struct RocPoint {
    double threshold;  // Scores from here up are flagged.
    double false_positive_rate;
    double true_positive_rate;
  };
  struct CalibrationBin {
    double low, high;  // Of the score.
    size_t cases;
    double mean_score;
    double urgent_share;
  };

  size_t cases = 0;
  size_t urgent = 0;
  size_t scored = 0;
  size_t judged = 0;
  size_t scored_urgent = 0;
  size_t flagged = 0;
  size_t flagged_urgent = 0;

  std::optional<double> sensitivity;
  std::optional<double> specificity;
  std::optional<double> auc;  // Exact; a tie counts half.
  // From (0, 0) to (1, 1), in at most about 200 points.
  std::vector<RocPoint> roc;

  // These need probabilities, and are empty for flags.
  std::optional<double>
      log_loss;  // In nats; no case counts for more than 34.5.
  std::optional<double> brier;
  std::vector<CalibrationBin> calibration;  // The tenths that hold cases.
};

// A score from `flag_threshold` up is a flag; a predicted class 0 always is.
// Looks at every `stride`-th case.
ClassifierQuality MeasureClassifier(const Log& log, double flag_threshold,
                                    size_t stride = 1);

// The same for one of several devices, whose finding is of the class `target`.
// Here "urgent" is that class, whichever device could have found the case.
ClassifierQuality MeasureDevice(const Log& log, size_t device,
                                double flag_threshold, size_t target = 0,
                                size_t stride = 1);

// The classifier's chance that a case is of class 0: 1 or 0 for a predicted
// class, its share of the sum for class scores, NaN if never scored. With
// several devices it is the highest of their scores and flags.
double TopClassScore(const Log& log, size_t row);

// Whether the log has a column of scores or flags, of any kind.
bool HasAnswers(const Log& log);

// Orders the results of one device, or with `device` -1 those of the log's one
// classifier: the higher, the more urgent. NaN where there is no result.
double UrgencyOf(const Log& log, int device, size_t row);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CHECKS_CLASSIFIER_H_
