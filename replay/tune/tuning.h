// What `tune` is asked, and what it answers.

#ifndef ALPHAPOINT_REPLAY_TUNE_TUNING_H_
#define ALPHAPOINT_REPLAY_TUNE_TUNING_H_

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "proto/config.pb.h"
#include "replay/analysis/comparison.h"

namespace alphapoint {

struct TuneOptions {
  bool WithinCaps(double worst_wait, std::optional<double> set_asides) const {
    return worst_wait <= cap_wait.value_or(HUGE_VAL) &&
           set_asides.value_or(0) <= cap_interruptions.value_or(HUGE_VAL);
  }

  std::optional<double> cap_wait;           // Minutes, for any one case.
  std::optional<double> cap_interruptions;  // Set-asides a reader-hour.
  // Those to choose from; empty for every practical one.
  std::vector<Strategy> strategies;
  // Choose by cost alone, with a waiting limit only where a cap needs one.
  bool cheapest = false;
  // Replay everything on every case, however long the log.
  bool full_search = false;
  bool views = false;
  Progress* progress = nullptr;
};

// A way to run the worklist. What is absent stays as the settings have it.
struct Plan {
  Strategy strategy;
  std::optional<double> flag_threshold;
  std::optional<double> max_wait;
};

struct Tuning {
  // A plan, and how it did on the earlier part.
  struct Candidate : Plan {
    double weighted_turnaround = 0;
    double worst_wait = 0;
    std::optional<double> set_asides_per_reader_hour;
    bool within_caps = false;
    // It was replayed only on a sample, from which its cost is scaled up.
    bool dropped = false;
  };

  // The choice against the other policies on the later part, had one of the
  // assumptions been wrong.
  struct Check {
    bool holds() const { return excess <= 0.02; }

    double alpha;
    double urgent_weight;
    double resume_factor;
    double follow;
    double ratio_to_fifo = 1;
    std::string best;
    double best_ratio_to_fifo = 1;
    double excess = 0;  // The share by which the choice costs more than `best`.
  };

  // What `priority` does on the later part under one way to combine devices.
  struct ProtocolResult {
    std::string name;
    double ratio_to_fifo = 1;
  };

  Settings settings;  // The result. Its weights are those that were given.
  std::vector<std::string> fitted;  // The names of the settings estimated.
  // Warnings about given rates that the earlier cases contradict.
  std::vector<std::string> doubts;
  uint64_t earlier_cases = 0;

  // Each index is into `candidates`. The search starts from the cheapest within
  // the caps, moves to a less disruptive policy, and then gives that a limit.
  std::vector<Candidate> candidates;
  size_t cheapest = 0;
  size_t gentlest = 0;
  size_t chosen = 0;
  // Of the gentlest's cost over the cheapest's.
  std::optional<Interval> interval_to_cheapest;

  Comparison later;            // fifo, then the choice unless that is fifo.
  uint64_t checked_cases = 0;  // The checks sample a long later part.
  std::vector<Check> checks;   // Of α and the urgent weight.
  Check slow_resume;
  Check half_followed;
  std::vector<ProtocolResult> protocols;  // Only with several devices.

  // Sentences: what was chosen and why; `checks`; the two other checks; and
  // `protocols`.
  std::string choice;
  std::string reason;
  std::string robustness;
  std::string clinic;
  std::string devices;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_TUNE_TUNING_H_
