// Writes CSV that spreadsheets keep as text and that ReadLog() reads back.

#ifndef ALPHAPOINT_TRACE_TABLE_CSV_WRITER_H_
#define ALPHAPOINT_TRACE_TABLE_CSV_WRITER_H_

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "base/output_file.h"
#include "trace/log.h"

namespace alphapoint {

// Writes the columns that `log` has, exact to the microsecond and the bit. A
// CSV file has no place for the zone's name or the order of the classes, so
// reading it back takes those as options.
absl::Status WriteCsvLog(const Log& log, const Sink& sink);

// One column of what WriteCsvLog() writes. It refers to its log.
struct SpelledColumn {
  std::string name;
  std::function<void(size_t row, std::string& out)> append;
};
absl::StatusOr<std::vector<SpelledColumn>> SpellColumns(const Log& log);

// Appends one cell, in quotes where needed. Text that a spreadsheet would take
// for a formula gains a leading apostrophe.
void AppendCsvText(std::string_view text, std::string& out);

// Whether AppendCsvText() would add that apostrophe. It does so too where
// apostrophes already guard a formula, so that a reader can always undo it.
bool NeedsApostrophe(std::string_view text);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_CSV_WRITER_H_
