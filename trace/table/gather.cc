#include "trace/table/gather.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/table/sheet_records.h"

namespace alphapoint {
namespace {

// Also the end-of-file mark of DOS, and the fence around a pasted table.
bool IsBlank(std::string_view cell) {
  return cell.empty() || cell == "\x1A" || cell == "```";
}

// "Total", "Sum:", "Total (120)", but not "Total body MRI" or "TOTAL7".
bool IsTotalsLabel(std::string_view cell) {
  if (cell.size() < 3 || !IsLetter(cell[0]) || !IsLetter(cell[2])) return false;
  const size_t end = std::min(cell.find_first_of(":(0123456789"), cell.size());
  if (end > 16 ||
      (end < cell.size() && IsDigit(cell[end]) && cell[end - 1] != ' ') ||
      std::any_of(cell.begin() + end, cell.end(), IsLetter)) {
    return false;
  }
  constexpr std::string_view kLabels[] = {
      "total",       "totals", "grand total", "subtotal", "total rows",
      "total cases", "sum",    "average",     "mean",     "count",
      "summe",       "gesamt", "totaal",      "totale"};
  return std::ranges::count(kLabels, Lower(Trim(cell.substr(0, end)))) > 0;
}

// The dashes that SQL clients print under a header.
bool IsRule(const Record& row) {
  return row[0].starts_with("--") &&
         std::ranges::all_of(row, [](std::string_view cell) {
           return cell.find_first_not_of("-+") == std::string_view::npos;
         });
}

// Words alone in their row, such as "(120 rows affected)".
bool IsRemark(const Record& row, Record::const_iterator first) {
  return std::all_of(first + 1, row.end(), IsBlank) &&
         first->find(' ') != std::string_view::npos &&
         std::count_if(first->begin(), first->end(), IsLetter) > 2;
}

class RowSorter {
 public:
  enum class Kind { kBlank, kHeader, kFooterOrCase, kCase };

  explicit RowSorter(const std::vector<std::string>& header) : header_(header) {
    while (width_ > 0 && header[width_ - 1].empty()) --width_;
    for (const std::string& name : header) named_ += !name.empty();
  }

  // Of the header, without unnamed columns at its end.
  size_t width() const { return width_; }

  Kind KindOf(const Record& row) const {
    const auto first = std::find_if_not(row.begin(), row.end(), IsBlank);
    if (first == row.end()) return Kind::kBlank;
    if (RepeatsHeader(row) || IsRule(row)) return Kind::kHeader;
    return IsTotalsLabel(*first) || (named_ > 1 && IsRemark(row, first))
               ? Kind::kFooterOrCase
               : Kind::kCase;
  }

 private:
  bool RepeatsHeader(const Record& row) const {
    return row.size() >= width_ && width_ > 1 &&
           row[width_ - 1] == header_[width_ - 1] &&
           NameKey(row[0]) == NameKey(header_[0]);
  }

  const std::vector<std::string>& header_;
  size_t width_ = header_.size();
  size_t named_ = 0;
};

class RowGatherer {
 public:
  RowGatherer(const TableFile& file, const Gathering& how, Table& table)
      : file_(file), how_(how), table_(table), sorter_(file.header) {
    for (const auto& [role, wanted] : how.columns) {
      const auto [entry, fresh] = table.columns.try_emplace(role, wanted);
      const std::string_view filler = how.filler ? how.filler(role) : "";
      for (size_t row = 0; fresh && row < table.size(); ++row) {
        entry->second.text.Append(filler);
        entry->second.text.EndRow();
      }
      const bool simple =
          wanted.sources.size() == 1 && wanted.fallbacks.empty();
      columns_.push_back({&wanted, &entry->second.text, filler,
                          simple ? wanted.sources[0] : SIZE_MAX});
    }
    table.AddFile(file.traits);
  }

  void Take(const Record& row, uint64_t line) {
    using Kind = RowSorter::Kind;
    const Kind kind = sorter_.KindOf(row);
    if (kind == Kind::kBlank) return;
    if (kind == Kind::kHeader) {
      headers_.Add(line);
    } else if (kind == Kind::kFooterOrCase && held_.size() < kMaxFooterRows) {
      held_.push_back({line, {row.begin(), row.end()}});
    } else {
      // Totals and remarks are footers only if no case follows them.
      for (const auto& [held_line, cells] : held_) {
        Store(Record(cells.begin(), cells.end()), held_line);
      }
      held_.clear();
      Store(row, line);
    }
  }

  absl::Status Finish() {
    if (!any_case_) {
      return absl::FailedPreconditionError(
          "there is a header but no rows under it");
    }
    AP_RETURN_IF_ERROR(CheckFormulas());
    const char* unit = file_.traits.workbook ? "row" : "line";
    for (const std::string& note : file_.notes) Note(note);
    for (const std::string& note : file_.records->Notes()) Note(note);
    Tally footers;
    for (const TableFile::Row& held : held_) footers.Add(held.line);
    if (footers.count() > 0) {
      Note("left out as totals or remarks under the table: " +
           footers.Describe(unit));
    }
    if (headers_.count() > 0) {
      Note("left out as a repeated header or a rule: " +
           headers_.Describe(unit));
    }
    if (short_rows_.count() > 0) {
      Warn("there are fewer cells than the header has in " +
           short_rows_.Describe(unit) +
           "; the last cells were taken as empty, so check that the file is "
           "whole");
    }
    NoteEncoding();
    return absl::OkStatus();
  }

