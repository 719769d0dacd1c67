// Finds the table in a CSV file, among titles, blank rows and totals.

#ifndef ALPHAPOINT_TRACE_TABLE_CSV_TABLE_H_
#define ALPHAPOINT_TRACE_TABLE_CSV_TABLE_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/input.h"
#include "trace/table/table.h"

namespace alphapoint {

struct TableRequest {
  std::string encoding;  // As --encoding.
  // Names that the header may hold. Among the first 100 rows, the header is the
  // one with most of them, under whichever separator gives most.
  std::vector<std::string> likely_names;
  // Given the header, says which columns to keep. No other cell is stored.
  std::function<absl::StatusOr<CellsByRole>(const std::vector<std::string>&)>
      choose;
};

// The table has at least one row. Rows of the wrong shape are marked as bad.
absl::StatusOr<Table> ReadTable(Input input, const TableRequest& request);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_CSV_TABLE_H_
