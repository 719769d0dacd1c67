// Writes a log as a trace: see docs/trace-format.md.

#ifndef ALPHAPOINT_TRACE_FORMAT_TRACE_WRITER_H_
#define ALPHAPOINT_TRACE_FORMAT_TRACE_WRITER_H_

#include "absl/status/status.h"
#include "base/output_file.h"
#include "trace/log.h"

namespace alphapoint {

// Streams `log` with checksums and an end mark. A log that ValidateLog()
// refuses is refused before any byte is written. One with no cases is written.
absl::Status WriteTrace(const Log& log, const Sink& sink);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_FORMAT_TRACE_WRITER_H_
