// Tests the choice on the later part against what a log cannot show: when a
// reader knows, what a minute costs, how long resuming takes, and whether
// readers take the advice.

#ifndef ALPHAPOINT_REPLAY_TUNE_CHECKS_H_
#define ALPHAPOINT_REPLAY_TUNE_CHECKS_H_

#include <vector>

#include "absl/status/status.h"
#include "replay/sim/scenario.h"
#include "replay/tune/tuning.h"

namespace alphapoint {

// The cheapest variant within the caps of each policy but the choice and fifo.
// None has a longer waiting limit than the choice, so that only the policies
// differ. `flag_threshold` is the one that the search began with.
std::vector<Plan> Rivals(const Tuning& tuning, double flag_threshold);

// Sets the checks and the protocols of `tuning`. `later` has its settings.
absl::Status RunChecks(const Scenario& later, const std::vector<Plan>& rivals,
                       const TuneOptions& options, Tuning& tuning);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_TUNE_CHECKS_H_
