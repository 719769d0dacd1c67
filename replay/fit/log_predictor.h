// Puts the rows of a log to a Model. It reads only the columns that a live list
// would have, and never a truth or a read time.

#ifndef ALPHAPOINT_REPLAY_FIT_LOG_PREDICTOR_H_
#define ALPHAPOINT_REPLAY_FIT_LOG_PREDICTOR_H_

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "model/model.h"
#include "runtime/events.h"
#include "trace/log.h"

namespace alphapoint {

// It must outlive neither the model nor the log.
class LogPredictor {
 public:
  // A time by which every result has come.
  static constexpr int64_t kEventually = INT64_MAX;

  LogPredictor(const Model& model, const Log& log);

  // What is predicted of a case from the results that have come by `time`. The
  // answer may point into `room`.
  Prediction Predict(size_t row, int64_t time, Chances& room) const {
    if (!devices_.empty()) return FromDevices(row, time, room);
    // Building an answer and then copying it stalls the processor.
    if (model_.protocol() == Protocol::kCombined)
      return FromClassifier(row, time);
    return model_.Ranked(FromClassifier(row, time));
  }

  // The first time after `time` at which a result of the case comes, or else
  // kNoTime. `time` is its arrival or later.
  int64_t NextResult(size_t row, int64_t time) const;

  // Whether anything has scored the case, or flagged it, in the end.
  bool Scored(size_t row) const;
  bool Flagged(size_t row) const {
    Chances room;
    return model_.Flags(Predict(row, kEventually, room));
  }

  // The result of one of the model's devices, if it has come by `time`.
  Prediction Result(size_t device, size_t row, int64_t time) const;

  // 0 stands for the configuration's.
  Micros ExpectedRead(size_t row) const {
    if (!log_.expected.empty() && log_.expected[row] != kNoTime) {
      return {std::max<int64_t>(log_.expected[row], 1)};
    }
    return log_.procedure.empty()
               ? Micros{}
               : expected_by_procedure_[log_.procedure.index[row]];
  }

 private:
  static Prediction OfScore(double score) {
    return std::isnan(score) ? Prediction{} : Prediction::Score(score);
  }
  // A result that has no time, or one before the arrival, is there on arrival.
  int64_t TimeOf(const std::vector<int64_t>& times, size_t row) const {
    return std::max(log_.arrival[row], times.empty() ? kNoTime : times[row]);
  }
  Prediction FromClassifier(size_t row, int64_t time) const {
    if (!log_.scored_at.empty() && TimeOf(log_.scored_at, row) > time) {
      return {};
    }
    if (!log_.score.empty()) return OfScore(log_.score[row]);
    if (log_.predicted.empty()) {
      return log_.class_scores.empty() ? Prediction{} : FromClassScores(row);
    }
    if (log_.predicted[row] == kNoClass) return {};
    // "Not flagged" among many classes counts as naming the last.
    return by_class_[std::min<size_t>(log_.predicted[row],
                                      by_class_.size() - 1)];
  }
  Prediction FromDevices(size_t row, int64_t time, Chances& room) const;
  Prediction FromClassScores(size_t row) const;

  const Model& model_;
  const Log& log_;
  // By the model's devices. Null for one that is left out or has no column.
  std::vector<const DeviceColumns*> devices_;
  std::vector<Prediction> by_class_;  // That the classifier names.
  std::vector<Micros> expected_by_procedure_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_FIT_LOG_PREDICTOR_H_
