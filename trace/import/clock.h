// Reads a table's columns of times, whether a log has dates or bare minutes.

#ifndef ALPHAPOINT_TRACE_IMPORT_CLOCK_H_
#define ALPHAPOINT_TRACE_IMPORT_CLOCK_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trace/cells/time_columns.h"
#include "trace/import_options.h"
#include "trace/table/table.h"

namespace alphapoint {

class TableClock {
 public:
  // `table` must outlive the result.
  static absl::StatusOr<TableClock> Create(Table& table, bool dated,
                                           const ImportOptions& options);

  // An entry for each row, or none if `cells` is null. A time of day that is
  // joined to the date of one of `earlier`, which may hold nulls, can belong to
  // the next day.
  std::vector<int64_t> Read(const Cells* cells, TimeReader::Rules rules,
                            const std::vector<const Cells*>& earlier = {});

 private:
  TableClock(Table& table, const ImportOptions& options)
      : table_(table), decimal_mark_(options.decimal_mark) {}

  Table& table_;
  std::string decimal_mark_;
  std::optional<TimeReader> dates_;
};

// Whether the table's times are dates. Its first column of times decides.
bool IsDated(Table& table, const ImportOptions& options);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_CLOCK_H_
