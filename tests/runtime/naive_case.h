// One case in the naive model: all that was said of it, and the textbook
// formulas over that.

#ifndef ALPHAPOINT_TESTS_RUNTIME_NAIVE_CASE_H_
#define ALPHAPOINT_TESTS_RUNTIME_NAIVE_CASE_H_

#include <vector>

#include "runtime/config.h"
#include "runtime/events.h"

namespace alphapoint::naive {

using Chances = std::vector<double>;

// Expected weight, from 0 for the least class's to 1 for the greatest's.
double Scaled(const Config& config, const Chances& chances);

// No class counts for less than `floor`.
double ExpectedWeight(const Config& config, const Chances& chances,
                      double floor);

struct Study {
  void SetOrder(const Config& config, Order order);
  void Predict(const Config& config, const Prediction& prediction);
  // Takes the chance of class 0 that gives `p`: the rules leave learning open.
  void Learn(const Config& config, double p);
  void Observe(const Finding& finding);
  Chances Posterior(const Config& config) const;

  Level LevelOf(const Config& config) const;
  double Floor(const Config& config) const;  // The least that it can weigh.
  double LastAlpha() const;                  // The first, before any look.
  uint32_t FlagRank() const;

  // In weight a whole read, by bisection on the rate at which to retire.
  double GittinsIndex(const Config& config) const;

  CaseHandle handle;
  Micros arrival;
  Micros expected;
  std::vector<double> alphas;
  bool stat = false;
  uint32_t level = 0;
  uint32_t section = kNoSection;
  bool flagged = false;
  uint8_t rank = kNoRank;
  Chances prior;
  Chances otherwise;  // The prior, given that the case is not urgent.
  std::vector<Finding> findings;
  CaseState state;
  double index = 0;  // GittinsIndex, which is slow, as of the last change.
};

}  // namespace alphapoint::naive

#endif  // ALPHAPOINT_TESTS_RUNTIME_NAIVE_CASE_H_
