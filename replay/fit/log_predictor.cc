#include "replay/fit/log_predictor.h"

#include <new>
#include <numeric>
#include <optional>
#include <span>

namespace alphapoint {

LogPredictor::LogPredictor(const Model& model, const Log& log)
    : model_(model), log_(log) {
  // A log with one plain classifier is read as such, whatever devices the
  // configuration also describes.
  if (!log.devices.empty()) devices_.resize(model.devices().size());
  for (const DeviceColumns& columns : log.devices) {
    const std::optional<uint32_t> k = model.DeviceNamed(columns.name);
    if (k && !model.devices()[*k].left_out) devices_[*k] = &columns;
  }
  for (uint32_t named = 0; named < model.classes().size(); ++named) {
    by_class_.push_back(model.PredictFromClass(named));
  }
  for (const std::string& name : log.procedure.names) {
    expected_by_procedure_.push_back(model.ExpectedRead(name));
  }
}

Prediction LogPredictor::Result(size_t device, size_t row, int64_t time) const {
  const DeviceColumns* columns = devices_[device];
  if (columns == nullptr || TimeOf(columns->scored_at, row) > time) return {};
  if (!columns->score.empty()) return OfScore(columns->score[row]);
  if (columns->predicted.empty() || columns->predicted[row] == kNoClass) {
    return {};
  }
  return Prediction::Flag(columns->predicted[row] == 0);
}

int64_t LogPredictor::NextResult(size_t row, int64_t time) const {
  int64_t next = kEventually;
  const auto consider = [&](const std::vector<int64_t>& times) {
    if (!times.empty() && times[row] > time) next = std::min(next, times[row]);
  };
  if (devices_.empty()) consider(log_.scored_at);
  for (const DeviceColumns* columns : devices_) {
    if (columns != nullptr) consider(columns->scored_at);
  }
  return next == kEventually ? kNoTime : next;
}

bool LogPredictor::Scored(size_t row) const {
  Chances room;
  if (devices_.empty()) {
    return Predict(row, kEventually, room).kind != Prediction::Kind::kNone;
  }
  for (size_t k = 0; k < devices_.size(); ++k) {
    if (model_.devices()[k].Heard(Result(k, row, kEventually)).kind !=
        Prediction::Kind::kNone) {
      return true;
    }
  }
  return false;
}

Prediction LogPredictor::FromDevices(size_t row, int64_t time,
                                     Chances& room) const {
  // Only the places that are needed are filled, and each where it stands.
  union Results {
    Results() {}
    Prediction of[kMaxDevices];
  } results;
  for (size_t k = 0; k < devices_.size(); ++k) {
    new (&results.of[k]) Prediction(Result(k, row, time));
  }
  return model_.Predict({results.of, devices_.size()}, room);
}

Prediction LogPredictor::FromClassScores(size_t row) const {
  const size_t count = log_.class_names.size();
  const std::span<const double> chances(&log_.class_scores[row * count], count);
  if (std::isnan(chances[0])) return {};
  const double total = std::accumulate(chances.begin(), chances.end(), 0.0);
  return Prediction::Classes(
      chances, chances[0] / total >= model_.config().flag_threshold);
}

}  // namespace alphapoint
