// Simulated readers, who work through a log as the real scheduler tells them.

#ifndef ALPHAPOINT_REPLAY_SIM_SIMULATE_H_
#define ALPHAPOINT_REPLAY_SIM_SIMULATE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "replay/sim/progress.h"
#include "replay/sim/scenario.h"
#include "runtime/config.h"

namespace alphapoint {

// A policy of the runtime with what it is told, or the log's own record.
struct Strategy {
  enum class Told : uint8_t {
    kPredictions,
    kNoResumeCost,  // That resuming is free, though it is not.
    kTrueScores,    // A faultless classifier, and all else as it is.
    // The oracles, which also have sure looks, and neither STAT nor a limit.
    kTruths,
    kTruthsAndTimes,
  };

  std::string name;
  Policy policy = Policy::kFifo;
  Told told = Told::kPredictions;
  bool recorded = false;

  // Whether a department could adopt it; the rest are for comparison.
  bool practical() const {
    return told == Told::kPredictions && !recorded &&
           policy != Policy::kInterrupt;
  }
};

// a usage error, with the nearest name, for one that is unknown.
absl::StatusOr<Strategy> StrategyNamed(const std::string& name);

// One unbroken stretch of work on a case.
struct Segment {
  uint32_t index;  // The case.
  uint32_t reader;
  int64_t start;
  int64_t end;
  bool set_aside;  // Else finished.
};

// Columns by the workload's cases. Times are on the log's clock.
struct Schedule {
  std::vector<int64_t> finish;
  // Only with `per_case`: the first opening, and who finished the case.
  std::vector<int64_t> start;
  std::vector<uint32_t> reader;
  std::vector<uint32_t> set_asides;

  int64_t last_finish = 0;  // Not for `recorded`.
  uint64_t total_set_asides = 0;
  // Work beyond the reads' own: slower resuming, and reads started over.
  double added_work = 0;
  std::vector<Segment> segments;
};

struct SimulateOptions {
  bool per_case = false;
  // The first 600 segments that overlap these times are kept.
  int64_t segments_from = 0;
  int64_t segments_to = 0;
  Progress* progress = nullptr;
};

// Fails where the roster ends with cases unfinished, or `recorded` has no
// times. `recorded` has no segments, and readers only where the log names them.
absl::StatusOr<Schedule> Simulate(const Scenario& scenario,
                                  const Strategy& strategy,
                                  const SimulateOptions& options = {});

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_SIMULATE_H_
