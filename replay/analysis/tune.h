// Fits and chooses a configuration on the earlier part of a log, and judges it
// on the later part alone.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_TUNE_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_TUNE_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/config.pb.h"
#include "replay/analysis/comparison.h"

namespace alphapoint {

struct TuneOptions {
  std::optional<double> cap_wait;           // Minutes, for any one case.
  std::optional<double> cap_interruptions;  // Set-asides a reader-hour.
  // Those to choose from; empty for every practical one.
  std::vector<Strategy> strategies;
  bool views = false;
  Progress* progress = nullptr;
};

struct Tuning {
  struct Candidate {
    Strategy strategy;
    std::optional<double> flag_threshold;
    std::optional<double> max_wait;
    Outcome outcome;  // On the earlier part.
    bool within_caps = false;
  };

  // The choice, were α or the urgent weight other than assumed. On the later
  // part, against the best variant of each other policy.
  struct Check {
    bool holds() const { return excess <= 0.02; }

    double alpha;
    double urgent_weight;
    double ratio_to_fifo = 1;
    std::string best;
    double excess = 0;  // The share by which the choice costs more than `best`.
  };

  Settings settings;  // The result. Its weights are those that were given.
  uint64_t earlier_cases = 0;
  std::vector<Candidate> candidates;
  size_t chosen = 0;
  Comparison later;  // fifo, then the choice unless that is fifo.
  std::vector<Check> checks;
  std::string choice;      // A sentence.
  std::string robustness;  // A sentence about the checks.
};

// Fails where the log is too small to fit, or no candidate meets the caps.
absl::StatusOr<Tuning> Tune(const Workload& workload, const Settings& settings,
                            const TuneOptions& options);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_TUNE_H_
