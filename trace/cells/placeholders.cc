#include "trace/cells/placeholders.h"

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <utility>

#include "absl/time/civil_time.h"
#include "base/text.h"
#include "trace/cells/stamp.h"
#include "trace/cells/time_zone.h"
#include "trace/log.h"

namespace alphapoint {
namespace {

constexpr int64_t kYear = 365 * kMicrosPerDay;

constexpr int64_t Day(int year, int month = 1, int day = 1) {
  return absl::CivilDay(year, month, day) - kEpoch;
}

// No time in these years is a placeholder, which spares most logs the search.
bool IsOrdinary(int64_t time) {
  return time >= Day(1971) * kMicrosPerDay && time < Day(2038) * kMicrosPerDay;
}

// Within a day of where some system's calendar starts or ends, which allows for
// zones and for 31 December.
bool IsAtAnEndOfTime(int64_t time) {
  constexpr int64_t kEnds[] = {
      Day(1601),       Day(1800), Day(1841), Day(1858, 11, 17), Day(1900),
      Day(1901),       Day(1904), Day(1970), Day(2038, 1, 19),  Day(2050),
      Day(2079, 6, 6), Day(2099), Day(2100), Day(2199),         Day(2200),
      Day(2999),       Day(3000), Day(4000), Day(4713)};
  return !IsOrdinary(time) && std::ranges::any_of(kEnds, [&](int64_t end) {
    return std::abs(time - end * kMicrosPerDay) <= 38 * 60 * kMicrosPerMinute;
  });
}

// In a year that a placeholder or a slip of the finger is likely to give.
bool IsInOddYear(int64_t time) {
  const int64_t day = DayOf(time);
  return day < Day(1902) || (day >= Day(1969) && day < Day(1971)) ||
         (day >= Day(2099) && day < Day(2100)) || day >= Day(2200);
}

// On the hour or just before it, as midnight and 23:59:59 are in most zones.
bool IsRound(int64_t time) {
  constexpr int64_t kHour = 60 * kMicrosPerMinute;
  const int64_t past = (time % kHour + kHour) % kHour;
  return past == 0 || past >= 59 * kMicrosPerMinute;
}

// Where a log's times lie, apart from those at an end of time.
class TimeSpread {
 public:
  explicit TimeSpread(const std::vector<TimeColumn>& columns) {
    for (const TimeColumn& column : columns) {
      for (const int64_t time : *column.times) {
        if (time != kNoTime && !IsAtAnEndOfTime(time)) times_.push_back(time);
      }
    }
    std::ranges::sort(times_);
  }

  bool empty() const { return times_.empty(); }
  int64_t FromMiddle(int64_t time) const {
    return std::abs(time - times_[times_.size() / 2]);
  }

  // Outside all the times, or exactly on the hour among those of many years.
  bool SetsApartEnd(int64_t time) const {
    return time < times_.front() - kYear || time > times_.back() + kYear ||
           (IsRound(time) && times_.back() - times_.front() > 5 * kYear);
  }

  // Far from the middle half of the times, for how widely those are spread.
  bool IsFar(int64_t time) const {
    const size_t quarter = times_.size() / 4;
    const int64_t spread =
        times_[times_.size() - 1 - quarter] - times_[quarter];
    return FromMiddle(time) > std::max(25 * kYear, 10 * spread);
  }

 private:
  std::vector<int64_t> times_;
};

bool IsPlaceholder(int64_t time, size_t row,
                   const std::vector<TimeColumn>& columns,
                   const TimeSpread& spread) {
  const bool at_end = IsAtAnEndOfTime(time);
  if (!at_end && !IsInOddYear(time)) return false;
  // A shifted case keeps its own times together, and they differ.
  bool vouched_for = false;
  for (const TimeColumn& column : columns) {
    const int64_t other = (*column.times)[row];
    if (other == kNoTime || other == time) continue;
    if (std::abs(other - time) <= kYear) {
      vouched_for = true;
    } else if (!IsAtAnEndOfTime(other) &&
               (at_end || spread.FromMiddle(time) > spread.FromMiddle(other))) {
      return true;
    }
  }
  if (!at_end) return !vouched_for && spread.IsFar(time);
  return vouched_for ? spread.IsFar(time) : spread.SetsApartEnd(time);
}

}  // namespace

bool IsNeverARealDay(int64_t day) {
  return day < Day(1000) || day >= Day(9000) || day == Day(1753) ||
         (day >= Day(1899, 12, 30) && day <= Day(1900));
}

bool IsZeroDate(std::string_view text) {
  text = Trim(text);
  // The last is a spreadsheet's serial number for 9999-12-31.
  for (const std::string_view zero :
       {"0000-00-00", "00/00/0000", "00.00.0000", "1/0/1900", "00/01/1900",
        "00.01.1900", "1900-01-00", "99991231", "2958465"}) {
    if (text.starts_with(zero)) return true;
  }
  return text.starts_with('0') &&
         text.find_first_not_of("0.,") == std::string_view::npos;
}

bool SpellsPlaceholder(std::string_view text) {
  // A bare 0 is a good number in a column that holds no dates.
  if (text.size() < 8) return false;
  const std::optional<Stamp> stamp = ParseStamp(text);
  if (stamp && stamp->form == Stamp::Form::kTimeOnly) return false;
  std::optional<int64_t> day;
  if (stamp) day = stamp->Day(DateOrder::kDmy);
  if (stamp && !day) day = stamp->Day(DateOrder::kMdy);
  if (!day) return stamp && IsZeroDate(text);
  return IsNeverARealDay(*day) ||
         (stamp->of_day == 0 && IsAtAnEndOfTime(*day * kMicrosPerDay));
}

bool IsPlaceholderBeside(int64_t time, int64_t real) {
  return time != kNoTime && !IsOrdinary(time) &&
         std::abs(time - real) > kYear &&
         (IsAtAnEndOfTime(time) || IsInOddYear(time));
}

void RejectPlaceholders(const std::vector<TimeColumn>& columns, Table& table) {
  const auto unusual = [](int64_t t) { return t != kNoTime && !IsOrdinary(t); };
  if (std::ranges::none_of(columns, [&](const TimeColumn& column) {
        return std::ranges::any_of(*column.times, unusual);
      })) {
    return;
  }
  const TimeSpread spread(columns);
  if (spread.empty()) return;
  std::vector<int64_t*> found;
  for (const TimeColumn& column : columns) {
    for (size_t row = 0; row < table.size(); ++row) {
      int64_t& time = (*column.times)[row];
      if (!unusual(time) || !IsPlaceholder(time, row, columns, spread))
        continue;
      table.Reject(row, column.cells,
                   IsAtAnEndOfTime(time)
                       ? kPlaceholder
                       : "is far from the log's other times, so it is a "
                         "placeholder or a slip");
      found.push_back(&time);
    }
  }
  for (int64_t* time : found) *time = kNoTime;
}

}  // namespace alphapoint
