// Closed forms, for two classes, flags and one sure look.

#ifndef ALPHAPOINT_REPLAY_THEORY_THEORY_H_
#define ALPHAPOINT_REPLAY_THEORY_THEORY_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/config.pb.h"

namespace alphapoint {

// A figure is absent where no formula applies, and `notes` then say why.
struct Theory {
  // For cases that are all there at time 0.
  struct Batch {
    std::string policy;
    std::optional<double> expected_cost;  // In weight times reads.
    // The most that it can cost over the optimum, and the urgent share at which
    // it does, as the number of cases grows.
    std::optional<double> competitive_ratio;
    std::optional<double> worst_urgent_share;
  };
  // Mean minutes, for Poisson arrivals.
  struct Waits {
    std::string policy;
    std::optional<double> urgent;
    std::optional<double> routine;
  };

  double beta;
  double p_flagged;
  double p_unflagged;
  std::string regime;  // The policy that `beta` amounts to.
  uint64_t cases;
  std::optional<double> optimum;
  std::vector<Batch> batch;
  // The most that oracle-beta costs over oracle-wsrpt, in weighted completion.
  double arrivals_bound;
  std::optional<double> load;
  std::vector<Waits> waits;  // Only with a load.
  std::vector<std::string> notes;
};

// Errors are usage errors.
absl::StatusOr<Theory> Solve(const Settings& settings);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_THEORY_THEORY_H_
