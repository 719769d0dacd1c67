// Fitting: the one step that learns from a log's truths and read times.
//
// It writes what it learns into the settings. From then on a Model made of
// those settings is all that predicts, and no run estimates anything. So what
// Fit is not shown cannot leak into a prediction.

#ifndef ALPHAPOINT_REPLAY_FIT_FIT_H_
#define ALPHAPOINT_REPLAY_FIT_FIT_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/config.pb.h"
#include "trace/log.h"

namespace alphapoint {

struct FitOptions {
  // Only this many of the log's first rows are looked at.
  size_t rows = SIZE_MAX;
  // The result is to be kept in a file. Scores are then calibrated, in place of
  // any calibration that the settings have, and minutes are rounded.
  bool for_keeping = false;
};

struct Fitted {
  Settings settings;
  // The names of the settings that were estimated from the log.
  std::vector<std::string> estimated;
};

// Completes `settings` from the log; what they give already is kept. Rows with
// no truth or no read time are passed over. `policy` is neither checked nor
// changed. Errors are usage errors.
absl::StatusOr<Fitted> Fit(const Log& log, const Settings& settings,
                           const FitOptions& options = {});

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_FIT_FIT_H_
