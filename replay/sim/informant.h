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
        told_(strategy.told),
        config_(scenario.config) {
    config_.policy = strategy.policy;
    for (size_t c = 0; c < kMaxClasses; ++c) certain_[c][c] = 1;
    if (told_ == Told::kNoResumeCost) config_.resume_factor = 1;
    if (told_ >= Told::kTrueScores) {
      config_.calibration = {};
      config_.learn_memory = 0;
    }
    if (oracle()) {
      config_.look_accuracy = 1;
      config_.max_wait = kMaxTime;
    }
  }

  const Config& config() const { return config_; }

  // One who knows all has nothing to look for, and may leave any read.
  bool looks() const { return told_ != Told::kTruthsAndTimes; }

  bool ScoredLate(size_t i) const {
    return !oracle() && !log_.scored_at.empty() &&
           log_.scored_at[i] > log_.arrival[i];
  }

  Prediction Score(size_t i) const {
    if (told_ < Told::kTrueScores) return scenario_.PredictionOf(i);
    return Prediction::Classes(
        {certain_[log_.truth[i]].data(), config_.classes.size()},
        log_.truth[i] == 0);
  }

  Case OnArrival(size_t i) const {
    return {
        .prediction = ScoredLate(i) ? Prediction{} : Score(i),
        .stat = !oracle() && !log_.stat.empty() && log_.stat[i] != 0,
        .expected_read = told_ == Told::kTruthsAndTimes
                             ? Micros{std::max<int64_t>(log_.read[i], 1)}
                             : scenario_.ExpectedRead(i),
        .alpha = OwnAlpha(i),
    };
  }

  // 0 where the case has none.
  double OwnAlpha(size_t i) const {
    return log_.alpha.empty() || std::isnan(log_.alpha[i]) ? 0 : log_.alpha[i];
  }

  // Depends on the seed and the case's id alone, so that every policy, and
  // every order of the rows, meets the same looks. `look` counts from 0.
  Finding AtLook(size_t i, uint32_t look) const {
    if (!oracle() && !log_.posterior.empty() &&
        !std::isnan(log_.posterior[i])) {
      return Finding::Posterior(log_.posterior[i]);
    }
    return Finding::Class(config_.look_accuracy == 1 ? log_.truth[i]
                                                     : UnsureLook(i, look));
  }

  uint32_t OnFinish(size_t i) const { return log_.truth[i]; }

 private:
  using Told = Strategy::Told;

  bool oracle() const { return told_ >= Told::kTruths; }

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
  const Told told_;
  Config config_;
  std::array<std::array<double, kMaxClasses>, kMaxClasses> certain_ = {};
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_INFORMANT_H_
