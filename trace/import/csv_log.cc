#include "trace/import/csv_log.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "trace/cells/numbers.h"
#include "trace/cells/time_columns.h"
#include "trace/cells/value_columns.h"
#include "trace/checks/classifier.h"
#include "trace/columns.h"
#include "trace/import/column_map.h"

namespace alphapoint {
namespace {

// Fills the arrivals and the other times of day, on the clock that `log` has.
absl::Status ReadMoments(Table& table, const ImportOptions& options, Log& log) {
  const Cells* arrival = table.Find("arrival");
  if (arrival == nullptr) arrival = table.Find("arrival_minutes");
  const Cells* start = table.Find("read_start");
  const Cells* end = table.Find("read_end");
  const Cells* scored = table.Find("scored_at");
  if (!log.dated) {
    AmountRules rules = {.decimal_mark = options.decimal_mark,
                         .may_be_negative = true};
    log.arrival = ReadAmounts(table, arrival, rules);
    log.read_start = ReadAmounts(table, start, rules);
    log.read_end = ReadAmounts(table, end, rules);
    rules.optional = true;
    log.scored_at = ReadAmounts(table, scored, rules);
    return absl::OkStatus();
  }
  AP_ASSIGN_OR_RETURN(
      TimeReader times,
      TimeReader::Create(table, {arrival, start, end, scored}, options));
  const auto share_date = [](const Cells* a, const Cells* b) {
    return b != nullptr && a->sources.size() > 1 &&
           a->sources[0] == b->sources[0];
  };
  if (arrival) log.arrival = times.Read(*arrival, {});
  const std::vector<int64_t>* arrivals = arrival ? &log.arrival : nullptr;
  if (start) {
    log.read_start = times.Read(
        *start,
        {.after = arrivals, .borrowed_date = share_date(start, arrival)});
    log.read_end = times.Read(
        *end,
        {.after = &log.read_start,
         .borrowed_date = share_date(end, arrival) || share_date(end, start)});
  }
  if (scored) {
    log.scored_at =
        times.Read(*scored, {.optional = true,
                             .after = arrivals,
                             .borrowed_date = share_date(scored, arrival)});
  }
  return absl::OkStatus();
}

// The log's first column of times decides for all of them.
bool IsDated(Table& table, const ImportOptions& options) {
  if (table.Find("arrival_minutes")) return false;
  const Cells* first = table.Find("arrival");
  if (first == nullptr) first = table.Find("read_start");
  if (first == nullptr) return false;
  if (!options.time_format.empty() || !HoldsBareNumbers(*first)) return true;
  table.notes.push_back("column " + Quoted(first->name) +
                        " holds bare numbers, which were read as minutes");
  return false;
}

void ReadReadTimes(Table& table, const ImportOptions& options, Log& log) {
  const Cells* seconds = table.Find("read_seconds");
  log.read = ReadAmounts(table, seconds ? seconds : table.Find("read_minutes"),
                         {.unit = seconds ? 1'000'000 : kMicrosPerMinute,
                          .decimal_mark = options.decimal_mark});
  const bool derive = log.read.empty();
  log.read.resize(table.size());
  for (size_t row = 0; row < log.read_end.size(); ++row) {
    if (table.rejected(row)) continue;
    if (log.read_end[row] < log.read_start[row]) {
      table.Reject(row, table.Find("read_end"),
                   "is before read_start: the read ends before it starts");
    } else if (derive) {
      log.read[row] = log.read_end[row] - log.read_start[row];
    }
  }
}

void ReadClassScores(Table& table, Log& log) {
  const size_t classes = log.class_names.size();
  if (!table.Find("score_" + log.class_names[0])) return;
  log.class_scores.resize(table.size() * classes);
  for (size_t k = 0; k < classes; ++k) {
    const std::vector<double> scores =
        ReadChances(table, table.Find("score_" + log.class_names[k]));
    for (size_t row = 0; row < table.size(); ++row) {
      log.class_scores[row * classes + k] = scores[row];
    }
  }
  for (size_t row = 0; row < table.size(); ++row) {
    const double* scores = &log.class_scores[row * classes];
    if (std::isnan(TopClassScore(log, row)) &&
        !std::all_of(scores, scores + classes,
                     [](double s) { return std::isnan(s); })) {
      table.Reject(row, nullptr,
                   "needs a score for every class or for none, and not all 0");
    }
  }
}

void ReadAnswers(Table& table, const ImportOptions& options, Log& log) {
  log.score = ReadChances(table, table.Find("score"));
  log.predicted = table.Find("flagged")
                      ? ReadYesNo(table, table.Find("flagged"),
                                  {"flagged", options.flagged_values, true})
                      : ReadClasses(table, table.Find("predicted_class"),
                                    log.class_names, true);
  ReadClassScores(table, log);
  if (!options.flagged_values.empty() && !table.Find("flagged") &&
      log.predicted.size() + log.score.size() > 0) {
    table.warnings.push_back(
        "--flagged_values is not used, as no column is read as flagged; map "
        "one with --columns=flagged=NAME");
  }
}

void ReadExtras(Table& table, const ImportOptions& options, Log& log) {
  log.stat =
      ReadYesNo(table, table.Find("stat"), {"stat", options.stat_values, true});
  for (uint8_t& stat : log.stat) stat = stat == 0;
  log.expected =
      ReadAmounts(table, table.Find("expected_minutes"),
                  {.decimal_mark = options.decimal_mark, .optional = true});
  log.posterior = ReadChances(table, table.Find("posterior"));
  log.alpha = ReadChances(table, table.Find("alpha"));
  for (size_t row = 0; row < log.alpha.size(); ++row) {
    if (log.alpha[row] == 0 || log.alpha[row] == 1) {
      table.Reject(row, table.Find("alpha"), "must be above 0 and below 1");
    }
  }
  const Cells* set_asides = table.Find("set_asides");
  for (size_t row = 0; set_asides && row < table.size(); ++row) {
    const std::string_view cell = set_asides->text[row];
    const double count = IsMissing(cell) ? 0 : ParseFraction(cell).value_or(-1);
    const bool good =
        count >= 0 && count <= UINT32_MAX && count == std::floor(count);
    if (!good) table.Reject(row, set_asides, "is not a count");
    log.set_asides.push_back(good ? count : 0);
  }
  log.procedure = TakeNames(table, table.Find("procedure"));
  log.reader = TakeNames(table, table.Find("reader"));
}

// Fails on bad rows or drops them, and passes on what the table has to say.
absl::Status Settle(Table& table, const ImportOptions& options,
                    const std::string& prefix, Log& log, LoadedLog& loaded) {
  AP_RETURN_IF_ERROR(table.Settle(options.skip_bad_rows
                                      ? Table::BadRows::kSkip
                                      : Table::BadRows::kStopAndOfferSkip));
  if (!table.bad().empty()) DropRows(table.bad(), log);
  for (const std::string& note : table.notes)
    loaded.notes.push_back(prefix + note);
  for (const std::string& warning : table.warnings) {
    loaded.warnings.push_back(prefix + warning);
  }
  return absl::OkStatus();
}

constexpr size_t kUnmatched = std::numeric_limits<size_t>::max();

// For each case, its row of `results`.
absl::StatusOr<std::vector<size_t>> MatchIds(const Log& results,
                                             const std::vector<int64_t>& lines,
                                             LoadedLog& loaded) {
  struct Result {
    size_t row;
    bool used = false;
  };
  absl::flat_hash_map<std::string_view, Result> by_id;
  Tally repeated, cases_alone, results_alone;
  for (size_t row = 0; row < results.size(); ++row) {
    if (results.id[row].empty()) continue;
    const auto [entry, fresh] = by_id.try_emplace(results.id[row], Result{row});
    if (fresh) continue;
    repeated.Add(lines[row]);
    const double best = TopClassScore(results, entry->second.row);
    const bool more_urgent =
        results.predicted.empty()
            ? std::isnan(best) || TopClassScore(results, row) > best
            : results.predicted[row] < results.predicted[entry->second.row];
    if (more_urgent) entry->second.row = row;
  }
  const Log& log = loaded.log;
  std::vector<size_t> matches(log.size(), kUnmatched);
  for (size_t row = 0; row < log.size(); ++row) {
    if (const auto entry = by_id.find(log.Id(row)); entry != by_id.end()) {
      matches[row] = entry->second.row;
      entry->second.used = true;
    } else {
      cases_alone.Add(row + 1);
    }
  }
  for (size_t row = 0; row < results.size(); ++row) {
    const auto entry = by_id.find(results.id[row]);
    if (entry == by_id.end() || !entry->second.used)
      results_alone.Add(lines[row]);
  }
  if (cases_alone.count() == log.size()) {
    return absl::FailedPreconditionError(absl::StrCat(
        "no id matches the log's: the first here is ", Quoted(results.id[0]),
        " and the log's is ", Quoted(log.Id(0)),
        "; ids match exactly, leading zeros too, and --columns=join_id=NAME "
        "chooses the column"));
  }
  loaded.notes.push_back(absl::StrCat("the join matched ",
                                      Grouped(log.size() - cases_alone.count()),
                                      " of ", Counted(log.size(), "case")));
  const auto warn = [&](const Tally& rows, const char* what, const char* unit) {
    if (rows.count() > 0) loaded.warnings.push_back(what + rows.Describe(unit));
  };
  warn(cases_alone,
       "cases with no match in the joined file are unscored: ", "row");
  warn(results_alone, "in the joined file, results match no case: ", "line");
  warn(repeated,
       "in the joined file, an id is repeated and its most urgent result was "
       "kept: ",
       "line");
  return matches;
}

template <typename T>
std::vector<T> Gather(const std::vector<T>& column, size_t rows,
                      const std::vector<size_t>& matches, T empty) {
  const size_t width = column.size() / rows;
  std::vector<T> gathered(matches.size() * width, empty);
  for (size_t row = 0; row < matches.size(); ++row) {
    if (matches[row] == kUnmatched) continue;
    std::copy_n(column.begin() + matches[row] * width, width,
                gathered.begin() + row * width);
  }
  return gathered;
}

}  // namespace

absl::StatusOr<LoadedLog> ReadCsvLog(Input input,
                                     const ImportOptions& options) {
  LoadedLog loaded;
  Log& log = loaded.log;
  if (!options.class_names.empty()) log.class_names = options.class_names;
  AP_ASSIGN_OR_RETURN(Table table,
                      ReadLogTable(std::move(input), LogPart::kCases,
                                   log.class_names, options));
  log.dated = IsDated(table, options);
  AP_RETURN_IF_ERROR(ReadMoments(table, options, log));
  loaded.has_arrivals = options.batch || !log.arrival.empty();
  loaded.has_reads = table.Find("read_minutes") || table.Find("read_seconds") ||
                     table.Find("read_end");
  ReadReadTimes(table, options, log);
  ReadAnswers(table, options, log);
  log.truth =
      table.Find("urgent")
          ? ReadYesNo(table, table.Find("urgent"),
                      {"urgent", options.urgent_values})
          : ReadClasses(table, table.Find("class"), log.class_names, false);
  ReadExtras(table, options, log);
  log.id = TakeTexts(table, table.Find("case_id"));
  log.arrival.resize(table.size());
  AP_RETURN_IF_ERROR(Settle(table, options, "", log, loaded));
  return loaded;
}

absl::Status JoinResults(Input input, const ImportOptions& options,
                         LoadedLog& loaded) {
  Log& log = loaded.log;
  AP_ASSIGN_OR_RETURN(Table table,
                      ReadLogTable(std::move(input), LogPart::kResults,
                                   log.class_names, options));
  Log results = {.class_names = log.class_names, .dated = log.dated};
  AP_RETURN_IF_ERROR(ReadMoments(table, options, results));
  ReadAnswers(table, options, results);
  results.id = TakeTexts(table, table.Find("join_id"));
  // As a column of the log, lines stay with their rows when bad ones go.
  for (size_t row = 0; row < table.size(); ++row)
    results.arrival.push_back(table.Line(row));
  AP_RETURN_IF_ERROR(
      Settle(table, options, "in the joined file, ", results, loaded));
  AP_ASSIGN_OR_RETURN(const std::vector<size_t> matches,
                      MatchIds(results, results.arrival, loaded));

  const size_t rows = results.size();
  log.score = Gather(results.score, rows, matches, kNoNumber);
  log.predicted = Gather(results.predicted, rows, matches, kNoClass);
  log.class_scores = Gather(results.class_scores, rows, matches, kNoNumber);
  log.scored_at = Gather(results.scored_at, rows, matches, kNoTime);
  return absl::OkStatus();
}

}  // namespace alphapoint
