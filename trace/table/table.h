// The cells that were wanted from a CSV file, and what is wrong with its rows.
//
// Columns are held whole because a cell's meaning, such as whether the day or
// the month comes first, can depend on any other cell of its column.

#ifndef ALPHAPOINT_TRACE_TABLE_TABLE_H_
#define ALPHAPOINT_TRACE_TABLE_TABLE_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "base/text.h"
#include "trace/log.h"

namespace alphapoint {

// A string of under 16 MiB for each row. Fresh memory is the largest cost of an
// import, so this keeps four bytes a row where TextColumn keeps eight.
class CellText {
 public:
  // Adds to the row that the next EndRow() ends.
  void Append(std::string_view text) { bytes_ += text; }
  void EndRow() {
    ends_.push_back(static_cast<uint32_t>(bytes_.size()));
    if (size() % kStride == 0) bases_.push_back(bytes_.size());
  }
  // Makes room at once for `factor` times what is held.
  void Reserve(double factor);
  // The same strings. Leaves this unusable.
  TextColumn Release();

  size_t size() const { return ends_.size() - 1; }
  std::string_view bytes() const { return bytes_; }
  std::string_view operator[](size_t row) const {
    const uint64_t base = bases_[row / kStride];
    return {bytes_.data() + base + static_cast<uint32_t>(ends_[row] - base),
            ends_[row + 1] - ends_[row]};
  }

 private:
  static constexpr size_t kStride = 256;

  std::string bytes_;
  std::vector<uint32_t> ends_ = {0};   // Modulo 2^32.
  std::vector<uint64_t> bases_ = {0};  // Where every kStride-th row starts.
};

struct Cells {
  std::string name;             // As the file has it; "A+B" where joined.
  std::vector<size_t> sources;  // Places in the header.
  CellText text;                // Joined cells have a space between them.
};

// By our name for each.
using CellsByRole = std::map<std::string, Cells, std::less<>>;

class Table {
 public:
  CellsByRole columns;

  char separator = ',';
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  size_t size() const { return rows_; }
  // Counts one more row, which starts on `line` of the file.
  void AddRow(uint64_t line) {
    if (jumps_.empty() || jumps_.back().second != line - rows_)
      jumps_.emplace_back(rows_, line - rows_);
    ++rows_;
  }
  uint64_t Line(size_t row) const;
  // Null if the file has no such column.
  Cells* Find(std::string_view role);

  // Marks a row as bad; only its first fault counts. `cause` completes a
  // sentence about the cell, as in "is not a number". Without `cells` it is
  // about the row.
  void Reject(size_t row, const Cells* cells, std::string_view cause);
  bool rejected(size_t row) const { return row < bad_.size() && bad_[row]; }
  // Empty where every row is good; else an entry for each row, once settled.
  const std::vector<bool>& bad() const { return bad_; }

  enum class BadRows { kStop, kStopAndOfferSkip, kSkip };
  // The error for the first bad row, with a count of each fault; or, where
  // skipping leaves a row, those counts as warnings.
  absl::Status Settle(BadRows policy);

 private:
  struct Fault {
    std::string column;  // Empty for a fault of the row.
    std::string cause;
    size_t first_row;
    std::string first_value;
    Tally lines;
  };
  std::string DescribeFirst(const Fault& fault) const;

  size_t rows_ = 0;
  // From which row on, how far lines are ahead of rows.
  std::vector<std::pair<size_t, uint64_t>> jumps_;
  std::vector<bool> bad_;
  std::vector<Fault> faults_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_TABLE_H_
