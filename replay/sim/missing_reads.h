// Gives a length and a start to each read that the log has none for. Most
// exports say only when a report was signed.

#ifndef ALPHAPOINT_REPLAY_SIM_MISSING_READS_H_
#define ALPHAPOINT_REPLAY_SIM_MISSING_READS_H_

#include <optional>

#include "absl/status/status.h"
#include "replay/sim/remarks.h"
#include "replay/sim/turns.h"
#include "replay/sim/workload.h"

namespace alphapoint {

// A missing read takes its section's typical time. That is `read_minutes`, or
// else the median gap between a reader's ends, or else the median known read.
// Where `turns` are given, it is then fitted to its turn. `read_end` is whole
// or empty. With no typical time, the error is kNotFound and nothing changes.
absl::Status FillReads(std::optional<double> read_minutes, const Turns* turns,
                       Workload& workload, Remarks& remarks);

// Undoes FillReads, so that a slice can be filled from its own rows alone.
void ForgetFilledReads(Workload& workload);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_MISSING_READS_H_
