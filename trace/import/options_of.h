// Picks out the settings that say how a log is to be read.

#ifndef ALPHAPOINT_TRACE_IMPORT_OPTIONS_OF_H_
#define ALPHAPOINT_TRACE_IMPORT_OPTIONS_OF_H_

#include "proto/config.pb.h"
#include "trace/import_options.h"

namespace alphapoint {

ImportOptions ImportOptionsOf(const Settings& settings);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_OPTIONS_OF_H_
