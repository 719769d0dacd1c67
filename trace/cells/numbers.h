// Numbers as people and spreadsheets spell them.

#ifndef ALPHAPOINT_TRACE_CELLS_NUMBERS_H_
#define ALPHAPOINT_TRACE_CELLS_NUMBERS_H_

#include <cstdint>
#include <optional>
#include <string_view>

namespace alphapoint {

// Says that a value is not known, where an empty cell would be a bad row.
inline constexpr std::string_view kUnknownCell = "(unknown)";

// "Stat" equals "STAT", and "1.0" equals "1".
bool SameValue(std::string_view a, std::string_view b);

// Empty, or one of the usual spellings of no value: NA, null, #N/A, - and so
// on.
bool IsMissing(std::string_view text);

// A finite number whose decimal mark is `mark`, '.' or ','. The other mark,
// spaces and apostrophes may group thousands.
std::optional<double> ParseNumber(std::string_view text, char mark);

// What a number's spelling says of its decimal mark.
struct MarkShown {
  char mark = 0;      // 0 if it has neither.
  bool sure = false;  // Not so for "1,234", whose comma may group thousands.
};
MarkShown FindMark(std::string_view text);

// A number too small to have thousands, with either mark, or a percentage.
std::optional<double> ParseFraction(std::string_view text);

// Microseconds from a count of `unit` microseconds, from H:MM:SS, or from a
// duration as pandas, ISO 8601 or a spreadsheet writes it. Empty too beyond
// kMaxLogTime.
std::optional<int64_t> ParseDuration(std::string_view text, int64_t unit,
                                     char mark);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CELLS_NUMBERS_H_
