#include "trace/table/csv_table.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "base/encoding.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/table/csv_records.h"

namespace alphapoint {
namespace {

using Row = std::vector<std::string_view>;

struct HeaderPlace {
  char separator = ',';
  int record = -1;
};

HeaderPlace FindHeader(std::string_view head,
                       const std::vector<std::string>& likely_names) {
  constexpr int kMaxTitleRows = 100;
  absl::flat_hash_set<std::string> likely;
  for (const std::string& name : likely_names) likely.insert(NameKey(name));
  likely.erase("");

  HeaderPlace best;
  std::pair<size_t, size_t> best_rank;  // Likely names, then any words.
  for (const char separator : {',', ';', '\t', '|'}) {
    Input input = Input::FromBytes(head);
    CsvRecords records(input, separator);
    for (int i = 0; i <= kMaxTitleRows && records.Next().value_or(false); ++i) {
      absl::flat_hash_set<std::string> found;
      size_t words = 0;
      for (const std::string_view cell : records.cells()) {
        if (cell.empty() || IsDigit(cell[0])) continue;
        ++words;
        if (cell.size() > 200) continue;
        std::string key = NameKey(cell);
        if (likely.contains(key)) found.insert(std::move(key));
      }
      // One likely word could as well be a title, or a value such as "urgent".
      const std::pair rank(found.size() > 1 ? found.size() : 0, words);
      if (rank > best_rank) {
        best_rank = rank;
        best = {separator, i};
      }
    }
  }
  return best;
}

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

// Sorts the records under the header into cases and everything else.
class RowGatherer {
 public:
  RowGatherer(Table& table, const std::vector<std::string>& header)
      : table_(table), header_(header) {
    for (auto& [role, cells] : table.columns) columns_.push_back(&cells);
    while (width_ > 0 && header[width_ - 1].empty()) --width_;
  }

  void Take(const Row& row, uint64_t line) {
    const auto first = std::find_if_not(row.begin(), row.end(), IsBlank);
    if (first == row.end()) return;
    if (RepeatsHeader(row) || IsRule(row)) {
      headers_.Add(line);
    } else if (held_.size() < kMaxFooterRows &&
               (IsTotalsLabel(*first) || IsRemark(row, first))) {
      held_.push_back({line, {row.begin(), row.end()}});
    } else {
      // Totals and remarks are footers only if no case follows them.
      for (const auto& [held_line, cells] : held_) {
        Store(Row(cells.begin(), cells.end()), held_line);
      }
      held_.clear();
      Store(row, line);
    }
  }

  void Finish() {
    Tally footers;
    for (const auto& held : held_) footers.Add(held.first);
    if (footers.count() > 0) {
      table_.notes.push_back("left out as totals or remarks under the table: " +
                             footers.Describe("line"));
    }
    if (headers_.count() > 0) {
      table_.notes.push_back("left out as a repeated header or a rule: " +
                             headers_.Describe("line"));
    }
    if (short_rows_.count() > 0) {
      table_.warnings.push_back(
          "there are fewer cells than the header has in " +
          short_rows_.Describe("line") +
          "; the last cells were taken as empty, so check that the file is "
          "whole");
    }
  }

 private:
  static constexpr size_t kMaxFooterRows = 20;

  bool RepeatsHeader(const Row& row) const {
    return row.size() >= width_ && width_ > 1 &&
           row[width_ - 1] == header_[width_ - 1] &&
           NameKey(row[0]) == NameKey(header_[0]);
  }

  // The dashes that SQL clients print under a header.
  static bool IsRule(const Row& row) {
    return row[0].starts_with("--") &&
           std::all_of(row.begin(), row.end(), [](std::string_view cell) {
             return cell.find_first_not_of("-+") == std::string_view::npos;
           });
  }

  // Words alone in their row, such as "(120 rows affected)".
  static bool IsRemark(const Row& row, Row::const_iterator first) {
    return std::all_of(first + 1, row.end(), IsBlank) &&
           first->find(' ') != std::string_view::npos &&
           std::count_if(first->begin(), first->end(), IsLetter) > 2;
  }

