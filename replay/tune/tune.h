// Fits and chooses a configuration on the earlier part of a log, and judges it
// on the later part alone.
//
// The log is cut first, and the fit and the search are given only the earlier
// part. So nothing in the later part can change the configuration.

#ifndef ALPHAPOINT_REPLAY_TUNE_TUNE_H_
#define ALPHAPOINT_REPLAY_TUNE_TUNE_H_

#include "absl/status/statusor.h"
#include "proto/config.pb.h"
#include "replay/sim/scenario.h"
#include "replay/tune/tuning.h"

namespace alphapoint {

// `whole` gives the cases and the readers; its own fit is not used. `given` are
// the user's settings. Fails where the log is too small to fit, or no candidate
// meets the caps.
absl::StatusOr<Tuning> Tune(Scenario whole, const Settings& given,
                            const TuneOptions& options);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_TUNE_TUNE_H_
