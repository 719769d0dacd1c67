// The one way to open a log, whatever its form. See docs/importing.md.

#ifndef ALPHAPOINT_TRACE_IMPORT_READ_LOG_H_
#define ALPHAPOINT_TRACE_IMPORT_READ_LOG_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/input.h"
#include "trace/import_options.h"

namespace alphapoint {

// Reads a trace, a CSV file, a workbook or HL7 messages, gzipped or not; "-" is
// standard input. The log passes ValidateLog(), and has cases unless it is of
// HL7 messages and `options.advise` is set. A malformed option is a usage
// error; any other error names the file.
absl::StatusOr<LoadedLog> ReadLog(const std::string& path,
                                  const ImportOptions& options);

// Reads several files as one log. A row that an earlier file holds too counts
// once. HL7 messages cannot be mixed with the other forms.
absl::StatusOr<LoadedLog> ReadLog(const std::vector<std::string>& paths,
                                  const ImportOptions& options);

// The same from a stream, which errors call `name`.
absl::StatusOr<LoadedLog> ReadLog(Input input, const std::string& name,
                                  const ImportOptions& options);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_READ_LOG_H_
