// Runs independent jobs on all the cores that the process may use.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_PARALLEL_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_PARALLEL_H_

#include <cstddef>
#include <functional>

#include "absl/status/status.h"

namespace alphapoint {

// Runs jobs 0 to `count` - 1. If some fail, it returns the error of the one
// with the lowest number, so that nothing depends on the number of cores.
//
// Threads only save time. Where one cannot start, the others do its share. A
// job that runs out of memory beside others is run again alone, so a job must
// be safe to repeat. A job that calls this again keeps to its own thread.
absl::Status ParallelFor(size_t count,
                         const std::function<absl::Status(size_t)>& job);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_PARALLEL_H_
