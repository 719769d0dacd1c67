// The flags that are not fields of Settings.

#ifndef ALPHAPOINT_REPLAY_CLI_FLAGS_H_
#define ALPHAPOINT_REPLAY_CLI_FLAGS_H_

#include "gflags/gflags.h"

DECLARE_double(cap_interruptions);
DECLARE_double(cap_wait);
DECLARE_string(config);
DECLARE_string(format);
DECLARE_bool(generate);
DECLARE_string(hash_key_file);
DECLARE_string(output);
DECLARE_bool(recover);
DECLARE_string(report);
DECLARE_string(schedule);
DECLARE_string(vary);

#endif  // ALPHAPOINT_REPLAY_CLI_FLAGS_H_
