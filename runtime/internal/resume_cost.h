// Whether setting a case aside is worth the work that resuming it adds.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_RESUME_COST_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_RESUME_COST_H_

#include <cstdint>

#include "runtime/internal/estimates.h"
#include "runtime/internal/model.h"

namespace alphapoint::internal {

// Keeps the running sums of the rule in docs/policies.md. Unopened cases are
// "high" where they would go before a resumed routine case, else "low".
class ResumeCost {
 public:
  explicit ResumeCost(const Model& model)
      : high_above_(Threshold(model, model.config.alphas[0])) {}

  // The p above which a case goes before a resumed routine case whose look was
  // at `alpha`. It is β where resuming costs nothing.
  static double Threshold(const Model& model, double alpha) {
    const double factor = model.config.resume_factor;
    return (alpha - (factor - 1) * (1 - alpha)) / (factor * (1 - alpha)) *
           model.routine / model.spread;
  }

  // `change` is 1 where a case joins the unopened ones, and -1 where it leaves.
  void Count(double p, int change) {
    Sum& sum = p > high_above_ ? high_ : low_;
    sum.cases += change;
    sum.scaled_p += change * static_cast<int64_t>(p * kScale);
  }

  // Both in weight times reads, for a case with the share `left` to go.
  double Gain(const Model& model, double left, double weight) const {
    return left * high_.Weight(model) - weight * high_.cases;
  }
  // Each of `readers` delays the unopened cases by a share of the added work,
  // but their own `set_aside` cases by all of it.
  double Cost(const Model& model, double left, double weight,
              uint32_t set_aside, uint32_t readers) const {
    const double delayed =
        readers * (weight + model.routine * set_aside) + low_.Weight(model);
    return (model.config.resume_factor - 1) * left * delayed * LoadFactor();
  }

  Load load;

 private:
  // Sums are integers, so that they cannot drift.
  static constexpr double kScale = int64_t{1} << 34;

  struct Sum {
    double Weight(const Model& model) const {
      return model.routine * cases + model.spread * (scaled_p / kScale);
    }
    int64_t cases = 0;
    int64_t scaled_p = 0;
  };

  // Added work also delays what arrives before the backlog clears, which is
  // load / (1 - load) cases for each that waits now. They count twice, as
  // measured: docs/policies.md.
  double LoadFactor() const { return (1 + load.value()) / (1 - load.value()); }

  const double high_above_;
  Sum high_;
  Sum low_;
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_RESUME_COST_H_
