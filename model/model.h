// All that the scheduler is to believe, as one value made from a configuration.
//
// A replay and the live list both predict through a Model, so one configuration
// gives one order in both. A Model never sees a log and estimates nothing:
// replay/fit/ writes estimates into the configuration beforehand.

#ifndef ALPHAPOINT_MODEL_MODEL_H_
#define ALPHAPOINT_MODEL_MODEL_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "model/combiner.h"
#include "proto/config.pb.h"
#include "runtime/config.h"
#include "runtime/events.h"

namespace alphapoint {

class Model {
 public:
  // Checks every setting that describes the scheduler. `policy` may name only
  // one policy of the runtime. Errors are usage errors.
  static absl::StatusOr<Model> From(const Settings& settings);

  const Config& config() const { return config_; }

  // The most urgent first, as in config().
  const std::vector<Settings::UrgencyClass>& classes() const {
    return classes_;
  }

  // The highest first, as in config(). Each is named by its first spelling.
  const std::vector<Settings::Level>& levels() const { return levels_; }

  // Matches any spelling, whatever its case. Empty text is the lowest level.
  // None for other text, and where there are no levels.
  std::optional<uint32_t> LevelNamed(std::string_view text) const;

  const std::vector<Device>& devices() const { return combiner_.devices(); }
  std::optional<uint32_t> DeviceNamed(std::string_view name) const {
    return combiner_.DeviceNamed(name);
  }
  Protocol protocol() const { return combiner_.protocol(); }

  // What to tell the scheduler of a case. `results` has a flag, a score from 0
  // to 1 or nothing for each of devices() in order, and may stop short. After
  // those may come the results of classifiers that the configuration does not
  // name. With no devices, a lone result is simply the plain classifier's. The
  // answer points into `room` or into this model.
  Prediction Predict(std::span<const Prediction> results, Chances& room) const;

  // The same where the one classifier names a class, by its index.
  Prediction PredictFromClass(uint32_t named) const;

  // What to tell the scheduler where the one classifier gave `answer`. It gains
  // a fixed rank under `pooled` and `ranked`.
  Prediction Ranked(const Prediction& answer) const {
    if (protocol() == Protocol::kCombined) return answer;
    return answer.WithRank(Flags(answer) ? 0 : kUnflaggedRank);
  }
  bool Flags(const Prediction& prediction) const {
    return prediction.kind == Prediction::Kind::kScore
               ? prediction.score >= config_.flag_threshold
               : prediction.flagged;
  }

  // Whether the chance from these results may be shown to a person as one.
  bool Calibrated(std::span<const Prediction> results) const {
    return combiner_.Calibrated(results);
  }

  // The read time to expect. 0 stands for config().expected_read.
  Micros ExpectedRead(std::string_view procedure) const;

 private:
  absl::Status AddLevels(const Settings& settings);
  absl::Status AddPredictedClasses(const Settings& settings);

  Config config_;
  std::vector<Settings::UrgencyClass> classes_;
  std::vector<Settings::Level> levels_;
  absl::flat_hash_map<std::string, uint32_t> level_by_spelling_;
  Combiner combiner_;
  std::array<Chances, kMaxClasses> chances_by_class_ = {};
  // The classifier names only the first class or the last, as a flag does.
  bool flags_are_classes_ = false;
  absl::flat_hash_map<std::string, Micros> expected_by_procedure_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_MODEL_MODEL_H_
