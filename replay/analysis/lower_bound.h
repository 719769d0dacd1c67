// A weighted turnaround that no policy can beat.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_LOWER_BOUND_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_LOWER_BOUND_H_

#include <optional>
#include <string>

#include "replay/sim/scenario.h"

namespace alphapoint {

// The readers are replaced by one who is as fast as all together, switches
// freely, and always serves the highest true weight per full read time. Where
// readers have sections, the same is also done for each section, as if it had
// its readers to itself, and the higher bound is taken. It says nothing of
// `recorded`, whose readers are the log's.
std::optional<double> LowerBound(const Scenario& scenario);

// Why there is no bound, as a clause. Empty where there is one.
std::string WhyNoLowerBound(const Scenario& scenario);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_LOWER_BOUND_H_
