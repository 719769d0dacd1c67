// The policies, flag thresholds and waiting limits that `tune` may try.

#ifndef ALPHAPOINT_REPLAY_TUNE_PLANS_H_
#define ALPHAPOINT_REPLAY_TUNE_PLANS_H_

#include <vector>

#include "replay/sim/scenario.h"
#include "replay/tune/tuning.h"

namespace alphapoint {

// The simpler first. `hybrid` comes once for each flag threshold. Each has the
// waiting limit that the user gave, if any.
std::vector<Plan> PoliciesToTry(const Scenario& scenario,
                                const TuneOptions& options);

// Whether a waiting limit is free to be chosen, and could change the order.
bool TakesALimit(const Scenario& scenario, const Plan& plan);

// Whether a limit is worth having where no cap needs one. Levels' targets do
// its job better. And where the backlog has no usual size, a limit that is
// cheap on one part of the log may cancel triage on the next.
bool WantsALimit(const Scenario& scenario);

// Limits that may keep every wait under `cap`, the longest first. A case may
// wait well past the limit, since others may be overdue too.
std::vector<double> LimitsUnder(double cap);

// Limits that a person might write, the shortest first. They end with the first
// that is too long to matter where no case waits over `worst_wait`.
std::vector<double> RoundLimits(double worst_wait);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_TUNE_PLANS_H_
