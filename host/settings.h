// The configuration file, and the runtime's Config that it stands for.

#ifndef ALPHAPOINT_HOST_SETTINGS_H_
#define ALPHAPOINT_HOST_SETTINGS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/config.pb.h"
#include "runtime/config.h"

namespace alphapoint {

// Parses protobuf text format, of at most 1 MiB. An error has `name`, and the
// line and column where it can.
absl::StatusOr<Settings> ParseSettings(const std::string& text,
                                       const std::string& name);
absl::StatusOr<Settings> ReadSettings(const std::string& path);

// The earliest version of the file format that can hold `settings`.
uint32_t VersionNeeded(const Settings& settings);

// The settings' classes, or urgent and routine, by falling weight.
std::vector<Settings::UrgencyClass> ClassesOf(const Settings& settings);

// The runtime's policies, in the order of Policy.
std::vector<std::string> PolicyNames();

// A valid Config, with its defaults for what `settings` leaves out. Classes
// with no prevalence share equally what the others leave. `policy` may name
// only one policy of the runtime. Errors are usage errors.
absl::StatusOr<Config> MakeConfig(const Settings& settings);

}  // namespace alphapoint

#endif  // ALPHAPOINT_HOST_SETTINGS_H_
