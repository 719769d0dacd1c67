// All that a simulated scheduler is told of a case. Nothing else in the replay
// passes it a truth or a read time, so this is the place to check for peeking.

#ifndef ALPHAPOINT_REPLAY_SIM_INFORMANT_H_
#define ALPHAPOINT_REPLAY_SIM_INFORMANT_H_

#include <algorithm>
#include <array>
#include <cmath>

#include "replay/sim/random.h"
#include "replay/sim/scenario.h"
#include "replay/sim/simulate.h"
#include "runtime/events.h"

namespace alphapoint {

class Informant {
 public:
  Informant(const Scenario& scenario, const Strategy& strategy)
      : scenario_(scenario),
        log_(scenario.log()),
        predictor_(*scenario.predictor),
        told_(strategy.told),
        results_take_time_(!strategy.prompt && !oracle() &&
                           !(log_.scored_at.empty() && log_.devices.empty())),
        // On turns, a case has no length until it fills one.
        knows_lengths_(told_ == Told::kTruthsAndTimes &&
                       !scenario.staffing->turns()),
        config_(scenario.config) {
    for (uint32_t c = 0; c < kMaxClasses; ++c) findings_[c] = Finding::Class(c);
    config_.policy = strategy.policy;
    if (told_ == Told::kNoResumeCost) config_.resume_factor = 1;
    if (told_ >= Told::kTrueScores) {
      config_.calibration = {};
      config_.learn_memory = 0;
    }
    if (oracle()) {
      config_.look_accuracy = 1;
      config_.max_wait = kMaxTime;
      for (size_t k = 0; k < config_.levels.size(); ++k) {
        config_.levels[k].target = kMaxTime;
      }
    }
  }

  const Config& config() const { return config_; }

  bool oracle() const { return told_ >= Told::kTruths; }

  // One who knows all has nothing to look for, and may leave any read.
  bool looks() const { return told_ != Told::kTruthsAndTimes; }

  // When the case's next result after `now` comes, or else kNoTime.
  int64_t NextResult(size_t i, int64_t now) const {
    return results_take_time_ ? predictor_.NextResult(i, now) : kNoTime;
  }

  // What the results that have come by `now` say. It may point into `room`.
  // Inlined, this answer is built piecemeal and then copied, which stalls the
  // processor.
  [[gnu::noinline]] Prediction Score(size_t i, int64_t now,
                                     Chances& room) const {
    if (told_ >= Told::kTrueScores) return Truth(i, now, room);
    return predictor_.Predict(
        i, results_take_time_ ? now : LogPredictor::kEventually, room);
  }

  Case OnArrival(size_t i, Chances& room) const {
    return {
        .prediction = Score(i, log_.arrival[i], room),
        .stat = !oracle() && !log_.stat.empty() && log_.stat[i] != 0,
        .expected_read = knows_lengths_
                             ? Micros{std::max<int64_t>(log_.read[i], 1)}
                             : predictor_.ExpectedRead(i),
        .alpha = OwnAlpha(i),
        .level = scenario_.LevelOf(i),
        .section = scenario_.SectionOf(i),
    };
  }

  // 0 where the case has none.
  double OwnAlpha(size_t i) const {
    return log_.alpha.empty() || std::isnan(log_.alpha[i]) ? 0 : log_.alpha[i];
  }

  // What the reader makes of a case at its look number `look`, from 0. It
  // depends on the seed and the case's id alone, so that every policy, and
  // every order of the rows, meets the same looks.
  Finding AtLook(size_t i, uint32_t look) const {
    if (!oracle() && !log_.posterior.empty() &&
        !std::isnan(log_.posterior[i])) {
      return Finding::Posterior(log_.posterior[i]);
    }
    return findings_[config_.look_accuracy == 1 ? log_.truth[i]
                                                : UnsureLook(i, look)];
  }

  uint32_t OnFinish(size_t i) const { return log_.truth[i]; }

 private:
  using Told = Strategy::Told;

  // A faultless AI is no faster than the real one: it speaks when the case's
  // first result comes, and on arrival if the case never gets one.
  [[gnu::noinline]] Prediction Truth(size_t i, int64_t now,
                                     Chances& room) const {
    if (NextResult(i, now) != kNoTime && !AnyResultBy(i, now)) return {};
    room = {};
    room[log_.truth[i]] = 1;
    return Prediction::Classes({room.data(), config_.classes.size()},
                               log_.truth[i] == 0);
  }

  bool AnyResultBy(size_t i, int64_t now) const {
    if (log_.devices.empty()) return false;
    for (size_t k = 0; k < scenario_.model->devices().size(); ++k) {
      if (predictor_.Result(k, i, now).kind != Prediction::Kind::kNone) {
        return true;
      }
    }
    return false;
  }

  [[gnu::noinline]] uint32_t UnsureLook(size_t i, uint32_t look) const {
    Random random(scenario_.seed, Stream::kLooks, scenario_.workload->Id(i));
    uint32_t seen = 0;
    for (uint32_t k = 0; k <= look; ++k) {
      seen = random.NoisyClass(log_.truth[i], config_.classes.size(),
                               config_.look_accuracy);
    }
    return seen;
  }

  const Scenario& scenario_;
  const Log& log_;
  const LogPredictor& predictor_;
  const Told told_;
  const bool results_take_time_;
  const bool knows_lengths_;
  Config config_;
  std::array<Finding, kMaxClasses> findings_;  // By the class that is seen.
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_INFORMANT_H_
