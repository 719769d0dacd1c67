// Turns a table's cells into numbers, classes and text.
//
// Each function gives an entry for every row, or none if `cells` is null. It
// marks the rows that it cannot read as bad.

#ifndef ALPHAPOINT_TRACE_CELLS_VALUE_COLUMNS_H_
#define ALPHAPOINT_TRACE_CELLS_VALUE_COLUMNS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "trace/log.h"
#include "trace/table/table.h"

namespace alphapoint {

// Why a cell that is not UTF-8 after decoding is bad.
inline constexpr char kNotText[] =
    "is not text in the file's encoding; give the right one, as in "
    "--encoding=windows-1252";

// From 0 to 1; NaN for a missing value.
std::vector<double> ReadChances(Table& table, const Cells* cells);

struct AmountRules {
  int64_t unit = kMicrosPerMinute;
  std::string decimal_mark;  // As --decimal_mark; else the cells decide.
  bool optional = false;     // A missing value is kNoTime, and not bad.
  bool may_be_negative = false;
};
// Microseconds, from numbers of `unit` or from H:MM:SS.
std::vector<int64_t> ReadAmounts(Table& table, const Cells* cells,
                                 const AmountRules& rules);

struct YesNoRules {
  std::string role;        // Our name for the column.
  std::string yes_values;  // As --ROLE_values; else the usual spellings.
  bool optional = false;
};
// Class 0 for yes, 1 for no, kNoClass for a missing value. With `yes_values`,
// notes which values counted as which.
std::vector<uint8_t> ReadYesNo(Table& table, const Cells* cells,
                               const YesNoRules& rules);

// Indexes into `names`; kNoClass for a missing value, where that is `optional`.
std::vector<uint8_t> ReadClasses(Table& table, const Cells* cells,
                                 const std::vector<std::string>& names,
                                 bool optional);

// Takes the text out of `cells`, without what guards it from spreadsheets.
TextColumn TakeTexts(Table& table, Cells* cells);
NameColumn TakeNames(Table& table, Cells* cells);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CELLS_VALUE_COLUMNS_H_
