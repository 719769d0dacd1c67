// The configuration file that `tune` writes.

#ifndef ALPHAPOINT_REPLAY_OUTPUT_TUNED_FILE_H_
#define ALPHAPOINT_REPLAY_OUTPUT_TUNED_FILE_H_

#include <string>
#include <vector>

#include "replay/tune/tuning.h"

namespace alphapoint {

// The tuned configuration in text format, with a comment for each field. It
// repeats the run's `warnings`, since the file outlives the terminal.
std::string CommentedSettings(const Tuning& tuning,
                              const std::vector<std::string>& warnings);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_OUTPUT_TUNED_FILE_H_
