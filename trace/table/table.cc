#include "trace/table/table.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "base/huge_pages.h"

namespace alphapoint {
namespace {

// What skipping the bad rows would do to the classes.
class ClassLosses {
 public:
  ClassLosses(const Table& table, const BadRowPolicy& policy)
      : names_(policy.class_names), kept_(names_.size()), lost_(names_.size()) {
    for (size_t row = 0; row < policy.truth.size(); ++row) {
      if (table.omitted(row)) continue;
      if (policy.truth[row] == kNoClass) {
        lost_unknown_ += table.rejected(row);
      } else {
        ++(table.rejected(row) ? lost_ : kept_)[policy.truth[row]];
      }
    }
  }

  size_t SmallestClass() const {
    return kept_.empty() ? 0 : std::ranges::min(kept_);
  }

  // "3 of the 4 routine cases", for a class that would lose most; else "".
  std::string MostOfAClass() const {
    for (size_t k = 0; k < names_.size(); ++k) {
      if (lost_[k] <= kept_[k]) continue;
      return absl::StrCat(Grouped(lost_[k]), " of ",
                          Counted(lost_[k] + kept_[k], names_[k] + " case"));
    }
    return "";
  }

  // Empty where the shares stay as they were, to a tenth of a percent.
  std::string Warning() const {
    double kept = 0, lost = 0;
    for (size_t k = 0; k < names_.size(); ++k) {
      kept += kept_[k];
      lost += lost_[k];
    }
    std::vector<std::string> changes;
    for (size_t k = 0; k < names_.size() && kept > 0; ++k) {
      const std::string before = absl::StrFormat(
          "%.1f%%", 100 * (kept_[k] + lost_[k]) / (kept + lost));
      const std::string after =
          absl::StrFormat("%.1f%%", 100 * kept_[k] / kept);
      if (before == after && (kept_[k] > 0 || lost_[k] == 0)) continue;
      changes.push_back(
          absl::StrCat(names_[k], " from ", before, " to ", after));
    }
    if (lost_unknown_ > 0) {
      changes.push_back("the class of " +
                        Counted(lost_unknown_, "skipped row") +
                        " is not known, and they may all be of one class");
    }
    if (changes.empty()) return "";
    return "skipping bad rows changes the mix of classes: " +
           absl::StrJoin(changes, "; ");
  }

 private:
  absl::Span<const std::string> names_;
  std::vector<size_t> kept_;
  std::vector<size_t> lost_;
  size_t lost_unknown_ = 0;
};

const char* UnitOf(const FileTraits& file) {
  return file.workbook ? "row" : "line";
}

}  // namespace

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

void Table::AddFile(const FileTraits& traits) {
  files_.push_back(traits);
  file_starts_.push_back(rows_);
}

const FileTraits& Table::FileOf(size_t row) const {
  return files_[std::ranges::upper_bound(file_starts_, row) -
                file_starts_.begin() - 1];
}

std::string Table::Place(size_t row) const {
  return absl::StrCat(files_.size() > 1 ? FileOf(row).name + ": " : "",
                      UnitOf(FileOf(row)), " ", Line(row));
}

std::string Table::Describe(const Tally& rows) const {
  const bool several = files_.size() > 1;
  std::vector<std::string> places;
  for (const uint64_t row : rows.first()) {
    places.push_back(several ? Place(row) : absl::StrCat(Line(row)));
  }
  if (rows.count() > places.size()) places.emplace_back("...");
  return absl::StrCat(
      Counted(rows.count(), "row"), " (",
      several ? ""
              : absl::StrCat(UnitOf(files_[0]), rows.count() == 1 ? " " : "s "),
      absl::StrJoin(places, ", "), ")");
}

void Table::Reject(size_t row, const Cells* cells, std::string_view cause,
                   Remedy remedy) {
  if (!good(row)) return;
  if (states_.size() <= row) states_.resize(size());
  auto fault = std::ranges::find_if(faults_, [&](const Fault& known) {
    return known.cells == cells && known.cause == cause;
  });
  if (fault == faults_.end()) {
    fault = faults_.insert(fault, {cells, std::string(cause), remedy});
  }
  states_[row] = kFirstFault + (fault - faults_.begin());
}

void Table::Omit(size_t row) {
  if (states_.size() <= row) states_.resize(size());
  states_[row] = kOmitted;
}

std::string Table::DescribeFirst(const Fault& fault) const {
  const size_t row = fault.rows.first()[0];
  return absl::StrCat(Place(row),
                      fault.cells == nullptr
                          ? ": the row"
                          : ", column " + Quoted(fault.cells->name) + ": " +
                                Quoted(fault.cells->text[row]),
                      " ", fault.cause);
}

absl::Status Table::Settle(const BadRowPolicy& policy) {
  std::vector<Fault> faults = faults_;
  size_t bad = 0, rows = size(), with_remedy = 0;
  for (size_t row = 0; row < states_.size(); ++row) {
    rows -= omitted(row);
    if (!rejected(row)) continue;
    Fault& fault = faults[states_[row] - kFirstFault];
    fault.rows.Add(row);
    ++bad;
    with_remedy += fault.remedy == Remedy::kNamed;
  }
  if (bad == 0) return absl::OkStatus();
  std::erase_if(faults, [](const Fault& f) { return f.rows.count() == 0; });
  std::ranges::sort(faults, {},
                    [](const Fault& f) { return f.rows.first()[0]; });
  const ClassLosses losses(*this, policy);
  const std::string share = Counted(bad, "row") + " of " + Grouped(rows);

  if (policy.action == BadRowPolicy::kSkip && bad < rows) {
    warnings.push_back(absl::StrCat("skipped ", Counted(bad, "bad row"), " of ",
                                    Grouped(rows)));
    for (const Fault& fault : faults) {
      warnings.push_back(absl::StrCat("skipped ", Describe(fault.rows),
                                      " like ", DescribeFirst(fault)));
    }
    if (std::string mix = losses.Warning(); !mix.empty()) {
      warnings.push_back(std::move(mix));
    }
    return absl::OkStatus();
  }
  std::string message = DescribeFirst(faults[0]);
  if (faults[0].rows.count() > 1) {
    message += "\n  This is so in " + Describe(faults[0].rows) + ".";
  }
  for (size_t i = 1; i < faults.size(); ++i) {
    absl::StrAppend(&message, "\n  Also ", Describe(faults[i].rows), " like ",
                    DescribeFirst(faults[i]));
  }
  // A few rows with a remedy are slips, and not a kind of case.
  const bool remedy_first =
      with_remedy > 0 && 10 * with_remedy >= losses.SmallestClass();
  if (bad == rows) {
    message += "\n  No row is good.";
  } else if (policy.action == BadRowPolicy::kStopAndOfferSkip &&
             !remedy_first) {
    const std::string loss = 2 * bad > rows ? share : losses.MostOfAClass();
    message += loss.empty()
                   ? "\n  Mend the file, or add --skip_bad_rows to leave out " +
                         share + "."
                   : "\n  Mend the file. Leaving the bad rows out would lose " +
                         loss + ", so the rest would not be a fair sample.";
  }
  return absl::FailedPreconditionError(message);
}

}  // namespace alphapoint
