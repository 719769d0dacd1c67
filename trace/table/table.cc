#include "trace/table/table.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "trace/columns.h"

namespace alphapoint {

void CellText::Reserve(double factor) {
  ReserveColumn(ends_, ends_.size() * factor);
  ReserveColumn(bytes_, bytes_.size() * factor);
}

TextColumn CellText::Release() {
  TextColumn column;
  ReserveColumn(column.ends, size());
  uint64_t end = 0;
  for (size_t row = 0; row < size(); ++row) {
    end += (*this)[row].size();
    column.ends.push_back(end);
  }
  column.bytes = std::move(bytes_);
  return column;
}

uint64_t Table::Line(size_t row) const {
  const auto next = std::upper_bound(jumps_.begin(), jumps_.end(),
                                     std::pair(row, UINT64_MAX));
  return row + (next - 1)->second;
}

Cells* Table::Find(std::string_view role) {
  const auto found = columns.find(role);
  return found == columns.end() ? nullptr : &found->second;
}

void Table::Reject(size_t row, const Cells* cells, std::string_view cause) {
  if (rejected(row)) return;
  if (bad_.size() <= row) bad_.resize(size());
  bad_[row] = true;
  const std::string_view column =
      cells ? std::string_view{cells->name} : std::string_view();
  auto fault = std::find_if(
      faults_.begin(), faults_.end(),
      [&](const Fault& f) { return f.column == column && f.cause == cause; });
  if (fault == faults_.end()) {
    fault = faults_.insert(fault, {std::string(column), std::string(cause), row,
                                   cells ? Quoted(cells->text[row]) : ""});
  }
  fault->lines.Add(Line(row));
}

std::string Table::DescribeFirst(const Fault& fault) const {
  return absl::StrCat(
      "line ", Line(fault.first_row),
      fault.column.empty()
          ? ": the row"
          : ", column " + Quoted(fault.column) + ": " + fault.first_value,
      " ", fault.cause);
}

absl::Status Table::Settle(BadRows policy) {
  if (faults_.empty()) return absl::OkStatus();
  bad_.resize(size());
  std::sort(faults_.begin(), faults_.end(), [](const Fault& a, const Fault& b) {
    return a.first_row < b.first_row;
  });
  const size_t bad = std::count(bad_.begin(), bad_.end(), true);
  if (policy == BadRows::kSkip && bad < size()) {
    warnings.push_back(absl::StrCat("skipped ", Counted(bad, "bad row"), " of ",
                                    Grouped(size())));
    for (const Fault& fault : faults_) {
      warnings.push_back(absl::StrCat("skipped ", fault.lines.Describe("line"),
                                      " like ", DescribeFirst(fault)));
    }
    return absl::OkStatus();
  }
  std::string message = DescribeFirst(faults_[0]);
  if (faults_[0].lines.count() > 1) {
    message += "\n  This is so in " + faults_[0].lines.Describe("line") + ".";
  }
  for (size_t i = 1; i < faults_.size(); ++i) {
    absl::StrAppend(&message, "\n  Also ", faults_[i].lines.Describe("line"),
                    " like ", DescribeFirst(faults_[i]));
  }
  if (bad == size()) {
    message += "\n  No row is good.";
  } else if (policy == BadRows::kStopAndOfferSkip) {
    absl::StrAppend(&message,
                    "\n  Mend the file, or add --skip_bad_rows to leave out ",
                    Counted(bad, "row"), " of ", Grouped(size()), ".");
  }
  return absl::FailedPreconditionError(message);
}

}  // namespace alphapoint
