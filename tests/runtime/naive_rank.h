// How the naive model compares two cases: the ranks and switch tests of
// docs/policies.md, in plain weights. It shares no code with the runtime.

#ifndef ALPHAPOINT_TESTS_RUNTIME_NAIVE_RANK_H_
#define ALPHAPOINT_TESTS_RUNTIME_NAIVE_RANK_H_

#include "runtime/config.h"
#include "tests/runtime/naive_case.h"

namespace alphapoint::naive {

// A case as it competes: for what it is, or as a late case.
struct Bid {
  const Study* study = nullptr;
  bool late = false;
};

class Judge {
 public:
  explicit Judge(const Config& config)
      : policy(config.policy), config_(config) {}

  // The expected weight, with the level's floor, after the looks so far.
  double Weight(Bid bid) const;

  bool Outranks(Bid a, Bid b);

  // Whether the policy leaves `opened` for `other`, but for a cost to resume.
  bool GoesBefore(Bid other, Bid opened);

  // a > b, for numbers that the runtime may round otherwise.
  bool Above(double a, double b);

  Policy policy;

  // Set by a choice that the rules leave open, as where it turns on rounding.
  bool unsettled = false;

 private:
  // Cases go by `group`, then `value`, then `tie`, each from high to low.
  struct Standing {
    bool group = false;
    double value = 0;
    int tie = 0;
    bool exact = false;  // `value` is one of the configuration's, or twice one.
  };

  double Unscaled(double p) const;
  double PriorWeight(const Study& study) const;
  bool IsRaised(Bid bid) const;
  bool IsPlain(Bid bid) const;
  bool AreAlike(Bid a, Bid b) const;
  Standing StandingOf(Bid bid) const;
  double PlainRank(const Study& study) const;
  bool AboveBeta(Bid next, Bid opened);

  const Config& config_;
};

}  // namespace alphapoint::naive

#endif  // ALPHAPOINT_TESTS_RUNTIME_NAIVE_RANK_H_
