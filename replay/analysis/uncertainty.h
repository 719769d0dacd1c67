// Intervals for the ratio of two policies' weighted turnarounds.
//
// Waits in a queue are strongly correlated, so single cases say little. The log
// is cut into blocks where the queue is empty, and the two policies' costs are
// resampled together, block by block.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_UNCERTAINTY_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_UNCERTAINTY_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "replay/sim/scenario.h"
#include "replay/sim/simulate.h"

namespace alphapoint {

struct Blocks {
  // Each block's last case, plus one. Empty where no interval can be given.
  std::vector<uint32_t> ends;
  // Then why not, as a clause: "the log is overloaded".
  std::string problem;
};

// Whole busy periods, and for a dated log whole days too.
Blocks CutIntoBlocks(const Scenario& scenario);

// The weighted turnaround of each block.
std::vector<double> BlockCosts(const Scenario& scenario, const Blocks& blocks,
                               const Schedule& schedule);

struct Interval {
  double low;
  double high;
};

// At 95%, for the sum of `costs` over the sum of `baseline`, by the studentized
// bootstrap of the logarithm. None where either is empty or has no cost, or
// where they differ in too few blocks to tell.
std::optional<Interval> RatioInterval(const std::vector<double>& costs,
                                      const std::vector<double>& baseline,
                                      uint64_t seed);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_UNCERTAINTY_H_
