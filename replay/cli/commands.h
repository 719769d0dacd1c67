// The commands. Each has a file, which also defines the flags that are its own.

#ifndef ALPHAPOINT_REPLAY_CLI_COMMANDS_H_
#define ALPHAPOINT_REPLAY_CLI_COMMANDS_H_

#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "replay/cli/call.h"
#include "replay/cli/job.h"

namespace alphapoint {

Command ReplayCommand();
Command InspectCommand();
Command TuneCommand();
Command SweepCommand();
Command TheoryCommand();
Command GenerateCommand();
Command ImportCommand();
Command ExportCommand();
Command ServeCommand();

// The policies that the call names, if any.
absl::StatusOr<std::vector<Strategy>> StrategiesOf(const Call& call);

// The log of --from, or null.
absl::StatusOr<std::unique_ptr<Log>> ReadSource(const Call& call, Job& job);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_CLI_COMMANDS_H_
