#include "trace/import/stored_log.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "base/encoding.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/time_zone.h"
#include "trace/columns.h"
#include "trace/format/trace_reader.h"
#include "trace/import/column_names.h"
#include "trace/import/filters.h"
#include "trace/table/csv_writer.h"

namespace alphapoint {
namespace {

// A log as the table that `export` would write.
struct Spelled {
  static absl::StatusOr<Spelled> Of(const Log& log) {
    Spelled table;
    AP_ASSIGN_OR_RETURN(table.columns, SpellColumns(log));
    for (const SpelledColumn& column : table.columns) {
      table.header.push_back(column.name);
    }
    return table;
  }

  std::string Cell(size_t row, size_t place) const {
    std::string cell;
    columns[place].append(row, cell);
    if (!cell.starts_with('"')) return cell;
    return absl::StrReplaceAll(cell.substr(1, cell.size() - 2),
                               {{"\"\"", "\""}});
  }

  std::vector<SpelledColumn> columns;
  std::vector<std::string> header;
};

// A configuration may serve both an export and the trace that was made of it,
// which no longer has the export's columns. So this is no error.
void WarnOfNoEffect(const absl::Status& no_column, LoadedLog& loaded) {
  loaded.warnings.push_back(absl::StrReplaceAll(
      no_column.message(), {{"\n  ", "; so it has no effect. "}}));
}

absl::Status ApplyWhere(const ImportOptions& options, LoadedLog& loaded) {
  AP_ASSIGN_OR_RETURN(RowFilter filter, RowFilter::Parse(options.where));
  if (filter.empty()) return absl::OkStatus();
  AP_ASSIGN_OR_RETURN(const Spelled table, Spelled::Of(loaded.log));
  if (const absl::Status bound = filter.Bind(table.header); !bound.ok()) {
    WarnOfNoEffect(bound, loaded);
    return absl::OkStatus();
  }
  std::vector<bool> drop;
  std::vector<std::string> cells(table.header.size());
  Record record(cells.size());
  for (size_t row = 0; row < loaded.log.size(); ++row) {
    for (size_t place = 0; place < cells.size(); ++place) {
      if (filter.Uses(place))
        record[place] = cells[place] = table.Cell(row, place);
    }
    drop.push_back(!filter.Keep(record));
  }
  AP_RETURN_IF_ERROR(filter.Report(loaded.notes, loaded.warnings));
  DropRows(drop, loaded.log);
  return absl::OkStatus();
}

absl::Status ApplyGroupBy(const ImportOptions& options, LoadedLog& loaded,
                          Aliases& aliases) {
  if (options.group_by.empty()) return absl::OkStatus();
  Log& log = loaded.log;
  AP_ASSIGN_OR_RETURN(const Spelled table, Spelled::Of(log));
  std::vector<size_t> places;
  for (const std::string& name : SplitList(options.group_by, '+')) {
    AP_ASSIGN_OR_RETURN(const auto place, FindColumn(table.header, name));
    if (!place) {
      WarnOfNoEffect(NoSuchColumn("--group_by names", name, table.header),
                     loaded);
      return absl::OkStatus();
    }
    places.push_back(*place);
  }
  NameColumn keys;
  NameIndex index(keys.names);
  for (size_t row = 0; row < log.size(); ++row) {
    std::string key;
    for (const size_t place : places) key += table.Cell(row, place) + " ";
    keys.index.push_back(index.Place(Trim(key)));
  }
  const std::vector<uint32_t> into =
      MergeRows(GroupsOf(keys), {.levels = options.levels}, log);
  AddAliases(log, into, aliases);
  std::vector<bool> drop;
  for (size_t row = 0; row < into.size(); ++row)
    drop.push_back(into[row] != row);
  DropRows(drop, log);
  loaded.notes.push_back(absl::StrCat("--group_by made ",
                                      Counted(log.size(), "case"), " of ",
                                      Counted(into.size(), "row")));
  return absl::OkStatus();
}

absl::Status ApplyPeriod(ImportOptions options, LoadedLog& loaded) {
  Log& log = loaded.log;
  if (options.timezone.empty()) options.timezone = log.timezone;
  AP_ASSIGN_OR_RETURN(const Period period, Period::Of(options, log.dated));
  if (period.whole()) return absl::OkStatus();
  std::vector<bool> drop;
  for (const int64_t arrival : log.arrival) {
    drop.push_back(period.Excludes(arrival));
  }
  DropRows(drop, log);
  return Period::Report(log.size(), drop.size(), loaded.notes);
}

}  // namespace

// A trace with a damaged start is told from text by its control characters.
bool IsTrace(std::string_view head) {
  if (!MarkedEncoding(head).empty() || head.starts_with("sep=")) return false;
  const std::string_view start = head.substr(0, 256);
  const size_t controls = std::count_if(
      start.begin(), start.end(),
      [](uint8_t c) { return c < '\t' || (c > '\r' && c < 0x1A); });
  return controls > 8 || (controls > 0 && StartsLikeTrace(head));
}

absl::Status MatchClasses(const std::vector<std::string>& given,
                          LoadedLog& loaded) {
  Log& log = loaded.log;
  if (given.empty() || given == log.class_names) return absl::OkStatus();
  std::vector<size_t> places;
  for (const std::string& name : log.class_names) {
    places.push_back(std::find_if(given.begin(), given.end(),
                                  [&](const std::string& other) {
                                    return Lower(other) == Lower(name);
                                  }) -
                     given.begin());
  }
  const bool two = given.size() == 2 && places.size() == 2;
  const bool all_named = std::ranges::count(places, given.size()) == 0;
  // A score or a flag speaks of the first class alone.
  const bool of_first =
      !log.score.empty() || std::ranges::count(log.predicted, kNotFlagged) > 0;
  if (!all_named && two && places[0] != 1 && places[1] != 0) {
    loaded.notes.push_back(absl::StrCat(
        "the trace's classes ", absl::StrJoin(log.class_names, " and "),
        " were taken as ", absl::StrJoin(given, " and ")));
    places = {0, 1};
  } else if (!all_named || (of_first && places[0] != 0 && !two)) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the trace's classes are ", absl::StrJoin(log.class_names, ", "),
        all_named ? ", and --classes must keep the first of them first"
                  : ", and --classes must name each of them"));
  }
  for (auto* column : {&log.truth, &log.predicted}) {
    for (uint8_t& k : *column) k = k >= kNotFlagged ? k : places[k];
  }
  for (double& score : log.score) score = places[0] == 0 ? score : 1 - score;
  const size_t rows = log.class_scores.size() / places.size();
  std::vector<double> scores(rows * given.size());
  for (size_t row = 0; row < rows; ++row) {
    const double* from = &log.class_scores[row * places.size()];
    double* to = &scores[row * given.size()];
    if (std::isnan(from[0])) std::fill_n(to, given.size(), from[0]);
    for (size_t k = 0; k < places.size(); ++k) to[places[k]] = from[k];
  }
  log.class_scores = std::move(scores);
  log.class_names = given;
  return absl::OkStatus();
}

