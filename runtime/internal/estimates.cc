#include "runtime/internal/estimates.h"

#include <algorithm>

namespace alphapoint::internal {

void Trust::Learn(double claim, bool urgent, double memory) {
  const double keep = 1 - 1 / memory;
  const double error = urgent - claim;
  reads = reads * keep + 1;
  claims = claims * keep + claim;
  squares = squares * keep + claim * claim;
  errors = errors * keep + error;
  products = products * keep + claim * error;

  // Imagined faultless reads at claims of 0 and 1 keep the fit defined.
  constexpr double kPrior = 2;
  const double n = reads + 2 * kPrior;
  const double x = claims + kPrior;
  const double xx = squares + kPrior;
  const double fit_slope = (n * products - x * errors) / (n * xx - x * x);
  const double fit_intercept = (errors - fit_slope * x) / n;

  // Add up, over the reads, the squared distance between the fit and the line
  // in use. It is significant if it is several times the variance of one truth.
  constexpr double kSignificant = 6;
  const double a = fit_intercept - intercept;
  const double b = fit_slope - slope;
  const double prevalence = (errors + x) / n;
  if (a * a * reads + 2 * a * b * claims + b * b * squares >
      kSignificant * prevalence * (1 - prevalence)) {
    intercept = fit_intercept;
    slope = fit_slope;
  }
}

double Trust::Correct(double claim) const {
  // The bounds rise with the claim, so cases that meet one keep their order.
  return std::clamp(claim + intercept + slope * claim, claim / 100,
                    1 - (1 - claim) / 100);
}

void Load::AddArrival(Micros work, Micros gap, uint32_t readers) {
  constexpr double kKeep = 1 - 1.0 / 2048;
  if (reader_minutes == 0 && gap.count == 0) return;  // The opening batch.
  work_minutes = work_minutes * kKeep + work.minutes();
  reader_minutes = reader_minutes * kKeep + gap.minutes() * readers;
}

double Load::value() const {
  return reader_minutes > 0 ? std::min(work_minutes / reader_minutes, 0.99) : 0;
}

}  // namespace alphapoint::internal
