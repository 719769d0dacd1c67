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

namespace alphapoint {

inline constexpr size_t kMaxLineBytes = 1 << 20;
inline constexpr size_t kMaxCsvColumns = 4096;

class CsvRecords {
 public:
  // `input` must outlive this.
  CsvRecords(Input& input, char separator);

  // Moves to the next record; false at the end. Lines end in LF, CR or both.
  absl::StatusOr<bool> Next();

  // At least one, valid until Next(). Space around a cell is trimmed, and space
  // inside its quotes is kept.
  const std::vector<std::string_view>& cells() const { return cells_; }
  // Where the record starts, from 1.
  uint64_t line() const { return line_; }

 private:
  enum class Outcome { kDone, kNeedsMore, kOpenQuote, kStrayQuote, kTooWide };
  struct Cursor;

  Outcome Split(Cursor& cursor);
  Outcome SplitQuoted(Cursor& cursor);
  void UndoubleQuotes(size_t record_bytes);
  absl::Status Fault(Outcome outcome) const;

  Input& input_;
  char separator_;
  bool ends_cell_[256] = {};
  std::vector<std::string_view> cells_;
  std::vector<size_t> with_quotes_;  // Cells that hold a doubled quote.
  std::string undoubled_;
  uint64_t line_ = 0;
  uint64_t next_line_ = 1;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_CSV_RECORDS_H_
