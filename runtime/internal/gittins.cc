#include "runtime/internal/gittins.h"

#include <algorithm>

namespace alphapoint::internal {
namespace {

struct Yield {
  double weight = 0;
  double time = 0;
};

// What comes of reading on from look number `look`, and going past each later
// look only where that earns more than `rate`. `joint` is the chance of each
// class together with the findings so far. Recurses once for each look left.
Yield ReadOn(const Model& model, const Slot& slot, size_t look,
             const Belief& joint, double rate) {
  double chance = 0;
  double weight = 0;
  for (size_t c = 0; c < model.classes(); ++c) {
    chance += joint[c];
    weight += joint[c] * std::max(model.config.classes[c].weight,
                                  model.Weight(model.Floor(slot.level)));
  }
  const double done = model.Share(slot, look);
  if (look == model.Looks(slot) || chance == 0) {
    return {weight, chance * (1 - done)};
  }
  Yield total = {0, chance * (model.Share(slot, look + 1) - done)};
  for (size_t seen = 0; seen < model.classes(); ++seen) {
    Belief after;
    for (size_t c = 0; c < model.classes(); ++c) {
      after[c] = joint[c] * model.Likelihood(seen, c);
    }
    const Yield rest = ReadOn(model, slot, look + 1, after, rate);
    if (rest.weight > rate * rest.time) {
      total.weight += rest.weight;
      total.time += rest.time;
    }
  }
  return total;
}

}  // namespace

// Dinkelbach's method: the best rule at one rate has a ratio that is a better
// rate, until it is the index. It starts from the rule that never stops.
double GittinsIndex(const Model& model, const Slot& slot) {
  double rate = model.Weight(model.FlooredPosterior(slot)) /
                (1 - model.Share(slot, slot.looks));
  const bool settled =
      slot.looks > 0 && model.config.look_accuracy == 1 && !slot.theta_given;
  if (settled || slot.looks == model.Looks(slot)) return rate;

  // It converges faster than linearly; the cap only makes the time certain.
  constexpr int kMaxSteps = 16;
  const Belief belief = model.Posterior(slot);
  for (int step = 0; step < kMaxSteps; ++step) {
    const Yield best = ReadOn(model, slot, slot.looks, belief, rate);
    if (!(best.weight > rate * best.time * (1 + 1e-12))) break;
    rate = best.weight / best.time;
  }
  return rate;
}

}  // namespace alphapoint::internal
