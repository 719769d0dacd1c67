// The file that --schedule writes.

#ifndef ALPHAPOINT_REPLAY_OUTPUT_SCHEDULES_H_
#define ALPHAPOINT_REPLAY_OUTPUT_SCHEDULES_H_

#include "absl/status/status.h"
#include "base/output_file.h"
#include "replay/analysis/comparison.h"

namespace alphapoint {

// A CSV row for each policy and case, in the log's own order of rows.
// `comparison` is of `workload`, and was made with schedules.
absl::Status WriteSchedules(const Workload& workload,
                            const Comparison& comparison, const Sink& sink);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_OUTPUT_SCHEDULES_H_
