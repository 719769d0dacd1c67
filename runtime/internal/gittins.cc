// The index is found by Dinkelbach's method. Charge for time at some rate, and
// find the rule for stopping that makes the most profit. That rule's ratio of
// weight to time is a higher rate, unless the rate was the index already.
//
// The best rule comes from working back through all that the looks may find.
// Their order does not change the chances, so a state is just the set of
// findings so far. With 8 classes and 4 looks there are 165 such states before
// the last look, against 585 sequences.

#include "runtime/internal/gittins.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace alphapoint::internal {
namespace {

static_assert(kMaxLooks == 4, "a state holds three findings");

// What comes of reading on, times the chance of getting to do so.
struct Yield {
  double weight;
  double time;
};

// Up to three findings, in rising order. Each is a class plus 1, or 0 for none.
struct State {
  uint32_t a = 0;
  uint32_t b = 0;
  uint32_t c = 0;
};

class Search {
 public:
  // Only the next `looks` looks are used.
  Search(const Beliefs& beliefs, const Slot& slot, size_t looks)
      : classes_(beliefs.classes()),
        looks_(looks),
        wrong_(beliefs.Likelihood(0, 1)),
        extra_(beliefs.Likelihood(0, 0) - wrong_),
        boost_(looks > 1 ? extra_ / wrong_ : 0),
        joint_(beliefs.Posterior(slot)) {
    const double floor = beliefs.Weight(beliefs.Floor(slot.level));
    for (size_t c = 0; c < classes_; ++c) {
      weights_[c] = std::max(beliefs.config.classes[c].weight, floor);
      chance_ += joint_[c];
      weight_ += joint_[c] * weights_[c];
    }
    for (size_t i = 0; i < looks; ++i) {
      stretches_[i] = beliefs.Share(slot, slot.looks + i + 1) -
                      beliefs.Share(slot, slot.looks + i);
    }
    rest_ = 1 - beliefs.Share(slot, slot.looks + looks);
  }

  // Raises `rate`, which some rule achieves, to the index. So that the time is
  // certain, it stops short where another step could overrun kBudget.
  [[gnu::noinline]] double Improve(double rate) {
    Yield onward[kPairs];
    onward_ = onward;
    const size_t used =
        Place(looks_ > 2 ? classes_ : 0, looks_ > 1 ? classes_ : 0);
    for (rate_ = rate; work_ + alive_ + kStepWork <= kBudget;) {
      std::fill_n(onward, used + 1, Yield{});
      for (size_t c = 0; c < classes_; ++c) {
        margins_[c] = extra_ * (weights_[c] - rate_ * rest_);
      }
      work_ += kStepWork;
      alive_ = 0;
      const Yield best = Visit<0>({}, chance_, weight_);
      if (!(best.weight > rate_ * best.time * (1 + 1e-12))) break;
      rate_ = best.weight / best.time;
    }
    onward_ = nullptr;
    return rate_;
  }

 private:
  // Work is counted in states before the last look. A step costs about as much
  // as kStepWork of them besides.
  static constexpr int kStepWork = 20;
  static constexpr int kBudget = 560;

  static constexpr size_t kPairs = (kMaxClasses + 1) * (kMaxClasses + 2) / 2;

  static constexpr size_t Place(size_t low, size_t high) {
    return high * (high + 1) / 2 + low;
  }

  // What comes of reading on from `state`, which has kFound findings. `joint_`
  // has the chance of each class together with them, divided by the chance of
  // that many wrong looks. `chance` and `weight` are its sums.
  //
  // Each state is visited once, after all the states that it leads to.
  template <size_t kFound>
  Yield Visit(State state, double chance, double weight) {
    Yield total = {};
    if (kFound + 1 == looks_) {
      total = AfterLastLook(chance, weight);
    } else if constexpr (kFound + 1 < kMaxLooks) {
      for (uint32_t seen = std::max(state.c, uint32_t{1}); seen <= classes_;
           ++seen) {
        Branch<kFound + 1>({state.b, state.c, seen}, chance, weight);
      }
      const Yield& onward = onward_[Place(state.b, state.c)];
      total = {wrong_ * onward.weight, wrong_ * onward.time};
    }
    total.time += chance * stretches_[kFound];
    return total;
  }

