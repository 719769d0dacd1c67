// Reads the columns that a log or a joined file needs into one Table, from one
// file or from several.

#ifndef ALPHAPOINT_TRACE_IMPORT_LOG_TABLE_H_
#define ALPHAPOINT_TRACE_IMPORT_LOG_TABLE_H_

#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "trace/import/advice.h"
#include "trace/import/column_map.h"
#include "trace/import/filters.h"
#include "trace/table/table.h"
#include "trace/table/table_file.h"

namespace alphapoint {

class LogTable {
 public:
  static absl::StatusOr<LogTable> Create(
      LogPart part, const std::vector<std::string>& classes,
      const ImportOptions& options, bool one_of_several);

  // Adds the rows of a file that --where keeps. Where a column is missing, the
  // error proposes a --columns. Errors name the file.
  absl::Status Add(TableInput input);

  // Checks that the files fit together, and that --where has kept a row.
  absl::Status Finish();

  // Names the file in an error about the table, and adds the advice to it.
  absl::Status Explain(const absl::Status& status) const;

  // Its columns are by their roles in docs/importing.md. It may also have
  // "group", for --group_by, and else "report", which may be worth grouping by.
  Table& table() { return table_; }
  const Events& events() const { return request_.events; }
  // For the first file.
  const Advice& advice() const { return advice_; }

 private:
  LogTable(ColumnRequest request, RowFilter filter)
      : request_(std::move(request)), filter_(std::move(filter)) {}

  TableRequest MakeTableRequest() const;
  absl::Status AddRows(TableInput input);
  absl::Status MatchEarlierFiles(const std::string& prefix,
                                 CellsByRole& columns);

  ColumnRequest request_;
  RowFilter filter_;
  Table table_;
  Advice advice_;
  std::vector<std::string> names_;  // Of the files so far.
  bool any_workbook_ = false;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_LOG_TABLE_H_
