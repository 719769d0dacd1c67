// Chooses a policy and a waiting limit.
//
// Each policy is represented by its cheapest variant within the caps. The
// choice is the least disruptive of those that is not significantly worse than
// the cheapest of all. It then gets the shortest waiting limit that costs at
// most 1% more than none.
//
// A short log is searched in full. On a long one, every policy first runs on a
// sample. Those that are clearly behind are dropped there, and the rest run on
// all the cases only as far as the choice needs. The sample also suggests where
// each search for a limit should start.

#ifndef ALPHAPOINT_REPLAY_TUNE_SEARCH_H_
#define ALPHAPOINT_REPLAY_TUNE_SEARCH_H_

#include "absl/status/status.h"
#include "replay/sim/scenario.h"
#include "replay/tune/tuning.h"

namespace alphapoint {

// A policy is significantly worse only if it is shown to cost over this share
// more. Otherwise a long enough log would justify any disruption.
inline constexpr double kNegligible = 0.01;
// A waiting limit may add this share to the cost.
inline constexpr double kLimitPrice = 0.01;

// Sets the candidates of `tuning`, and the indices and interval that go with
// them. Fails where no candidate meets the caps.
absl::Status Search(const Scenario& earlier, const TuneOptions& options,
                    Tuning& tuning);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_TUNE_SEARCH_H_
