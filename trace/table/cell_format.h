// Spells a workbook's numbers as text, as their formats say that they are
// meant.
//
// A workbook stores a date, a time of day and a duration as a count of days.
// Only the cell's format tells them from other numbers.

#ifndef ALPHAPOINT_TRACE_TABLE_CELL_FORMAT_H_
#define ALPHAPOINT_TRACE_TABLE_CELL_FORMAT_H_

#include <cstddef>
#include <string>
#include <string_view>

namespace alphapoint {

struct CellFormat {
  enum class Kind { kNumber, kDate, kDateAndTime, kTime, kElapsed };
  Kind kind = Kind::kNumber;
  size_t digits = 0;  // A format such as 00000000 pads an id with zeros.

  // From a format's code, such as "m/d/yy h:mm".
  static CellFormat FromCode(std::string_view code);
  // From the number of a format that needs no code.
  static CellFormat BuiltIn(int id);
};

// Appends the number that a cell stores as `stored`. Dates come out in ISO 8601
// and times as H:MM:SS, to the millisecond however little the format shows.
void AppendCellNumber(std::string_view stored, CellFormat format,
                      bool dates_from_1904, std::string& out);

// Turns the workbook's escapes, such as _x000D_, into their characters.
void UnescapeCellText(std::string& text);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_CELL_FORMAT_H_
