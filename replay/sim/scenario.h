// All that is needed to replay a log: its cases, its readers and the fitted
// model. A scenario estimates nothing. prepare.h makes one.

#ifndef ALPHAPOINT_REPLAY_SIM_SCENARIO_H_
#define ALPHAPOINT_REPLAY_SIM_SCENARIO_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "model/model.h"
#include "proto/config.pb.h"
#include "replay/fit/log_predictor.h"
#include "replay/sim/staffing.h"
#include "replay/sim/workload.h"
#include "runtime/config.h"
#include "runtime/events.h"

namespace alphapoint {

// Some sections, and their work over the time of all readers who read any.
struct SectionLoad {
  std::vector<std::string> names;
  double load = 0;
};

// Copies share the large parts, so they are cheap. A copy's `config` and
// `follow` may be changed, to replay a variant.
struct Scenario {
  const Log& log() const { return workload->log; }
  size_t size() const { return workload->size(); }

  // The same cases and readers under other fitted settings. Settings that
  // describe the log or the readers are ignored.
  absl::StatusOr<Scenario> With(const Settings& fitted) const;

  // The cases from `begin` up to `end`, which is above it, under the same
  // settings. A roster file keeps the whole log's clock. Turns, typical reads
  // and logged shifts come from the slice alone, so no other case affects it.
  absl::StatusOr<Scenario> Slice(size_t begin, size_t end) const;

  // An index into `levels`, or kLowestLevel where there are none.
  uint32_t LevelOf(size_t i) const {
    return level_by_name[log().level.empty() ? 0 : log().level.index[i]];
  }
  // An index into `sections`, or kNoSection.
  uint32_t SectionOf(size_t i) const {
    return sections.empty() ? kNoSection
                            : section_by_name[log().section.index[i]];
  }
  // Whether there are sections, and some case is in none of them.
  bool HasSectionless() const {
    return section_by_name.size() > sections.size();
  }

  // What a minute of the case's turnaround truly costs.
  double Weight(size_t i) const {
    const double weight = config.classes[log().truth[i]].weight;
    return levels.empty() ? weight
                          : std::max(weight, config.levels[LevelOf(i)].weight);
  }

  // What the AI says of a case in the end. The answer may point into `room`.
  Prediction PredictionOf(size_t i, Chances& room) const {
    return predictor->Predict(i, LogPredictor::kEventually, room);
  }
  bool HasPrediction(size_t i) const { return predictor->Scored(i); }
  bool Flagged(size_t i) const {
    return log().score.empty() ? predictor->Flagged(i)
                               : log().score[i] >= config.flag_threshold;
  }

  // When the case's last result comes, or its arrival if that is later.
  int64_t ScoredAt(size_t i) const;
  bool ScoredLate(size_t i) const {
    return predictor->NextResult(i, log().arrival[i]) != kNoTime;
  }
  bool AnyScoredLate() const;

  // What the scheduler may know of the read time; 0 for the mean of all.
  Micros ExpectedRead(size_t i) const { return predictor->ExpectedRead(i); }

  // Work over what the readers could do from the first arrival to the last.
  // None where the cases come together, or while nobody is on duty.
  std::optional<double> Load() const;

  // Each section, and each set that a reader covers, has a load of its own, and
  // this is the highest. None on turns, and without sections.
  std::optional<SectionLoad> BusiestSections() const;

  std::shared_ptr<const Workload> workload;
  std::shared_ptr<const Staffing> staffing;
  // Empty unless a roster, a flag or turns call on the log's column.
  std::vector<std::string> sections;
  std::vector<uint32_t> section_by_name;

  Settings settings;  // Fitted. All that follows is made from them.
  std::shared_ptr<const Model> model;
  std::shared_ptr<const LogPredictor> predictor;
  Config config;  // Its policy is set for each run.
  std::vector<Settings::UrgencyClass> classes;
  std::vector<Settings::Level> levels;
  std::vector<uint32_t> level_by_name;
  double follow = 1;
  uint64_t seed = 0;

  // The names of the settings that were estimated from the log.
  std::vector<std::string> estimated;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_SCENARIO_H_
