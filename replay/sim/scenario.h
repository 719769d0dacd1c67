// A workload with all that is needed to replay it: the settings, completed by
// estimates from the log, and the readers.

#ifndef ALPHAPOINT_REPLAY_SIM_SCENARIO_H_
#define ALPHAPOINT_REPLAY_SIM_SCENARIO_H_

#include <array>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/config.pb.h"
#include "replay/sim/staffing.h"
#include "replay/sim/workload.h"
#include "runtime/config.h"
#include "runtime/events.h"
#include "trace/import/read_log.h"

namespace alphapoint {

// Cheap to copy. It must not outlive its workload.
struct Scenario {
  const Log& log() const { return workload->log; }
  size_t size() const { return workload->size(); }
  double Weight(size_t i) const {
    return config.classes[log().truth[i]].weight;
  }

  // What the classifier says of case `i`.
  Prediction PredictionOf(size_t i) const {
    const Log& cases = log();
    const size_t count = classes.size();
    if (!cases.score.empty()) {
      return std::isnan(cases.score[i]) ? Prediction{}
                                        : Prediction::Score(cases.score[i]);
    }
    if (!cases.predicted.empty()) {
      const uint8_t label = cases.predicted[i];
      if (label == kNoClass) return {};
      if (count == 2) return Prediction::Flag(label == 0);
      return Prediction::Classes({chances_by_label[label].data(), count},
                                 label == 0);
    }
    if (cases.class_scores.empty()) return {};
    const double* chances = &cases.class_scores[i * count];
    if (std::isnan(chances[0])) return {};
    return Prediction::Classes({chances, count},
                               chances[0] >= config.flag_threshold);
  }

  bool Flagged(size_t i) const {
    const Prediction prediction = PredictionOf(i);
    return prediction.kind == Prediction::Kind::kScore
               ? prediction.score >= config.flag_threshold
               : prediction.flagged;
  }

  // What the scheduler may know of the read time; 0 for the mean of all.
  Micros ExpectedRead(size_t i) const {
    const Log& cases = log();
    if (!cases.expected.empty() && cases.expected[i] != kNoTime) {
      return {std::max<int64_t>(cases.expected[i], 1)};
    }
    return cases.procedure.empty()
               ? Micros{}
               : expected_by_procedure[cases.procedure.index[i]];
  }

  // Work over the readers' time from the first arrival to the last. None where
  // the cases come together, or while nobody is on duty.
  std::optional<double> Load() const;

  const Workload* workload;
  Config config;  // Its policy is set for each run.
  std::vector<Settings::UrgencyClass> classes;
  std::shared_ptr<const Staffing> staffing;
  uint64_t seed;
  std::vector<Micros> expected_by_procedure;
  // The chance of each class, given the predicted one.
  std::array<std::array<double, kMaxClasses>, kMaxClasses> chances_by_label;
  // The names of the settings that were estimated from the log.
  std::vector<std::string> estimated;
  std::vector<std::string> warnings;
};

// Ignores `settings.policy`. Reads the roster, if there is one.
absl::StatusOr<Scenario> MakeScenario(const Workload& workload,
                                      Settings settings);

// How `settings` say that a log is to be read.
ImportOptions ImportOptionsOf(const Settings& settings);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_SCENARIO_H_
