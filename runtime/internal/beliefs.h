// What the scheduler believes of a case: from predictions and findings to
// chances and expected weights.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_BELIEFS_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_BELIEFS_H_

#include <algorithm>
#include <array>
#include <cstddef>

#include "runtime/config.h"
#include "runtime/events.h"
#include "runtime/internal/estimates.h"
#include "runtime/internal/slot.h"

namespace alphapoint::internal {

// A chance for each class.
using Chances = std::array<double, kMaxClasses>;

inline Error CheckChance(double x) {
  if (x >= 0 && x <= 1) return Error::kOk;
  return __builtin_isnan(x) ? Error::kNotANumber : Error::kOutOfRange;
}

class Beliefs {
 public:
  // `middles` has room for the chances of 6 classes for each slot. The first
  // and last classes' chances follow from those and p, so two need no room.
  Beliefs(const Config& settings, float* middles);

  Error Check(const Prediction& prediction) const {
    if (prediction.rank > kUnflaggedRank && prediction.rank != kNoRank) {
      return Error::kOutOfRange;
    }
    return prediction.kind == Prediction::Kind::kClasses
               ? CheckChances(prediction.chances)
               : CheckChance(prediction.score);
  }
  Error Check(const Finding& finding) const {
    if (!finding.class_index) return CheckChance(finding.posterior);
    return *finding.class_index < classes() ? Error::kOk : Error::kOutOfRange;
  }

  // These take checked values.
  void Predict(Slot& slot, const Prediction& prediction) const;
  void Observe(Slot& slot, const Finding& finding) const;
  // Gives a case that has had no look the `theta` that `looks` of them left.
  void Restore(Slot& slot, uint32_t looks, double theta) const;

  // Takes over what `other` has learnt, and knows of its first `slots` slots.
  void CopyFrom(const Beliefs& other, uint32_t slots);

  // After the slot's looks so far.
  Chances Posterior(const Slot& slot) const;

  // The chance that a look at a case of class `truth` names class `seen`.
  double Likelihood(size_t seen, size_t truth) const {
    return seen == truth ? config.look_accuracy : wrong_look_;
  }

  size_t classes() const { return config.classes.size(); }
  double Weight(double p) const { return routine + spread * p; }

  // A configuration with no levels has one, with no floor and no target.
  uint32_t levels() const { return levels_; }
  Micros Target(uint32_t level) const { return config.levels[level].target; }

  // These four are weights, scaled as a slot's `p` is. They are above 1 where a
  // level outweighs the most urgent class.
  double Floor(uint32_t level) const { return floors_[level]; }
  // What a late case competes at: twice the least that it can weigh.
  double LateWeight(uint32_t level) const {
    return (2 * std::max(config.levels[level].weight, routine) - routine) /
           spread;
  }
  // A slot's `p` and `theta`, once each class is raised to the level's floor.
  double FlooredPrior(const Slot& slot) const {
    return HasFloor(slot) ? RaisePrior(slot) : slot.p;
  }
  double FlooredPosterior(const Slot& slot) const {
    return HasFloor(slot) ? RaisePosterior(slot) : slot.theta;
  }

  size_t Looks(const Slot& slot) const {
    return slot.alpha > 0 ? 1 : config.alphas.size();
  }
  // The share of the read that is done at its look number `look`, from 1.
  // Before the first that is 0, and after the last it is 1.
  double Share(const Slot& slot, size_t look) const {
    if (look == 0) return 0;
    if (look > Looks(slot)) return 1;
    return slot.alpha > 0 ? slot.alpha : config.alphas[look - 1];
  }

  // The same at the slot's latest look, or else at its first.
  double LastShare(const Slot& slot) const {
    return Share(slot, std::max<size_t>(slot.looks, 1));
  }