absl::StatusOr<LoadedLog> ReadTraceLog(Input& input,
                                       const ImportOptions& options) {
  LoadedLog loaded;
  absl::StatusOr<Log> log =
      options.recover ? RecoverTrace(input, loaded.warnings) : ReadTrace(input);
  if (absl::IsDataLoss(log.status())) {
    return absl::DataLossError(absl::StrCat(
        log.status().message(),
        "\n  If this is a trace, --recover keeps the blocks that are sound."));
  }
  AP_ASSIGN_OR_RETURN(loaded.log, std::move(log));
  if (options.timezone.empty() && !LoadZone(loaded.log.timezone).ok()) {
    return absl::FailedPreconditionError("the trace's time zone " +
                                         Quoted(loaded.log.timezone) +
                                         " is unknown; give --timezone");
  }
  AP_RETURN_IF_ERROR(MatchClasses(options.class_names, loaded));
  return loaded;
}

absl::Status ShapeStoredLog(const ImportOptions& options, LoadedLog& loaded,
                            Aliases& aliases) {
  AP_RETURN_IF_ERROR(ApplyWhere(options, loaded));
  AP_RETURN_IF_ERROR(ApplyGroupBy(options, loaded, aliases));
  return ApplyPeriod(options, loaded);
}

void NoteTableOptions(const ImportOptions& options, bool messages,
                      LoadedLog& loaded) {
  // A joined file is a table, and uses some of them.
  const bool alone = options.joins.empty();
  std::vector<std::string> idle;
  for (const auto& [flag, given] :
       {std::pair("--columns", alone && !options.columns.empty()),
        {"--urgent_values", !options.urgent_values.empty()},
        {"--flagged_values", alone && !options.flagged_values.empty()},
        {"--stat_values", !options.stat_values.empty()},
        {"--sheet", alone && !options.sheet.empty()},
        {"--time_format", alone && !options.time_format.empty()},
        {"--decimal_mark", alone && !options.decimal_mark.empty()},
        {"--events", !options.events.empty()},
        {"--blank_urgent", !options.blank_urgent.empty()},
        {"--score_scale",
         alone && !messages && options.score_scale.has_value()}}) {
    if (given) idle.emplace_back(flag);
  }
  if (idle.empty()) return;
  loaded.notes.push_back(
      "the log is no CSV file or workbook, so there is no "
      "effect on it from " +
      absl::StrJoin(idle, ", "));
}

}  // namespace alphapoint
