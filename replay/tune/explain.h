// Puts a tuning into words.

#ifndef ALPHAPOINT_REPLAY_TUNE_EXPLAIN_H_
#define ALPHAPOINT_REPLAY_TUNE_EXPLAIN_H_

#include "proto/config.pb.h"
#include "replay/sim/scenario.h"
#include "replay/tune/tuning.h"

namespace alphapoint {

// Sets the sentences of a `tuning` that is otherwise complete, and adds to the
// warnings about its later part.
void Explain(const Scenario& later, const Settings& given,
             const TuneOptions& options, Tuning& tuning);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_TUNE_EXPLAIN_H_
