// Reads one file of --join.

#ifndef ALPHAPOINT_TRACE_IMPORT_RESULT_FILE_H_
#define ALPHAPOINT_TRACE_IMPORT_RESULT_FILE_H_

#include <string>

#include "absl/status/statusor.h"
#include "trace/import_options.h"
#include "trace/log.h"

namespace alphapoint {

struct ResultFile {
  std::string path;
  std::string prefix;  // For notes and warnings.
  const char* unit;    // Of its places.
  bool of_flags;       // Whether its answers come from a plain column of flags.
  // Its "arrivals" are the rows' lines, which thus stay with their rows.
  Log results;
};

// Reads it for the classes and the clock of `loaded`, and adds its notes and
// warnings there. Errors name the file.
absl::StatusOr<ResultFile> ReadResultFile(const std::string& path,
                                          const ImportOptions& options,
                                          LoadedLog& loaded);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_RESULT_FILE_H_
