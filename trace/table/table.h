// The cells that were wanted from one or more files, and what is wrong with
// their rows.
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
#include "absl/types/span.h"
#include "base/text.h"
#include "trace/log.h"
#include "trace/table/records.h"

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
  // Other sources, of which the first that is not empty stands in for an empty
  // cell, as "A|B" asks.
  std::vector<std::vector<size_t>> fallbacks;
  CellText text;  // Joined cells have a space between them.
};

// By our name for each.
using CellsByRole = std::map<std::string, Cells, std::less<>>;

// What Table::Settle() does with bad rows.
struct BadRowPolicy {
  enum Action { kStop, kStopAndOfferSkip, kSkip };
  Action action = kStop;
  // Each row's class, where there is one. Skipping is not offered where it
  // would cost most of a class, and it warns where it changes their mix.
  absl::Span<const uint8_t> truth;
  absl::Span<const std::string> class_names;
};

class Table {
 public:
  CellsByRole columns;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  size_t size() const { return rows_; }
  // Null if the file has no such column.
  Cells* Find(std::string_view role);

  // The rows that are added from now on come from this file.
  void AddFile(const FileTraits& traits);
  // Counts one more row, which starts on `line` of the file.
  void AddRow(uint64_t line) {
    if (jumps_.empty() || jumps_.back().second != line - rows_) {
      jumps_.emplace_back(rows_, line - rows_);
    }
    ++rows_;
  }
  // The first row of each file.
  const std::vector<size_t>& file_starts() const { return file_starts_; }
  const FileTraits& FileOf(size_t row) const;
  uint64_t Line(size_t row) const;
  // "line 7", or with several files "march.csv: line 7".
  std::string Place(size_t row) const;
  // "2 rows (lines 7, 9)", for a tally of rows from 0.
  std::string Describe(const Tally& rows) const;

  // Whether a cause names a flag that makes its rows good. Such rows tend to be
  // all the cases of one kind, which makes it unsafe to skip them.
  enum class Remedy { kNone, kNamed };
  // Marks a row as bad; only its first fault counts. `cause` completes a
  // sentence about the cell, as in "is not a number". Without `cells` it is
  // about the row; with them, they must keep their text until Settle().
  void Reject(size_t row, const Cells* cells, std::string_view cause,
              Remedy remedy = Remedy::kNone);
  // Leaves a row out on purpose, so that nothing in it is a fault.
  void Omit(size_t row);
  bool rejected(size_t row) const { return State(row) >= kFirstFault; }
  bool omitted(size_t row) const { return State(row) == kOmitted; }
  bool good(size_t row) const { return State(row) == kGood; }
  bool all_good() const { return states_.empty(); }

  // The error for the first bad row, with a count of each fault; or, where
  // skipping leaves a row, those counts as warnings.
  absl::Status Settle(const BadRowPolicy& policy);

 private:
  // A row's state is one of these, or kFirstFault plus an index into `faults_`.
  enum : uint16_t { kGood, kOmitted, kFirstFault };
  struct Fault {
    const Cells* cells;  // Null for a fault of the row.
    std::string cause;
    Remedy remedy;
    Tally rows;  // Filled by Settle().
  };
  uint16_t State(size_t row) const {
    return row < states_.size() ? states_[row] : uint16_t{kGood};
  }
  std::string DescribeFirst(const Fault& fault) const;

  size_t rows_ = 0;
  // From which row on, how far lines are ahead of rows.
  std::vector<std::pair<size_t, uint64_t>> jumps_;
  std::vector<FileTraits> files_;
  std::vector<size_t> file_starts_;
  std::vector<uint16_t> states_;
  std::vector<Fault> faults_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_TABLE_H_
