// Settings that can change no figure of a replay. A user who is not told would
// take "no change" for a result.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_IDLE_SETTINGS_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_IDLE_SETTINGS_H_

#include <optional>
#include <string>
#include <vector>

#include "replay/sim/scenario.h"
#include "replay/sim/simulate.h"

namespace alphapoint {

// Why the setting `name` has no effect when `strategies` are replayed, as a
// clause such as "the log has flags, not scores". None if it may have one.
std::optional<std::string> WhyIdle(const std::string& name,
                                   const Scenario& scenario,
                                   const std::vector<Strategy>& strategies);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_IDLE_SETTINGS_H_
