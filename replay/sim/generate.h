// Made-up logs.

#ifndef ALPHAPOINT_REPLAY_SIM_GENERATE_H_
#define ALPHAPOINT_REPLAY_SIM_GENERATE_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "proto/config.pb.h"
#include "trace/log.h"

namespace alphapoint {

inline constexpr uint64_t kDefaultGeneratedCases = 1000;

// The same settings give the same log. Truths and predictions are drawn from
// the rows of `source`, with replacement, unless it is null. Minute 0 is the
// start of a Monday.
absl::StatusOr<Log> Generate(const Settings& settings,
                             const Log* source = nullptr);

// Replaces the log's predictions by labels that are wrong with chance
// `epsilon`. A case that is wrong at one `epsilon` is wrong at every higher.
void RedrawPredictions(double epsilon, uint64_t seed, Log& log);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_GENERATE_H_
