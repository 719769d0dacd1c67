// Intervals for the ratio of two policies' weighted turnarounds.
//
// Waits in a queue rise and fall together, so single cases say little. Each
// replay is summed over short blocks of cases. To compare two replays, the
// blocks are joined into about a dozen stretches that end where the queue is
// calm, and the stretches are taken as independent. docs/intervals.md gives the
// reasons, and the coverage that was measured.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_UNCERTAINTY_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_UNCERTAINTY_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "replay/sim/scenario.h"
#include "replay/sim/simulate.h"

namespace alphapoint {

// What the intervals need to know of a log. It is the same for every policy.
struct Blocks {
  // Each block's last case, plus one. Empty where no interval can be given.
  std::vector<uint32_t> ends;
  // Then why not, as a clause: "the log is overloaded".
  std::string problem;

  // Two signs that the log may have missed its department's worst backlogs.
  // Both fall to 0 as it grows. The first is how far chance could have moved
  // the load, as a share of the way to overload. The second is the mean read
  // over the length of the log.
  double load_doubt = 0;
  double brevity = 0;
  // On turns, the cost of one urgent case that is left over the longest lull.
  double mishap = 0;
};

Blocks CutIntoBlocks(const Scenario& scenario);

// The weighted turnaround of each block.
std::vector<double> BlockCosts(const Scenario& scenario, const Blocks& blocks,
                               const Schedule& schedule);

struct Interval {
  double low;
  double high;
};

// At 95%, for the long-run ratio of `costs` to `baseline`. Each is empty, for a
// policy that overloads the readers, or else is BlockCosts of `blocks`. Where
// there is no interval, the error's message says why, as a clause.
//
// Truths and predictions that were drawn need nothing more: each case has its
// own draw, so the drawing is part of how the stretches differ.
absl::StatusOr<Interval> RatioInterval(const Blocks& blocks,
                                       const std::vector<double>& costs,
                                       const std::vector<double>& baseline);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_UNCERTAINTY_H_
