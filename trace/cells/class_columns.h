// Turns a table's cells into classes: yes and no, or one of several names.
//
// Each reader gives an entry for every row, or none if `cells` is null. A
// missing value is kNoClass, and a row that cannot be read is marked as bad.

#ifndef ALPHAPOINT_TRACE_CELLS_CLASS_COLUMNS_H_
#define ALPHAPOINT_TRACE_CELLS_CLASS_COLUMNS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "trace/table/table.h"

namespace alphapoint {

// Class 0 for yes and 1 for no. `role` is our name for the column, such as
// "urgent". `yes_values` is as --ROLE_values; with it, a note says which values
// counted as which, and without it the usual spellings are known.
std::vector<uint8_t> ReadYesNo(Table& table, const Cells* cells,
                               const std::string& role,
                               const std::string& yes_values);

// Indexes into `names`. A cell that lists several has the most urgent.
std::vector<uint8_t> ReadClasses(Table& table, const Cells* cells,
                                 const std::vector<std::string>& names);

// 0 for a usual spelling of yes, 1 for no, kNoClass for a missing value.
std::optional<uint8_t> UsualYesNo(const std::string& value,
                                  const std::string& role);

// Whether a cell says outright that its value is not known.
bool SaysUnknown(std::string_view cell);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CELLS_CLASS_COLUMNS_H_
