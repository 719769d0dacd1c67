// Splits UTF-8 text into records and cells.
//
// libcsv would do this too, but it counts no lines, has no limits, and cannot
// tell a stray quote that swallows rows from a cell with line breaks.

#ifndef ALPHAPOINT_TRACE_TABLE_CSV_RECORDS_H_
#define ALPHAPOINT_TRACE_TABLE_CSV_RECORDS_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "base/input.h"
#include "trace/table/records.h"

namespace alphapoint {

// Lines end in LF, CR or both. Space around a cell is trimmed, and space inside
// its quotes is kept.
class CsvRecords final : public Records {
 public:
  // `separator` is one character, in UTF-8.
  CsvRecords(Input input, std::string_view separator);

  absl::StatusOr<bool> Next() override;
  const Record& cells() const override { return cells_; }
  uint64_t line() const override { return line_; }
  double Growth() const override;

 private:
  enum class Outcome { kDone, kNeedsMore, kOpenQuote, kStrayQuote, kTooWide };
  struct Cursor;

  bool EndsCell(const char* at, const char* end) const;
  Outcome Split(Cursor& cursor);
  Outcome SplitQuoted(Cursor& cursor);
  void UndoubleQuotes(size_t record_bytes);
  absl::Status Fault(Outcome outcome) const;

  Input input_;
  std::string separator_;
  bool ends_cell_[256] = {};
  Record cells_;
  std::vector<size_t> with_quotes_;  // Cells that hold a doubled quote.
  std::string undoubled_;
  uint64_t line_ = 0;
  uint64_t next_line_ = 1;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_CSV_RECORDS_H_
