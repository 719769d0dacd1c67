// Draws the truths and predictions that a log lacks, at rates that the user
// gives. A draw depends on the seed and the case's id alone, so the order of
// the rows does not matter, and a slice has the draws of the whole.

#ifndef ALPHAPOINT_REPLAY_SIM_DRAW_H_
#define ALPHAPOINT_REPLAY_SIM_DRAW_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "proto/config.pb.h"
#include "replay/sim/workload.h"

namespace alphapoint {

// Predictions are drawn only where the log has no such column: an empty cell
// means that the AI did not run. A missing truth is drawn given the case's
// prediction. Where rates are lacking, the error names their flags.
absl::Status DrawMissing(const Settings& settings, Workload& workload,
                         std::vector<std::string>& warnings);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_DRAW_H_
