// What the scheduler estimates as it goes, each in constant time and space.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_ESTIMATES_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_ESTIMATES_H_

#include <cstdint>

#include "runtime/types.h"

namespace alphapoint::internal {

// Corrects the classifier by the truths of finished reads.
//
// A "claim" is the chance of urgency that the classifier gave, and its error is
// the truth, 0 or 1, less the claim. This fits a straight line to the errors by
// least squares, with old reads counting for less and less. A flag makes only
// two claims, so its line just joins the two observed rates. For a classifier
// that has died, the corrected chance is the prevalence whatever the claim.
struct Trust {
  void Learn(double claim, bool urgent, double memory);
  double Correct(double claim) const;
  // Whether some reads could have given these sums, so that a fit exists.
  bool Plausible() const {
    return reads >= 0 && reads <= 2e9 && claims >= 0 && squares >= 0 &&
           claims * claims <= reads * squares * (1 + 1e-9) + 1e-9;
  }

  // Fading sums of 1, the claim, its square, the error, and claim times error.
  double reads = 0;
  double claims = 0;
  double squares = 0;
  double errors = 0;
  double products = 0;
  // The line in use. It moves to the fit only when they differ significantly,
  // because each move reorders waiting cases against new ones with their flag.
  double intercept = 0;
  double slope = 0;
};

// How busy the readers are: the expected work that has arrived lately, divided
// by the time that they had to do it in.
struct Load {
  void AddArrival(Micros work, Micros gap, uint32_t readers);
  // Below 1. It is 0 while all cases have come together.
  double value() const;

  double work_minutes = 0;
  double reader_minutes = 0;
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_ESTIMATES_H_
