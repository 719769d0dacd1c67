// The live list with no Orthanc: a worklist, an HL7 feed and an HTTP server.
// See docs/serve.md.

#ifndef ALPHAPOINT_SERVE_SERVE_H_
#define ALPHAPOINT_SERVE_SERVE_H_

#include <map>
#include <string>

#include "absl/status/status.h"

namespace alphapoint::serve {

// The flags of `alphapoint serve`, by name, with their defaults filled in.
using Flags = std::map<std::string, std::string>;

// Serves until SIGINT or SIGTERM. Call it while the program has one thread.
absl::Status Serve(Flags flags);

}  // namespace alphapoint::serve

#endif  // ALPHAPOINT_SERVE_SERVE_H_
