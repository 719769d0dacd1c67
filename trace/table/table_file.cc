#include "trace/table/table_file.h"

#include <algorithm>
#include <memory>
#include <optional>
#include <string_view>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/encoding.h"
#include "base/input_file.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/table/csv_records.h"
#include "trace/table/header.h"
#include "trace/table/workbook.h"

namespace alphapoint {
namespace {

// The character that a first line such as "sep=;" names, or "".
std::string_view DeclaredSeparator(std::string_view head) {
  if (head.starts_with('"')) head.remove_prefix(1);
  if (Lower(head.substr(0, 4)) != "sep=") return "";
  head.remove_prefix(4);
  if (head.starts_with("\\t")) return "\t";
  if (head.empty() || head[0] == '\r' || head[0] == '\n') return "";
  size_t length = 1;
  while (length < 4 && !IsUtf8(head.substr(0, length))) ++length;
  return IsUtf8(head.substr(0, length)) ? head.substr(0, length) : "";
}

absl::StatusOr<HeaderPlace> OpenCsv(Input input, const TableRequest& request,
                                    TableFile& file) {
  file.guessed_encoding = std::make_unique<std::string>();
  AP_ASSIGN_OR_RETURN(Input text, DecodeText(std::move(input), request.encoding,
                                             *file.guessed_encoding));
  constexpr size_t kHeadBytes = 256 << 10;
  AP_ASSIGN_OR_RETURN(std::string_view head, text.Peek(kHeadBytes));
  head = head.substr(0, kHeadBytes);
  const std::string start = Lower(Trim(head.substr(0, 16)));
  if (start.starts_with("<?xml") || start.starts_with("<html") ||
      start.starts_with("<!doctype") || start.starts_with("<table")) {
    return absl::FailedPreconditionError(
        "this is a web page or XML, which some systems export as .xls; open it "
        "in a spreadsheet, and save it as .xlsx or CSV");
  }

  const HeaderFinder finder(request.likely_names);
  const std::string_view declared = DeclaredSeparator(head);
  HeaderPlace best;
  std::string chosen = ",";
  // A file that was saved again may have outlived its "sep=" line.
  for (const std::string_view separator :
       std::initializer_list<std::string_view>{declared, ",", ";", "\t", "|"}) {
    if (separator.empty()) continue;
    CsvRecords records(Input::FromBytes(head), separator);
    const bool passed = !declared.empty() && records.Next().value_or(false);
    HeaderPlace place = finder.Find(records);
    place.record += passed;
    if (!place.Beats(best)) continue;
    best = place;
    chosen = separator;
  }
  file.traits.separator = chosen[0];
  file.records = std::make_unique<CsvRecords>(std::move(text), chosen);
  return best;
}

std::optional<size_t> FindSheet(const Workbook& book, const std::string& name) {
  for (size_t i = 0; i < book.sheets().size(); ++i) {
    if (Lower(Trim(book.sheets()[i].name)) == Lower(Trim(name))) return i;
  }
  size_t number = 0;
  if (absl::SimpleAtoi(name, &number) && number >= 1 &&
      number <= book.sheets().size()) {
    return number - 1;
  }
  return std::nullopt;
}

std::string ListSheets(const Workbook& book, const std::vector<size_t>& some) {
  return absl::StrJoin(some, ", ", [&](std::string* out, size_t i) {
    *out += Quoted(book.sheets()[i].name);
  });
}

absl::StatusOr<size_t> ChooseSheet(const Workbook& book,
                                   const TableRequest& request,
                                   TableFile& file) {
  std::vector<size_t> all, visible;
  for (size_t i = 0; i < book.sheets().size(); ++i) {
    all.push_back(i);
    if (!book.sheets()[i].hidden) visible.push_back(i);
  }
  const std::optional<size_t> named = FindSheet(book, request.sheet);
  if (!request.sheet.empty() && !request.sheet_is_hint) {
    if (named) return *named;
    return absl::FailedPreconditionError(
        absl::StrCat("there is no sheet ", Quoted(request.sheet),
                     "; the sheets are ", ListSheets(book, all)));
  }
  if (all.size() == 1) return 0;

  const HeaderFinder finder(request.likely_names);
  std::vector<HeaderPlace> places(all.size());
  size_t most = 0;
  for (const size_t i : visible) {
    places[i] = finder.Find(*book.Read(i));
    most = std::max(most, places[i].likely);
  }
  std::erase_if(visible, [&](size_t i) {
    return places[i].record < 0 || 4 * places[i].likely < 3 * most;
  });
  if (visible.empty()) return 0;
  if (named && std::ranges::count(visible, *named) > 0) visible = {*named};
  if (visible.size() > 1) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the table may be on any of the sheets ", ListSheets(book, visible),
        "; choose one with --sheet=NAME, or give the file as FILE.xlsx#NAME, "
        "once for each sheet that is wanted"));
  }
  std::erase(all, visible[0]);
  file.notes.push_back(
      absl::StrCat("sheet ", ListSheets(book, visible), " was read, and not ",
                   ListSheets(book, all), "; --sheet chooses another"));
  return visible[0];
}