  // The p above which an unopened case goes before a routine one that was set
  // aside at the share `alpha`. It is β where resuming costs nothing.
  double ThresholdAt(double alpha) const;
  double RoutineThreshold(const Slot& slot) const {
    if (!(slot.alpha > 0) && slot.looks <= 1) [[likely]] {
      return first_threshold_;
    }
    return ThresholdAt(LastShare(slot));
  }

  const Config config;
  const double routine;  // ω1, the least weight.
  const double spread;   // Δ.
  const bool learns;
  const bool sure_looks;
  Trust trust;

 private:
  static constexpr int kSeenBits = 3;
  static constexpr unsigned kSeenMask = (1 << kSeenBits) - 1;

  Error CheckChances(std::span<const double> chances) const;
  double Calibrate(double score) const;
  double Claim(const Prediction& prediction) const;
  double StoreMiddles(const Slot& slot, double top,
                      const Prediction& prediction) const;
  double Theta(const Slot& slot) const;
  double AfterUnsureLook(const Slot& slot, size_t seen) const;
  double Scale(const Chances& chances) const;
  bool HasFloor(const Slot& slot) const {
    return floored_levels_ > 0 && slot.level < floored_levels_;
  }
  Chances Prior(const Slot& slot) const;
  double RaisePrior(const Slot& slot) const;
  double RaisePosterior(const Slot& slot) const;
  double Raise(const Chances& chances, double p, double floor) const;
  void Update(Chances& chances, size_t seen) const;
  float* Middles(const Slot& slot) const {
    return middles_ + size_t{slot.handle.slot()} * (classes() - 2);
  }

  float* const middles_;
  const double wrong_look_;
  const double p_by_flag_[2];
  const double first_threshold_;
  const uint32_t levels_;
  uint32_t floored_levels_ = 0;  // Those above the routine weight.
  Chances scaled_weights_ = {};
  double floors_[kMaxLevels] = {};
};

// The chance of class 0, before learning.
inline double Beliefs::Claim(const Prediction& prediction) const {
  switch (prediction.kind) {
    case Prediction::Kind::kFlag:
      return p_by_flag_[prediction.flagged];
    case Prediction::Kind::kScore:
      return config.calibration.empty() ? prediction.score
                                        : Calibrate(prediction.score);
    case Prediction::Kind::kClasses: {
      double total = 0;
      for (double chance : prediction.chances) total += chance;
      return prediction.chances[0] / total;
    }
    default:
      return config.classes[0].prevalence;
  }
}

inline void Beliefs::Predict(Slot& slot, const Prediction& prediction) const {
  const bool scored = prediction.kind != Prediction::Kind::kNone;
  double top = Claim(prediction) + 0.0;  // -0 would sort by its sign bit.
  slot.claim = scored ? static_cast<float>(top) : -1;
  if (learns && scored) top = trust.Correct(top);
  slot.p = classes() == 2 ? top : StoreMiddles(slot, top, prediction);
  slot.flagged = prediction.kind == Prediction::Kind::kScore
                     ? prediction.score >= config.flag_threshold
                     : scored && prediction.flagged;
  slot.fixed_rank = prediction.rank;
  if (slot.looks == 0) {
    slot.theta = slot.p;
  } else if (!slot.theta_given) {
    slot.theta = Theta(slot);
  }
}

inline void Beliefs::Observe(Slot& slot, const Finding& finding) const {
  if (slot.looks == 0 || slot.looks < Looks(slot)) ++slot.looks;
  if (!finding.class_index) {
    slot.theta = finding.posterior + 0.0;
    slot.theta_given = true;
    return;
  }
  const uint32_t seen = *finding.class_index;
  if (sure_looks) {
    slot.seen = seen;
    slot.theta = scaled_weights_[seen];
    slot.theta_given = false;
    return;
  }
  const int shift = kSeenBits * (slot.looks - 1);
  slot.seen = (slot.seen & ~(kSeenMask << shift)) | seen << shift;
  slot.theta = AfterUnsureLook(slot, seen);
}

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_BELIEFS_H_
