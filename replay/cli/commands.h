// The commands.

#ifndef ALPHAPOINT_REPLAY_CLI_COMMANDS_H_
#define ALPHAPOINT_REPLAY_CLI_COMMANDS_H_

#include <vector>

#include "replay/cli/call.h"

namespace alphapoint {

std::vector<Command> Commands();

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_CLI_COMMANDS_H_
