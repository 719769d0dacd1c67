// Sets a field of the settings from text, for flags and for sweeps.

#ifndef ALPHAPOINT_REPLAY_SETTINGS_SET_FIELD_H_
#define ALPHAPOINT_REPLAY_SETTINGS_SET_FIELD_H_

#include <string>

#include "absl/status/status.h"
#include "proto/config.pb.h"

namespace alphapoint {

// Whether Settings has a field of this name, and whether it holds numbers.
bool IsField(const std::string& name);
bool IsNumericField(const std::string& name);

// `name` is a field, and `text` is as its flag takes it. Whatever the new value
// contradicts or outdates is cleared, so that a flag always overrides a file.
// What a file says of a device that is named again is kept. Errors are usage
// errors.
absl::Status SetField(const std::string& name, const std::string& text,
                      Settings& settings);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SETTINGS_SET_FIELD_H_
