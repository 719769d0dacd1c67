#include "runtime/internal/model.h"

#include <algorithm>

namespace alphapoint::internal {
namespace {

// The scaled weight of a case that is of the first class with chance `p`, and
// otherwise of the last.
double RaiseTwo(double p, double floor) {
  return floor >= 1 ? floor : std::min(floor * (1 - p) + p, 1.0);
}

}  // namespace

Model::Model(const Config& settings, float* middles)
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
  }
}

void Model::CopyFrom(const Model& other, uint32_t slots) {
  trust = other.trust;
  std::copy_n(other.middles_, slots * (classes() - 2), middles_);
}

double Model::ThresholdAt(double alpha) const {
  const double factor = config.resume_factor;
  return (alpha - (factor - 1) * (1 - alpha)) / (factor * (1 - alpha)) *
         routine / spread;
}

Error Model::CheckChances(std::span<const double> chances) const {
  double total = 0;
  for (double chance : chances) {
    if (Error error = CheckChance(chance); error != Error::kOk) return error;
    total += chance;
  }
  return chances.size() == classes() && total > 0 ? Error::kOk
                                                  : Error::kOutOfRange;
}

double Model::Calibrate(double score) const {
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
double Model::StoreMiddles(const Slot& slot, double top,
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

double Model::Theta(const Slot& slot) const { return Scale(Posterior(slot)); }

double Model::AfterUnsureLook(const Slot& slot, size_t seen) const {
  Belief belief = Posterior(slot);
  if (slot.theta_given) Update(belief, seen);
  return Scale(belief);
}

void Model::Restore(Slot& slot, uint32_t looks, double theta) const {
  if (looks == 0) return;
  Finding finding = Finding::Posterior(theta);
  for (uint32_t c = 0; c < classes() && sure_looks; ++c) {
    if (scaled_weights_[c] == theta) finding = Finding::Class(c);
  }
  slot.looks = std::min<size_t>(looks, Looks(slot)) - 1;
  Observe(slot, finding);
}

Belief Model::Prior(const Slot& slot) const {
  const size_t last = classes() - 1;
  Belief belief = {};
  double top = slot.p;
  double rest = 1;
  for (size_t c = 1; c < last; ++c) {
    belief[c] = Middles(slot)[c - 1];
    top -= belief[c] * scaled_weights_[c];
    rest -= belief[c];
  }
  // What rounding the middles leaves of a chance of 0 must not grow with looks.
  const double noise = last > 1 ? 2e-7 : 0;
  belief[0] = top > noise ? top : 0;
  belief[last] = rest - top > noise ? rest - top : 0;
  return belief;
}

Belief Model::Posterior(const Slot& slot) const {
  if (slot.theta_given) {
    Belief given = {slot.theta};
    given[classes() - 1] = 1 - slot.theta;
    return given;
  }
  if (sure_looks && slot.looks > 0) {
    // A sure look is believed even where the prediction ruled its class out.
    Belief known = {};
    known[slot.seen] = 1;
    return known;
  }
  Belief belief = Prior(slot);
  for (int look = 0; look < slot.looks; ++look) {
    Update(belief, (slot.seen >> (kSeenBits * look)) & kSeenMask);
  }
  return belief;
}

double Model::RaisePrior(const Slot& slot) const {
  const double floor = floors_[slot.level];
  return classes() == 2 ? RaiseTwo(slot.p, floor)
                        : Raise(Prior(slot), slot.p, floor);
}

double Model::RaisePosterior(const Slot& slot) const {
  const double floor = floors_[slot.level];
  return classes() == 2 ? RaiseTwo(slot.theta, floor)
                        : Raise(Posterior(slot), slot.theta, floor);
}

// `p` is the belief's scaled weight with no floor. The result is exactly that
// where the floor raises no class that the case may have, and exactly the floor
// where it raises them all. So cases of equal weight tie, and go by age.
double Model::Raise(const Belief& belief, double p, double floor) const {
  double excess = 0;
  bool raised = false;
  for (size_t c = 0; c < classes(); ++c) {
    excess += belief[c] * std::max(scaled_weights_[c] - floor, 0.0);
    raised |= belief[c] > 0 && scaled_weights_[c] < floor;
  }
  return raised ? std::min(floor + excess, std::max(floor, 1.0)) : p;
}

void Model::Update(Belief& belief, size_t seen) const {
  double total = 0;
  for (size_t c = 0; c < classes(); ++c) {
    total += belief[c] *= Likelihood(seen, c);
  }
  for (size_t c = 0; c < classes(); ++c) belief[c] /= total;
}

double Model::Scale(const Belief& belief) const {
  double p = 0;
  for (size_t c = 0; c < classes(); ++c) p += belief[c] * scaled_weights_[c];
  return std::min(p, 1.0);
}

}  // namespace alphapoint::internal
