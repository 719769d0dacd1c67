// Gathers the wanted cells of a file into a Table, and passes over what is not
// a case: blank rows, repeated headers, totals and remarks.

#ifndef ALPHAPOINT_TRACE_TABLE_GATHER_H_
#define ALPHAPOINT_TRACE_TABLE_GATHER_H_

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "trace/table/records.h"
#include "trace/table/table.h"

namespace alphapoint {

struct Gathering {
  // The columns to keep, with no text. No other cell is stored. A column that
  // the table has, and this file lacks, must be here with no sources.
  CellsByRole columns;
  // What stands in each row of a file that lacks a column. Null means "".
  std::function<std::string_view(const std::string& role)> filler;
  // Whether a cell gives way to its column's next fallback.
  std::function<bool(std::string_view cell)> is_empty;
  // Whether to keep a row. Null keeps all.
  std::function<bool(const Record&)> keep;
  // Goes before each note and warning.
  std::string prefix;
};

// Adds the rows of `file`, which must have some, to `table`. Rows of the wrong
// shape are marked as bad.
absl::Status Gather(TableFile& file, const Gathering& how, Table& table);

// The cases among the file's first rows, with a cell for each of the header's.
// They refer to `file`.
std::vector<Record> SampleCases(const TableFile& file);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_GATHER_H_
