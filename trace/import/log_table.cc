#include "trace/import/log_table.h"

#include <algorithm>
#include <optional>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "base/input_file.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/cells/placeholders.h"
#include "trace/import/column_guess.h"
#include "trace/import/column_names.h"
#include "trace/table/gather.h"

namespace alphapoint {
namespace {

using Names = std::vector<std::string>;

// Roles of one family say the same in different ways, which cannot be mixed.
std::string FamilyOf(const std::string& role) {
  if (role == "arrival_minutes") return "arrival";
  if (role == "read_seconds") return "read_minutes";
  if (role == "class") return "urgent";
  if (role == "flagged" || role == "predicted_class" ||
      role.starts_with("score_")) {
    return "score";
  }
  if (role.ends_with("_flagged")) {
    return role.substr(0, role.rfind('_')) + "_score";
  }
  return role;
}

// An empty truth or flag would mean something else.
std::string_view FillerFor(const std::string& role) {
  return FamilyOf(role) == "urgent" || role == "flagged" ||
                 role == "read_end" || FamilyOf(role) == "read_minutes"
             ? kUnknownCell
             : "";
}

std::string Indented(const Names& lines) {
  std::string text;
  for (const std::string& line : lines) text += "\n  " + line;
  return text;
}

}  // namespace

absl::StatusOr<LogTable> LogTable::Create(LogPart part, const Names& classes,
                                          const ImportOptions& options,
                                          bool one_of_several) {
  AP_ASSIGN_OR_RETURN(ColumnRequest request,
                      ColumnRequest::Of(part, classes, options));
  request.one_of_several = one_of_several;
  AP_ASSIGN_OR_RETURN(
      RowFilter filter,
      RowFilter::Parse(part == LogPart::kCases ? options.where : ""));
  return LogTable(std::move(request), std::move(filter));
}

TableRequest LogTable::MakeTableRequest() const {
  const bool results = request_.part == LogPart::kResults;
  Names likely = UsualColumnNames(results);
  for (const std::string& role : request_.roles) {
    const std::string family = FamilyOf(role);
    const bool of_results = family.ends_with("score") ||
                            role.ends_with("scored_at") || role == "case_id" ||
                            role == "join_id" || role == "device";
    if (results && !of_results) continue;
    likely.push_back(role);
    const auto mapped = request_.mapping.find(role);
    if (mapped == request_.mapping.end()) continue;
    likely.push_back(mapped->second);
    for (std::string& name :
         SplitList(absl::StrReplaceAll(mapped->second, {{"|", "+"}}), '+')) {
      likely.push_back(std::move(name));
    }
  }
  return {request_.options.encoding, request_.options.sheet, results, likely};
}

absl::Status LogTable::MatchEarlierFiles(const std::string& prefix,
                                         CellsByRole& columns) {
  const auto only_in = [](const CellsByRole& one, const CellsByRole& other) {
    Names roles;
    for (const auto& [role, cells] : one) {
      if (!other.contains(role)) roles.push_back(role);
    }
    return roles;
  };
  const Names added = only_in(columns, table_.columns);
  const Names lacking = only_in(table_.columns, columns);
  for (const std::string& role : added) {
    const auto rival = std::ranges::find(lacking, FamilyOf(role), FamilyOf);
    if (rival == lacking.end()) continue;
    return absl::FailedPreconditionError(absl::StrCat(
        "there is a column ", role, " where ", names_[0], " has ", *rival,
        "; export the files alike, or import each to a trace first"));
  }
  for (const std::string& role : added) {
    if (role == "report") continue;
    table_.warnings.push_back(
        absl::StrCat(prefix, "there is a column ", role,
                     " that earlier files lack; their rows are left without"));
  }
  for (const std::string& role : lacking) {
    columns[role];
    if (role == "report") continue;
    table_.warnings.push_back(
        absl::StrCat(prefix, "there is no column ", role,
                     ", which earlier files have; its rows are left without"));
  }
  return absl::OkStatus();
}

absl::Status LogTable::AddRows(TableInput input) {
  const bool first = table_.file_starts().empty();
  const bool named =
      request_.one_of_several && request_.part == LogPart::kCases;
  const std::string prefix =
      named ? "in " + DisplayName(input.file.name) + ", " : "";
  AP_ASSIGN_OR_RETURN(TableFile file,
                      OpenTable(std::move(input), MakeTableRequest()));
  any_workbook_ |= file.traits.workbook;
  AP_ASSIGN_OR_RETURN(ColumnChoice choice,
                      ChooseColumns(file.header, request_));
  const Sample sample = SampleOf(file, choice);
  if (first || !choice.missing.empty()) {
    advice_ = Advise(sample, choice, request_);
  }
  if (!choice.missing.empty()) {
    Names missing;
    for (const auto& [role, words] : choice.missing) {
      missing.push_back("there is no column " + words);
    }
    return absl::FailedPreconditionError(
        absl::StrCat(absl::StrJoin(missing, "\n  and "), "\n  ",
                     ListColumns(file.header), Indented(advice_.lines)));
  }
  if (request_.part == LogPart::kCases && request_.options.group_by.empty()) {
    if (const auto place = FindReportColumn(sample, choice.columns)) {
      choice.columns["report"] = {file.header[*place], {*place}};
    }
  }
  if (!first) AP_RETURN_IF_ERROR(MatchEarlierFiles(prefix, choice.columns));
  AP_RETURN_IF_ERROR(filter_.Bind(file.header));

  file.notes.insert(file.notes.end(), choice.notes.begin(), choice.notes.end());
  for (const std::string& warning : choice.warnings) {
    table_.warnings.push_back(prefix + warning);
  }
  Gathering how = {.columns = std::move(choice.columns),
                   .filler = FillerFor,
                   .is_empty =
                       [](std::string_view cell) {
                         return IsMissing(cell) || SpellsPlaceholder(cell);
                       },
                   .prefix = prefix};
  if (request_.part == LogPart::kResults) {
    how.filler = [](const std::string&) { return kEveryRow; };
  }
  if (!filter_.empty()) {
    how.keep = [this](const Record& row) { return filter_.Keep(row); };
  }
  return Gather(file, how, table_);
}

absl::Status LogTable::Add(TableInput input) {
  names_.push_back(input.file.name);
  return InFile(names_.back(), AddRows(std::move(input)));
}

absl::Status LogTable::Finish() {
  if (request_.part == LogPart::kCases && !request_.options.sheet.empty() &&
      !any_workbook_) {
    table_.notes.emplace_back(
        "--sheet has no effect on the log, which is not a workbook");
  }
  return filter_.Report(table_.notes, table_.warnings);
}

absl::Status LogTable::Explain(const absl::Status& status) const {
  if (status.ok() || IsUsageError(status)) return status;
  const absl::Status advised(
      status.code(), absl::StrCat(status.message(), Indented(advice_.lines)));
  // With several files, each place that the error names has its own.
  return names_.size() == 1 ? InFile(names_[0], advised) : advised;
}

}  // namespace alphapoint
