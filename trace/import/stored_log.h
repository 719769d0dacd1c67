// Opens a trace as a log, and shapes logs that come whole: traces and HL7
// files. Their own columns, for --where and --group_by, are those that `export`
// writes.

#ifndef ALPHAPOINT_TRACE_IMPORT_STORED_LOG_H_
#define ALPHAPOINT_TRACE_IMPORT_STORED_LOG_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "base/input.h"
#include "trace/import/merge_rows.h"
#include "trace/import_options.h"

namespace alphapoint {

// Whether a file that starts with `head` is a trace, even a damaged one.
bool IsTrace(std::string_view head);

// Errors leave it to the caller to name the file.
absl::StatusOr<LoadedLog> ReadTraceLog(Input& input,
                                       const ImportOptions& options);

// Gives a log's classes the names and the order of `given`, if there are any.
absl::Status MatchClasses(const std::vector<std::string>& given,
                          LoadedLog& loaded);

// Applies --where, --group_by, --since and --until.
absl::Status ShapeStoredLog(const ImportOptions& options, LoadedLog& loaded,
                            Aliases& aliases);

// Notes the options that only CSV files and workbooks can use. `messages` says
// that the log is of HL7 messages, whose scores may have a scale too.
void NoteTableOptions(const ImportOptions& options, bool messages,
                      LoadedLog& loaded);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_STORED_LOG_H_
