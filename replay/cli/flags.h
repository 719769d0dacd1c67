// The flags that several commands share, and the groups that they come in.

#ifndef ALPHAPOINT_REPLAY_CLI_FLAGS_H_
#define ALPHAPOINT_REPLAY_CLI_FLAGS_H_

#include <initializer_list>
#include <string>
#include <vector>

#include "gflags/gflags.h"

// Those that are not fields of Settings.
DECLARE_string(config);
DECLARE_string(format);
DECLARE_string(output);
DECLARE_bool(recover);
DECLARE_string(report);
DECLARE_string(schedule);

namespace alphapoint {

using Names = std::vector<std::string>;

// A group is the names of some flags, with spaces between.
extern const char kInputFlags[];  // How to read a log.
extern const char
    kRateFlags[];  // How common urgent cases are, and how good the AI is.
extern const char
    kWeightFlags[];  // What a minute costs, and when a reader knows.
extern const char kReplayFlags[];    // The department and its policies.
extern const char kProcessFlags[];   // How made-up cases arrive and are read.
extern const char kGenerateFlags[];  // What only a made-up log can show.

// The flags of `groups`, each once.
Names Flags(std::initializer_list<const char*> groups);

// The group `own`, and then all that a replay of a log or the closed forms
// take.
Names ReplayFlags(const char* own);
Names TheoryFlags(const char* own);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_CLI_FLAGS_H_