absl::StatusOr<HeaderPlace> OpenSheet(Input input, const TableRequest& request,
                                      TableFile& file) {
  AP_ASSIGN_OR_RETURN(const Workbook book, Workbook::Open(std::move(input)));
  AP_ASSIGN_OR_RETURN(const size_t sheet, ChooseSheet(book, request, file));
  file.traits.workbook = true;
  file.traits.dates_from_1904 = book.dates_from_1904();
  file.records = book.Read(sheet);
  return HeaderFinder(request.likely_names).Find(*book.Read(sheet));
}

absl::Status ReadAhead(TableFile& file) {
  constexpr size_t kRows = 2000;
  constexpr size_t kBytes = 4 << 20;
  for (size_t bytes = 0; file.first_rows.size() < kRows && bytes < kBytes;) {
    AP_ASSIGN_OR_RETURN(const bool more, file.records->Next());
    if (!more) break;
    const Record& cells = file.records->cells();
    file.first_rows.push_back(
        {file.records->line(), {cells.begin(), cells.end()}});
    for (const std::string_view cell : cells) {
      bytes += sizeof(std::string) + cell.size();
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<TableInput> OpenTableInput(
    const std::string& path, std::function<void(uint64_t, uint64_t)> progress) {
  absl::StatusOr<Input> input = OpenInput(path, progress);
  std::string sheet;
  const size_t mark = path.rfind('#');
  if (absl::IsNotFound(input.status()) && mark != std::string::npos) {
    input = OpenInput(path.substr(0, mark), std::move(progress));
    sheet = path.substr(mark + 1);
  }
  if (input.ok()) input = Unpack(*std::move(input));
  AP_RETURN_IF_ERROR(InFile(path, input.status()));
  return TableInput{{path, *std::move(input)}, sheet};
}

absl::StatusOr<TableFile> OpenTable(TableInput input, TableRequest request) {
  TableFile file = {.traits = {input.file.name}};
  AP_ASSIGN_OR_RETURN(const std::string_view head, input.file.input.Peek(8));
  const bool workbook = StartsLikeWorkbook(head);
  if (!input.sheet.empty()) {
    if (!workbook) {
      return absl::FailedPreconditionError("only a workbook has sheets");
    }
    request.sheet = input.sheet;
    request.sheet_is_hint = false;
  }
  AP_ASSIGN_OR_RETURN(const HeaderPlace place,
                      (workbook ? OpenSheet : OpenCsv)(
                          std::move(input.file.input), request, file));
  for (int i = 0; i <= std::max(place.record, 0); ++i) {
    AP_ASSIGN_OR_RETURN(const bool more, file.records->Next());
    if (!more) {
      return absl::FailedPreconditionError(workbook
                                               ? "the sheet is empty: no cases"
                                               : "the file is empty: no cases");
    }
  }
  if (place.record < 0) {
    return absl::FailedPreconditionError(
        "none of the first 100 rows names the columns; add a header row");
  }
  file.header.assign(file.records->cells().begin(),
                     file.records->cells().end());
  if (file.records->line() > 1) {
    file.notes.push_back(
        absl::StrCat("the header is on ", workbook ? "row " : "line ",
                     file.records->line(), "; what is above it was left out"));
  }
  AP_RETURN_IF_ERROR(ReadAhead(file));
  return file;
}

}  // namespace alphapoint
