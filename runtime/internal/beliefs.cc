#include "runtime/internal/beliefs.h"

#include <algorithm>

namespace alphapoint::internal {
namespace {

// The scaled weight of a case that is of the first class with chance `p`, and
// otherwise of the last.
double RaiseTwo(double p, double floor) {
  return floor >= 1 ? floor : std::min(floor * (1 - p) + p, 1.0);
}

}  // namespace

Beliefs::Beliefs(const Config& settings, float* middles)
    : config(settings),
      routine(config.classes.back().weight),
      spread(config.classes[0].weight - routine),
      learns(config.learn_memory > 0),
      sure_looks(config.look_accuracy == 1),
      middles_(middles),
      wrong_look_((1 - config.look_accuracy) / (classes() - 1)),
      p_by_flag_{FlagProbability(config, false), FlagProbability(config, true)},
      first_threshold_(ThresholdAt(config.alphas[0])),
      levels_(std::max<size_t>(config.levels.size(), 1)) {
  for (size_t c = 0; c < classes(); ++c) {
    scaled_weights_[c] = (config.classes[c].weight - routine) / spread;
  }
  for (size_t i = 0; i < config.levels.size(); ++i) {
    floors_[i] = std::max(0.0, (config.levels[i].weight - routine) / spread);
    floored_levels_ += floors_[i] > 0;
  }
}

void Beliefs::CopyFrom(const Beliefs& other, uint32_t slots) {
  trust = other.trust;
  std::copy_n(other.middles_, slots * (classes() - 2), middles_);
}

double Beliefs::ThresholdAt(double alpha) const {
  const double factor = config.resume_factor;
  return (alpha - (factor - 1) * (1 - alpha)) / (factor * (1 - alpha)) *
         routine / spread;
}

Error Beliefs::CheckChances(std::span<const double> chances) const {
  double total = 0;
  for (double chance : chances) {
    if (Error error = CheckChance(chance); error != Error::kOk) return error;
    total += chance;
  }
  return chances.size() == classes() && total > 0 ? Error::kOk
                                                  : Error::kOutOfRange;
}

double Beliefs::Calibrate(double score) const {
  const auto& knots = config.calibration;
  const Knot* high = std::upper_bound(
      knots.begin(), knots.end(), score,
      [](double x, const Knot& knot) { return x < knot.score; });
  if (high == knots.begin()) return high->probability;
  const Knot* low = high - 1;
  if (high == knots.end()) return low->probability;
  const double along = (score - low->score) / (high->score - low->score);
  return std::min(
      high->probability,
      low->probability + along * (high->probability - low->probability));
}

// Shares what `top` leaves among the other classes, as the prediction does or
// else by prevalence, and returns p.
double Beliefs::StoreMiddles(const Slot& slot, double top,
                             const Prediction& prediction) const {
  const auto share = [&](size_t c) {
    return prediction.kind == Prediction::Kind::kClasses
               ? prediction.chances[c]
               : config.classes[c].prevalence;
  };
  double rest = 0;
  for (size_t c = 1; c < classes(); ++c) rest += share(c);
  double p = top;
  for (size_t c = 1; c + 1 < classes(); ++c) {
    const double chance = rest > 0 ? (1 - top) * (share(c) / rest) : 0;
    Middles(slot)[c - 1] = static_cast<float>(chance);
    p += chance * scaled_weights_[c];
  }
  return std::min(p, 1.0);
}

double Beliefs::Theta(const Slot& slot) const { return Scale(Posterior(slot)); }

double Beliefs::AfterUnsureLook(const Slot& slot, size_t seen) const {
  Chances chances = Posterior(slot);
  if (slot.theta_given) Update(chances, seen);
  return Scale(chances);
}

void Beliefs::Restore(Slot& slot, uint32_t looks, double theta) const {
  if (looks == 0) return;
  Finding finding = Finding::Posterior(theta);
  for (uint32_t c = 0; c < classes() && sure_looks; ++c) {
    if (scaled_weights_[c] == theta) finding = Finding::Class(c);
  }
  slot.looks = std::min<size_t>(looks, Looks(slot)) - 1;
  Observe(slot, finding);
}

Chances Beliefs::Prior(const Slot& slot) const {
  const size_t last = classes() - 1;
  Chances chances = {};
  double top = slot.p;
  double rest = 1;
  for (size_t c = 1; c < last; ++c) {
    chances[c] = Middles(slot)[c - 1];
    top -= chances[c] * scaled_weights_[c];
    rest -= chances[c];
  }
  // What rounding the middles leaves of a chance of 0 must not grow with looks.
  const double noise = last > 1 ? 2e-7 : 0;
  chances[0] = top > noise ? top : 0;
  chances[last] = rest - top > noise ? rest - top : 0;
  return chances;
}

Chances Beliefs::Posterior(const Slot& slot) const {
  if (slot.theta_given) {
    Chances given = {slot.theta};
    given[classes() - 1] = 1 - slot.theta;
    return given;
  }
  if (sure_looks && slot.looks > 0) {
    // A sure look is believed even where the prediction ruled its class out.
    Chances known = {};
    known[slot.seen] = 1;
    return known;
  }
  Chances chances = Prior(slot);
  for (int look = 0; look < slot.looks; ++look) {
    Update(chances, (slot.seen >> (kSeenBits * look)) & kSeenMask);
  }
  return chances;
}

double Beliefs::RaisePrior(const Slot& slot) const {
  const double floor = floors_[slot.level];
  return classes() == 2 ? RaiseTwo(slot.p, floor)
                        : Raise(Prior(slot), slot.p, floor);
}

double Beliefs::RaisePosterior(const Slot& slot) const {
  const double floor = floors_[slot.level];
  return classes() == 2 ? RaiseTwo(slot.theta, floor)
                        : Raise(Posterior(slot), slot.theta, floor);
}

// `p` is the scaled weight with no floor. The result is exactly that
// where the floor raises no class that the case may have, and exactly the floor
// where it raises them all. So cases of equal weight tie, and go by age.
double Beliefs::Raise(const Chances& chances, double p, double floor) const {
  double excess = 0;
  bool raised = false;
  for (size_t c = 0; c < classes(); ++c) {
    excess += chances[c] * std::max(scaled_weights_[c] - floor, 0.0);
    raised |= chances[c] > 0 && scaled_weights_[c] < floor;
  }
  return raised ? std::min(floor + excess, std::max(floor, 1.0)) : p;
}

void Beliefs::Update(Chances& chances, size_t seen) const {
  double total = 0;
  for (size_t c = 0; c < classes(); ++c) {
    total += chances[c] *= Likelihood(seen, c);
  }
  for (size_t c = 0; c < classes(); ++c) chances[c] /= total;
}

double Beliefs::Scale(const Chances& chances) const {
  double p = 0;
  for (size_t c = 0; c < classes(); ++c) p += chances[c] * scaled_weights_[c];
  return std::min(p, 1.0);
}

}  // namespace alphapoint::internal