  void Store(const Row& row, uint64_t line) {
    table_.AddRow(line);
    for (Cells* cells : columns_) {
      for (size_t part = 0; part < cells->sources.size(); ++part) {
        if (part > 0) cells->text.Append(" ");
        const size_t source = cells->sources[part];
        if (source < row.size()) cells->text.Append(row[source]);
      }
      cells->text.EndRow();
    }
    if (row.size() < width_) short_rows_.Add(line);
    if (row.size() == header_.size()) full_rows_ = true;
    // Where rows end with the header, even an empty cell too many is a shift.
    if (row.size() > header_.size() &&
        (full_rows_ ||
         !std::all_of(row.begin() + header_.size(), row.end(), IsBlank))) {
      table_.Reject(table_.size() - 1, nullptr,
                    "has more cells than the header; a cell that holds the "
                    "separator needs quotes");
    }
  }

  Table& table_;
  const std::vector<std::string>& header_;
  size_t width_ = header_.size();  // Without unnamed columns at the end.
  std::vector<Cells*> columns_;
  std::vector<std::pair<uint64_t, std::vector<std::string>>> held_;
  bool full_rows_ = false;
  Tally headers_;
  Tally short_rows_;
};

absl::Status ReadRows(Input& text, CsvRecords& records,
                      const std::vector<std::string>& header, Table& table) {
  constexpr size_t kRowsToEstimateFrom = 20'000;
  RowGatherer rows(table, header);
  for (bool reserved = false;;) {
    AP_ASSIGN_OR_RETURN(const bool more, records.Next());
    if (!more) break;
    rows.Take(records.cells(), records.line());
    if (table.size() > kMaxLogCases) {
      return absl::ResourceExhaustedError(
          absl::StrCat("more than the limit of ", kMaxLogCases, " rows"));
    }
    if (!reserved && table.size() >= kRowsToEstimateFrom) {
      reserved = true;
      const double factor =
          std::min(1.3 * text.size_hint() / text.offset(), 5000.0);
      for (auto& [role, cells] : table.columns) cells.text.Reserve(factor);
    }
  }
  rows.Finish();
  if (table.size() > 0) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "there is a header but no rows under it");
}

void NoteEncoding(const std::string& guess, Table& table) {
  const bool matters = std::any_of(
      table.columns.begin(), table.columns.end(),
      [](const auto& column) { return !IsAscii(column.second.text.bytes()); });
  if (matters) {
    table.warnings.push_back(
        "the text is not UTF-8 and was read as " + guess +
        ", which is a guess; if ids or names look wrong, give --encoding");
  } else {
    table.notes.push_back(
        "the text is not UTF-8, but every cell that is used is plain ASCII");
  }
}

}  // namespace

absl::StatusOr<Table> ReadTable(Input input, const TableRequest& request) {
  std::string guess;
  AP_ASSIGN_OR_RETURN(Input text,
                      DecodeText(std::move(input), request.encoding, guess));
  constexpr size_t kHeadBytes = 256 << 10;
  AP_ASSIGN_OR_RETURN(const std::string_view head, text.Peek(kHeadBytes));
  const HeaderPlace place =
      FindHeader(head.substr(0, kHeadBytes), request.likely_names);

  CsvRecords records(text, place.separator);
  for (int i = 0; i <= std::max(place.record, 0); ++i) {
    AP_ASSIGN_OR_RETURN(const bool more, records.Next());
    if (!more)
      return absl::FailedPreconditionError("the file is empty: no cases");
  }
  if (place.record < 0) {
    return absl::FailedPreconditionError(
        "none of the first 100 rows names the columns; add a header row");
  }
  const std::vector<std::string> header(records.cells().begin(),
                                        records.cells().end());
  Table table;
  table.separator = place.separator;
  AP_ASSIGN_OR_RETURN(table.columns, request.choose(header));
  if (records.line() > 1) {
    table.notes.push_back(absl::StrCat("the header is on line ", records.line(),
                                       "; what is above it was left out"));
  }
  AP_RETURN_IF_ERROR(ReadRows(text, records, header, table));
  if (!guess.empty()) NoteEncoding(guess, table);
  return table;
}

}  // namespace alphapoint
