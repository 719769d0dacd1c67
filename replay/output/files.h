// The files that a command writes beside its answer.

#ifndef ALPHAPOINT_REPLAY_OUTPUT_FILES_H_
#define ALPHAPOINT_REPLAY_OUTPUT_FILES_H_

#include <string>

#include "absl/status/status.h"
#include "base/output_file.h"
#include "replay/analysis/comparison.h"
#include "replay/analysis/tune.h"

namespace alphapoint {

// A CSV row for each policy and case, in the log's own order of rows.
// `comparison` is of `workload`, and was made with schedules.
absl::Status WriteSchedules(const Workload& workload,
                            const Comparison& comparison, const Sink& sink);

// The tuned configuration in text format, with a comment for each field.
std::string CommentedSettings(const Tuning& tuning);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_OUTPUT_FILES_H_
