// What the scheduler estimates as it goes, each in constant time and space.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_ESTIMATES_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_ESTIMATES_H_

#include <cstdint>

#include "runtime/types.h"

namespace alphapoint::internal {

// How far the classifier deserves trust: a least-squares line through its
// errors (truth less claimed chance), over the claims, with old reads fading.
// A flag has two claims, so the line is then its two observed error rates. For
// a classifier that has died, the corrected chance is flat at the prevalence.
struct Trust {
  void Learn(double claim, bool urgent, double memory);
  double Correct(double claim) const;
  // Whether some reads could have given these sums, so that a fit exists.
  bool Plausible() const {
    return reads >= 0 && reads <= 2e9 && claims >= 0 && squares >= 0 &&
           claims * claims <= reads * squares * (1 + 1e-9) + 1e-9;
  }

  double reads = 0;
  double claims = 0;
  double squares = 0;
  double errors = 0;
  double products = 0;
  // The line in use. It follows the fit only on a significant difference:
  // each change reorders waiting cases against new ones with the same flag.
  double intercept = 0;
  double slope = 0;
};

// Expected work that has arrived, over the reader time there was to do it in.
struct Load {
  void AddArrival(Micros work, Micros gap, uint32_t readers);
  // Below 1. It is 0 while all cases have come together.
  double value() const;

  double work_minutes = 0;
  double reader_minutes = 0;
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_ESTIMATES_H_
