// Finds the dates that systems write where they have no date.
//
// Some, such as 9999-12-31, are never real. Others, such as 1970-01-01, may be:
// a log that was de-identified by shifting its dates can lie in any century. So
// those are placeholders only where they stand apart from the log's other
// times.

#ifndef ALPHAPOINT_TRACE_CELLS_PLACEHOLDERS_H_
#define ALPHAPOINT_TRACE_CELLS_PLACEHOLDERS_H_

#include <cstdint>
#include <string_view>
#include <vector>

#include "trace/table/table.h"

namespace alphapoint {

// Why a row with a placeholder is bad.
inline constexpr char kPlaceholder[] =
    "is a placeholder for a missing date, not a real time";

// Whether this day, from 1970-01-01, is never a real one.
bool IsNeverARealDay(int64_t day);

// Whether a cell that is no date at all stands for none, as "0000-00-00" does.
bool IsZeroDate(std::string_view text);

// Whether a cell is either of those, or just the start of a day that systems
// use as a placeholder.
bool SpellsPlaceholder(std::string_view text);

// Whether `time` is a placeholder, given another time of the same case.
bool IsPlaceholderBeside(int64_t time, int64_t real);

struct TimeColumn {
  const Cells* cells;
  std::vector<int64_t>* times;  // kNoTime where there is none.
};
// Marks as bad the rows with a placeholder, and makes it kNoTime.
void RejectPlaceholders(const std::vector<TimeColumn>& columns, Table& table);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CELLS_PLACEHOLDERS_H_
