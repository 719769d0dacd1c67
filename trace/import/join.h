// Gives a log's cases the AI's results from the files of --join, by their ids.

#ifndef ALPHAPOINT_TRACE_IMPORT_JOIN_H_
#define ALPHAPOINT_TRACE_IMPORT_JOIN_H_

#include "absl/status/status.h"
#include "trace/import/merge_rows.h"
#include "trace/import_options.h"

namespace alphapoint {

// The results replace the log's own, except those of devices that the files do
// not have. Of several results for one id, a device's latest counts, and the
// one classifier's most urgent. A case of several ids has the most urgent of
// theirs. Notes what did not match on either side. Errors name the file.
absl::Status JoinResults(const ImportOptions& options, const Aliases& aliases,
                         LoadedLog& loaded);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_JOIN_H_
