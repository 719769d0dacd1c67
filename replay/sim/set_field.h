// Sets a field of the settings from text, for flags and for sweeps.

#ifndef ALPHAPOINT_REPLAY_SIM_SET_FIELD_H_
#define ALPHAPOINT_REPLAY_SIM_SET_FIELD_H_

#include <string>

#include "absl/status/status.h"
#include "proto/config.pb.h"

namespace alphapoint {

// Whether Settings has a field of this name, and whether it holds numbers.
bool IsField(const std::string& name);
bool IsNumericField(const std::string& name);

// `name` is a field. Lists have commas, and `classes` is
// NAME:WEIGHT[:TARGET_MINUTES],... What the new value contradicts is cleared,
// so that a flag always overrides a file. Errors are usage errors.
absl::Status SetField(const std::string& name, const std::string& text,
                      Settings& settings);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_SET_FIELD_H_
