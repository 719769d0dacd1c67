// Independent jobs on all cores.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_PARALLEL_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_PARALLEL_H_

#include <cstddef>
#include <functional>

#include "absl/status/status.h"

namespace alphapoint {

// Runs jobs 0 to `count` - 1, and returns the error of the lowest that failed,
// so that nothing depends on the number of cores. A job that calls this again
// keeps to its own thread.
absl::Status ParallelFor(size_t count,
                         const std::function<absl::Status(size_t)>& job);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_PARALLEL_H_
