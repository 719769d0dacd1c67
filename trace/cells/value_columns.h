// Turns a table's cells into numbers and text.
//
// Each function gives an entry for every row, or none if `cells` is null. It
// marks the rows that it cannot read as bad.

#ifndef ALPHAPOINT_TRACE_CELLS_VALUE_COLUMNS_H_
#define ALPHAPOINT_TRACE_CELLS_VALUE_COLUMNS_H_

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "trace/log.h"
#include "trace/table/table.h"

namespace alphapoint {

// Why a cell that is not UTF-8 after decoding is bad.
inline constexpr char kNotText[] =
    "is not text in the file's encoding; give the right one, as in "
    "--encoding=windows-1252";

inline constexpr char kMissingValue[] =
    "is missing, and every row needs a value here";

struct ScoreRules {
  // The highest possible score in a row. Null where --score_scale does not
  // apply to the column.
  std::function<double(size_t row)> scale;
  bool of_device = false;
};
// From 0 to 1; NaN for a missing value.
std::vector<double> ReadChances(Table& table, const Cells* cells,
                                const ScoreRules& rules = {});

// 0 for a missing value.
std::vector<uint32_t> ReadCounts(Table& table, const Cells* cells);

struct AmountRules {
  int64_t unit = kMicrosPerMinute;
  std::string decimal_mark;  // As --decimal_mark; else the cells decide.
  bool optional = false;     // A missing value is kNoTime, and not bad.
  bool may_be_negative = false;
  const std::vector<bool>* only = nullptr;  // The rows to read; null for all.
};
// Microseconds, from numbers of `unit` or from H:MM:SS.
std::vector<int64_t> ReadAmounts(Table& table, const Cells* cells,
                                 const AmountRules& rules);

// Takes the text out of `cells`, without what guards it from spreadsheets.
TextColumn TakeTexts(Table& table, Cells* cells);
NameColumn TakeNames(Table& table, Cells* cells);

// Names of which none is bad. Spellings that differ only in case are one name,
// and a missing value is "".
NameColumn ReadFreeNames(const Table& table, const Cells* cells);

// A column's distinct values, trimmed, so that each is judged once.
NameColumn Distinct(const Table& table, const Cells& cells);

// A cell without what guards it from spreadsheets.
std::string_view Unguard(std::string_view text);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CELLS_VALUE_COLUMNS_H_
