// The configuration file that `tune` writes.

#ifndef ALPHAPOINT_REPLAY_OUTPUT_TUNED_FILE_H_
#define ALPHAPOINT_REPLAY_OUTPUT_TUNED_FILE_H_

#include <string>

#include "replay/tune/tuning.h"

namespace alphapoint {

// The tuned configuration in text format, with a comment for each field.
std::string CommentedSettings(const Tuning& tuning);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_OUTPUT_TUNED_FILE_H_
