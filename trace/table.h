// The cells that were wanted from a CSV file, and what is wrong with its rows.
//
// Columns are held whole because a cell's meaning, such as whether the day or
// the month comes first, can depend on any other cell of its column.

#ifndef ALPHAPOINT_TRACE_TABLE_H_
#define ALPHAPOINT_TRACE_TABLE_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "trace/log.h"
#include "trace/text.h"

namespace alphapoint {

struct Cells {
  std::string name;             // As the file has it; "A+B" where joined.
  std::vector<size_t> sources;  // Places in the header.
  TextColumn text;              // Joined cells have a space between them.
};

// By our name for each.
using CellsByRole = std::map<std::string, Cells, std::less<>>;

class Table {
 public:
  CellsByRole columns;
  std::vector<uint64_t> lines;  // Where each row starts in the file.
  char separator = ',';
  std::vector<std::string> notes;
  std::vector<std::string> warnings;

  size_t size() const { return lines.size(); }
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

  std::vector<bool> bad_;
  std::vector<Fault> faults_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_H_
