// Makes a Log of a CSV file.

#ifndef ALPHAPOINT_TRACE_IMPORT_CSV_LOG_H_
#define ALPHAPOINT_TRACE_IMPORT_CSV_LOG_H_

#include "absl/status/statusor.h"
#include "base/input.h"
#include "trace/import_options.h"

namespace alphapoint {

// Leaves to the caller what it shares with traces: the join, the batch's times
// and the last validation.
absl::StatusOr<LoadedLog> ReadCsvLog(Input input, const ImportOptions& options);

// Gives each case of `loaded` the classifier's answer that `input` has for
// its id, in place of its own, and notes what did not match on either side.
absl::Status JoinResults(Input input, const ImportOptions& options,
                         LoadedLog& loaded);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_CSV_LOG_H_
