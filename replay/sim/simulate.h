// Replays a log under one policy: readers work through it as the real scheduler
// tells them.

#ifndef ALPHAPOINT_REPLAY_SIM_SIMULATE_H_
#define ALPHAPOINT_REPLAY_SIM_SIMULATE_H_

#include <cstdint>
#include <span>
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
    // The oracles. They are told on arrival, have sure looks, are always
    // followed, and ignore STAT, waiting limits and levels' targets.
    kTruths,
    kTruthsAndTimes,
  };

  std::string name;
  Policy policy = Policy::kFifo;
  Told told = Told::kPredictions;
  bool recorded = false;
  // Every result of the AI is there when its case arrives.
  bool prompt = false;

  // Whether a department could adopt it; the rest are for comparison.
  bool practical() const {
    return told == Told::kPredictions && !recorded && !prompt &&
           policy != Policy::kInterrupt;
  }
};

// An unknown name is a usage error, which suggests the nearest.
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
  // How long each read lasted, at its reader's speed or in its turn, without
  // the cost of resuming. Empty where these are the log's own: use ReadsOf.
  std::vector<int64_t> read;
  // Only with `per_case`: the first opening, and who finished the case.
  std::vector<int64_t> start;
  std::vector<uint32_t> reader;
  std::vector<uint32_t> set_asides;

  int64_t last_finish = 0;  // Not for `recorded`.
  uint64_t total_set_asides = 0;
  // Work beyond the reads' own: slower resuming, and reads started over.
  double added_work = 0;
  // How often the waiting limit chose the case, and how often that kept waiting
  // a flagged case, or one of a higher level.
  uint64_t overdue_openings = 0;
  uint64_t flagged_passed_over = 0;
  uint64_t level_passed_over = 0;
  // Cases that a reader took up after their last shift, as nobody else could.
  uint64_t overtime_cases = 0;
  std::vector<Segment> segments;
};

// A case's wait is its turnaround less this.
inline std::span<const int64_t> ReadsOf(const Scenario& scenario,
                                        const Schedule& schedule) {
  return schedule.read.empty() ? scenario.log().read : schedule.read;
}

struct SimulateOptions {
  bool per_case = false;
  // The first 600 segments that overlap these times are kept.
  int64_t segments_from = 0;
  int64_t segments_to = 0;
  Progress* progress = nullptr;
};

// Fails where a roster file ends with cases unopened, or `recorded` has no
// times. `recorded` has no segments, and readers only where the log names them.
absl::StatusOr<Schedule> Simulate(const Scenario& scenario,
                                  const Strategy& strategy,
                                  const SimulateOptions& options = {});

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_SIMULATE_H_
