// Makes a Log of the rows of CSV files and workbooks.
//
// Every cell is read first, with empty ones let through. Then rows become
// cases, and only then is a case checked for what it lacks, since another of
// its rows may have given that.

#ifndef ALPHAPOINT_TRACE_IMPORT_TABLE_LOG_H_
#define ALPHAPOINT_TRACE_IMPORT_TABLE_LOG_H_

#include "absl/status/statusor.h"
#include "trace/import/log_table.h"
#include "trace/import/merge_rows.h"
#include "trace/import_options.h"

namespace alphapoint {

// Leaves to the caller what it shares with traces: the join, the batch's times
// and the last validation. Errors name the file.
absl::StatusOr<LoadedLog> ReadTableLog(LogTable& files,
                                       const ImportOptions& options,
                                       Aliases& aliases);

// Fails on the table's bad rows, or drops them from `log` with the omitted
// ones.
absl::Status SettleRows(Table& table, const ImportOptions& options, Log& log);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_TABLE_LOG_H_
