// One date and time, as it is written in a cell.

#ifndef ALPHAPOINT_TRACE_CELLS_STAMP_H_
#define ALPHAPOINT_TRACE_CELLS_STAMP_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "absl/time/civil_time.h"

namespace alphapoint {

inline constexpr absl::CivilDay kEpoch(1970, 1, 1);

enum class DateOrder { kYmd, kDmy, kMdy };

struct Stamp {
  enum class Form {
    kTimeOnly,
    kYearFirst,  // `parts` are year, month and day.
    kYearLast,   // `parts` are as written, and need a DateOrder.
    kSerial,     // As kYearFirst, from a spreadsheet's count of days.
    kUnix,       // As kYearFirst, from seconds or milliseconds since 1970.
  };
  Form form = Form::kTimeOnly;
  int parts[3] = {};
  bool short_year = false;  // Under kYearLast: two digits.
  bool dotted = false;      // As in 10.03.2024.
  bool has_time = false;
  int64_t of_day = 0;             // Microseconds.
  std::optional<int64_t> offset;  // Microseconds ahead of UTC.

  // Days since 1970-01-01; empty if there is no such date. `order` matters only
  // under kYearLast.
  std::optional<int64_t> Day(DateOrder order) const;

  // For a count of microseconds since 1970.
  static Stamp FromMicros(int64_t micros, Form form);
};

// Reads any of the spellings in docs/importing.md, whatever the locale.
std::optional<Stamp> ParseStamp(std::string_view text);

// Microseconds since midnight, from "08:00", "8 am", or a spreadsheet's share
// of a day such as 0.3333333.
std::optional<int64_t> ParseTimeOfDay(std::string_view text);

// A --time_format.
class StampFormat {
 public:
  static absl::StatusOr<StampFormat> Create(const std::string& format);
  std::optional<Stamp> Parse(std::string_view text) const;

 private:
  std::string format_;  // In Abseil's dialect.
  bool has_offset_ = false;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CELLS_STAMP_H_
