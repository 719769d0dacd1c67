// From a log and settings to something that can be replayed.

#ifndef ALPHAPOINT_REPLAY_SIM_PREPARE_H_
#define ALPHAPOINT_REPLAY_SIM_PREPARE_H_

#include <optional>

#include "absl/status/statusor.h"
#include "proto/config.pb.h"
#include "replay/sim/scenario.h"
#include "trace/import/roster.h"
#include "trace/log.h"

namespace alphapoint {

// Sorts the cases, settles who reads them, makes up what the log lacks, and
// fits the model. `log` has at least one case; `settings.policy` is ignored.
//
// Afterwards every case has a read and a truth. Either every case has a
// recorded start and end, or none has.
//
// A roster file is read here, unless the caller has read it.
absl::StatusOr<Scenario> Prepare(Log log, const Settings& settings,
                                 const RosterFile* roster = nullptr);

// Reads the roster file that the settings name, if any. It may be a pipe, so a
// caller who prepares several times reads it once, with this.
absl::StatusOr<std::optional<RosterFile>> OpenRoster(const Settings& settings);

// As Prepare, but it drops no case, draws nothing and asks for no rates. Any
// column may still have gaps, so the result must not be simulated.
absl::StatusOr<Scenario> PrepareToDescribe(Log log, const Settings& settings);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_PREPARE_H_
