// Turns a table's rows into cases: counts repeats once, makes one case of a
// study's events or of a report's exams, and keeps the wanted period.
//
// The log has a row for each of the table's throughout. Rows that are no longer
// cases are omitted in the table, and are dropped along with the bad ones.

#ifndef ALPHAPOINT_TRACE_IMPORT_TABLE_SHAPE_H_
#define ALPHAPOINT_TRACE_IMPORT_TABLE_SHAPE_H_

#include <string>

#include "absl/status/status.h"
#include "trace/import/merge_rows.h"
#include "trace/import_options.h"
#include "trace/log.h"
#include "trace/table/table.h"

namespace alphapoint {

// Omits rows that an earlier file holds too.
void OmitRepeats(const Log& log, Table& table);

// Omits a bad row whose case is whole in another file: one month's export may
// hold a study that was still unread, and the next month's its report.
void OmitSuperseded(const Log& log, Table& table);

// Applies --events and --group_by.
void MergeCases(const ImportOptions& options, Table& table, Log& log,
                Aliases& aliases);

// Applies --since and --until.
absl::Status OmitOutsidePeriod(const ImportOptions& options, const Log& log,
                               Table& table);

// Warns of rows that the column "report" shows to be one read, and returns the
// flag that would group them; or "".
std::string WarnOfSharedReports(const Log& log, Table& table);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_TABLE_SHAPE_H_
