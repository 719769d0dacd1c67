// Turns a table's columns of dates and times into instants.

#ifndef ALPHAPOINT_TRACE_CELLS_TIME_COLUMNS_H_
#define ALPHAPOINT_TRACE_CELLS_TIME_COLUMNS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "trace/cells/stamp.h"
#include "trace/cells/time_zone.h"
#include "trace/import_options.h"
#include "trace/table/table.h"

namespace alphapoint {

inline constexpr char kMissingTime[] = "is missing a time";

// Whether a column holds bare numbers, and not dates in some numeric form.
bool HoldsBareNumbers(const Cells& cells);

class TimeReader {
 public:
  // Decides from all of `columns`, which may hold nulls, whether the day or the
  // month comes first. `table` must outlive the result.
  static absl::StatusOr<TimeReader> Create(
      Table& table, const std::vector<const Cells*>& columns,
      const ImportOptions& options);

  struct Rules {
    // A missing value or a placeholder is kNoTime, and not bad.
    bool optional = false;
    bool may_be_empty = false;  // The same for a missing value alone.
    const std::vector<bool>* only = nullptr;  // The rows to read; null for all.
    // The step ahead of this one in each row. It settles which of a repeated
    // hour is meant, and lends its date to a time that has none.
    const std::vector<int64_t>* after = nullptr;
    // Whether the date is borrowed from an earlier step, so that a time before
    // `after` may belong to the next day.
    bool borrowed_date = false;
    // The most by which it then follows `after`.
    int64_t max_gap = kMicrosPerDay / 2 - 1;
  };
  // Microseconds since the Unix epoch; kNoTime in rows that it marks as bad.
  std::vector<int64_t> Read(const Cells& cells, const Rules& rules);

 private:
  struct Findings;

  TimeReader(Table& table, absl::TimeZone zone) : table_(table), clock_(zone) {}
  std::optional<Stamp> Parse(std::string_view text) const;
  absl::Status DecideOrder(const std::vector<const Cells*>& columns);
  int64_t ReadCell(const Cells& cells, size_t row, const Rules& rules,
                   Findings& findings);
  void Report(const Cells& cells, const Findings& findings);

  Table& table_;
  WallClock clock_;
  bool has_zone_ = false;  // Or its lack has been reported.
  bool any_offset_ = false;
  std::string first_local_;  // Where times have neither offset nor zone.
  std::optional<StampFormat> format_;
  DateOrder order_ = DateOrder::kDmy;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CELLS_TIME_COLUMNS_H_