  // Visits `state`, whose last finding is new. If reading on from it pays, that
  // counts for each state that is one finding short of it.
  template <size_t kFound>
  void Branch(State state, double chance, double weight) {
    const auto [a, b, c] = state;
    const bool last = kFound + 1 == looks_;
    if (last && (given_up_[Place(b, c)] >> a & 1) != 0) return;
    const double before = joint_[c - 1];
    const double added = before * boost_;
    joint_[c - 1] = before + added;
    const Yield rest =
        Visit<kFound>(state, chance + added, weight + added * weights_[c - 1]);
    joint_[c - 1] = before;
    if (!(rest.weight > rate_ * rest.time)) {
      given_up_[Place(b, c)] |= 1U << a;
      return;
    }
    alive_ += last;
    const auto credit = [&](uint32_t low, uint32_t high) {
      onward_[Place(low, high)].weight += rest.weight;
      onward_[Place(low, high)].time += rest.time;
    };
    if (kFound > 2) credit(b, c);
    if (kFound > 1 && b > a) credit(a, c);
    if (c > b) credit(a, b);
  }

  // After the last look, the case is finished if it weighs enough for the rest.
  Yield AfterLastLook(double chance, double weight) {
    ++work_;
    const double loss = wrong_ * (rate_ * rest_ * chance - weight);
    double findings = 0;
    double named = 0;
    double named_weight = 0;
    for (size_t c = 0; c < classes_; ++c) {
      if (joint_[c] * margins_[c] > loss) {
        findings += wrong_;
        named += joint_[c];
        named_weight += joint_[c] * weights_[c];
      }
    }
    return {findings * weight + extra_ * named_weight,
            (findings * chance + extra_ * named) * rest_};
  }

  const size_t classes_;
  const size_t looks_;
  const double wrong_;  // The chance that a look names any one wrong class.
  const double extra_;  // How much likelier it is to name the true one.
  const double boost_;  // What naming a class adds to its odds, as a share.
  Chances joint_;
  Chances weights_;
  double chance_ = 0;
  double weight_ = 0;
  double stretches_[kMaxLooks];  // The share of the read before each look.
  double rest_;                  // And after the last.
  double rate_ = 0;
  Chances margins_;  // What naming each class adds to the profit of the rest.
  int work_ = 0;
  int alive_ = 0;  // States that the next step will have to work out again.
  // What the findings that may follow a state yield. Both of these arrays go by
  // the Place of a state's last two findings.
  Yield* onward_ = nullptr;
  // Bit `a` marks a state in which it does not pay to read on. At a higher rate
  // it pays still less, so later steps skip it.
  uint16_t given_up_[kPairs] = {};
};

}  // namespace

double GittinsIndex(const Beliefs& beliefs, const Slot& slot) {
  const double never_stopping = beliefs.Weight(beliefs.FlooredPosterior(slot)) /
                                (1 - beliefs.Share(slot, slot.looks));
  const size_t left = beliefs.Looks(slot) - slot.looks;
  const bool settled =
      slot.looks > 0 && beliefs.sure_looks && !slot.theta_given;
  if (settled || left == 0) return never_stopping;

  // After one sure look, the others have nothing to add.
  const size_t looks = beliefs.sure_looks ? 1 : left;
  // The best rule for two looks is cheap to find, and saves most of the steps.
  const double start = looks > 2
                           ? Search(beliefs, slot, 2).Improve(never_stopping)
                           : never_stopping;
  return Search(beliefs, slot, looks).Improve(start);
}

}  // namespace alphapoint::internal