 private:
  static constexpr size_t kMaxFooterRows = 20;

  struct Column {
    const Cells* wanted;
    CellText* text;
    std::string_view filler;
    size_t only;  // Its place in a row, if it has just one; else SIZE_MAX.
  };

  void Note(const std::string& text) {
    table_.notes.push_back(how_.prefix + text);
  }
  void Warn(const std::string& text) {
    table_.warnings.push_back(how_.prefix + text);
  }

  const std::vector<size_t>& SourcesIn(const Record& row,
                                       const Cells& wanted) const {
    const std::vector<size_t>* sources = &wanted.sources;
    for (const std::vector<size_t>& next : wanted.fallbacks) {
      if (std::ranges::none_of(*sources, [&](size_t place) {
            return place >= row.size() || how_.is_empty(row[place]);
          })) {
        break;
      }
      sources = &next;
    }
    return *sources;
  }

  bool IsTooWide(const Record& row) {
    const size_t width = file_.header.size();
    if (row.size() == width) full_rows_ = true;
    // Where rows end with the header, even an empty cell too many is a shift.
    return row.size() > width && !file_.traits.workbook &&
           (full_rows_ ||
            !std::all_of(row.begin() + width, row.end(), IsBlank));
  }

  void Store(const Record& row, uint64_t line) {
    any_case_ = true;
    if (row.size() < sorter_.width() && !file_.traits.workbook) {
      short_rows_.Add(line);
    }
    // A filter cannot judge a row whose cells have shifted.
    const bool too_wide = IsTooWide(row);
    if (!too_wide && how_.keep && !how_.keep(row)) return;
    table_.AddRow(line);
    for (const Column& column : columns_) {
      if (column.only < row.size()) {
        column.text->Append(row[column.only]);
        column.text->EndRow();
        continue;
      }
      const std::vector<size_t>& sources = SourcesIn(row, *column.wanted);
      if (sources.empty()) column.text->Append(column.filler);
      for (size_t part = 0; part < sources.size(); ++part) {
        if (part > 0) column.text->Append(" ");
        if (sources[part] < row.size()) column.text->Append(row[sources[part]]);
      }
      column.text->EndRow();
    }
    if (too_wide) {
      table_.Reject(table_.size() - 1, nullptr,
                    "has more cells than the header; a cell that holds the "
                    "separator needs quotes");
    }
  }

  absl::Status CheckFormulas() const {
    if (!file_.traits.workbook) return absl::OkStatus();
    for (const Column& column : columns_) {
      if (column.text->bytes().find(kNoStoredValue) == std::string::npos) {
        continue;
      }
      for (size_t row = table_.file_starts().back(); row < table_.size();
           ++row) {
        if ((*column.text)[row].find(kNoStoredValue) == std::string::npos) {
          continue;
        }
        return absl::FailedPreconditionError(absl::StrCat(
            "row ", table_.Line(row), ", column ", Quoted(column.wanted->name),
            ": the formula has no stored value; open the workbook in a "
            "spreadsheet and save it, which works the formulas out"));
      }
    }
    return absl::OkStatus();
  }

  void NoteEncoding() {
    if (!file_.guessed_encoding || file_.guessed_encoding->empty()) return;
    if (std::ranges::all_of(columns_, [](const Column& column) {
          return IsAscii(column.text->bytes());
        })) {
      Note("the text is not UTF-8, but every cell that is used is plain ASCII");
    } else {
      Warn("the text is not UTF-8 and was read as " + *file_.guessed_encoding +
           ", which is a guess; if ids or names look wrong, give --encoding");
    }
  }

  const TableFile& file_;
  const Gathering& how_;
  Table& table_;
  RowSorter sorter_;
  std::vector<Column> columns_;
  std::vector<TableFile::Row> held_;
  bool any_case_ = false;
  bool full_rows_ = false;
  Tally headers_;
  Tally short_rows_;
};

}  // namespace

absl::Status Gather(TableFile& file, const Gathering& how, Table& table) {
  constexpr size_t kRowsToEstimateFrom = 20'000;
  bool reserved = table.size() > 0;
  RowGatherer rows(file, how, table);
  for (const auto& [line, cells] : file.first_rows) {
    rows.Take(Record(cells.begin(), cells.end()), line);
  }
  for (Records& records = *file.records;;) {
    AP_ASSIGN_OR_RETURN(const bool more, records.Next());
    if (!more) break;
    rows.Take(records.cells(), records.line());
    if (table.size() > kMaxLogCases) {
      return absl::ResourceExhaustedError(
          absl::StrCat("more than the limit of ", kMaxLogCases, " rows"));
    }
    if (!reserved && table.size() >= kRowsToEstimateFrom) {
      reserved = true;
      const double factor = std::min(1.3 * records.Growth(), 5000.0);
      for (auto& [role, cells] : table.columns) cells.text.Reserve(factor);
    }
  }
  return rows.Finish();
}

std::vector<Record> SampleCases(const TableFile& file) {
  const RowSorter sorter(file.header);
  std::vector<Record> cases;
  for (const auto& [line, cells] : file.first_rows) {
    Record row(cells.begin(), cells.end());
    if (sorter.KindOf(row) != RowSorter::Kind::kCase) continue;
    row.resize(file.header.size());
    cases.push_back(std::move(row));
  }
  return cases;
}

}  // namespace alphapoint
