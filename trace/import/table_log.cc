#include "trace/import/table_log.h"

#include <algorithm>
#include <map>
#include <type_traits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "trace/cells/class_columns.h"
#include "trace/cells/numbers.h"
#include "trace/cells/placeholders.h"
#include "trace/cells/value_columns.h"
#include "trace/checks/classifier.h"
#include "trace/checks/quality.h"
#include "trace/columns.h"
#include "trace/import/answers.h"
#include "trace/import/clock.h"
#include "trace/import/table_shape.h"

namespace alphapoint {
namespace {

using Times = std::vector<int64_t>;

template <typename T>
void ClearIfAll(T unknown, const Table& table, std::vector<T>& values) {
  for (size_t row = 0; row < values.size(); ++row) {
    if (values[row] != unknown && !table.omitted(row)) return;
  }
  values = {};
}

class LogBuilder {
 public:
  LogBuilder(LogTable& files, const ImportOptions& options, LoadedLog& loaded)
      : table_(files.table()),
        events_(files.events()),
        options_(options),
        loaded_(loaded),
        log_(loaded.log) {}

  absl::Status Build(Aliases& aliases) {
    log_.dated = IsDated(table_, options_);
    AP_ASSIGN_OR_RETURN(TableClock clock,
                        TableClock::Create(table_, log_.dated, options_));
    AP_RETURN_IF_ERROR(ReadTimes(clock));
    ReadAnswers(table_, options_, clock, log_);
    only_alerts_ = ListsOnlyAlerts(log_);
    ReadTruth();
    ReadPlainColumns(clock);
    log_.id = TakeTexts(table_, table_.Find("case_id"));
    const bool arrivals = !log_.arrival.empty();
    log_.arrival.resize(table_.size(), kNoTime);

    OmitRepeats(log_, table_);
    MergeCases(options_, table_, log_, aliases);
    AP_RETURN_IF_ERROR(OmitOutsidePeriod(options_, log_, table_));
    arrivals ? CheckArrivals() : log_.arrival.assign(table_.size(), 0);
    CompleteReads();
    CompleteTruth();
    CompleteFlags();
    OmitSuperseded(log_, table_);
    if (std::string flag = WarnOfSharedReports(log_, table_); !flag.empty()) {
      loaded_.proposals.push_back(std::move(flag));
    }
    loaded_.has_arrivals = arrivals || options_.batch;
    return SettleRows(table_, options_, log_);
  }

 private:
  const Cells* Either(const char* role, const char* other) {
    const Cells* cells = table_.Find(role);
    return cells != nullptr ? cells : table_.Find(other);
  }
  const Cells* ArrivalCells() { return Either("arrival", "arrival_minutes"); }
  const Cells* DurationCells() {
    return Either("read_seconds", "read_minutes");
  }
  const Cells* TruthCells() { return Either("urgent", "class"); }

  // Gives each time that --events names to the rows of its events alone.
  absl::Status ReadEventTimes(TableClock& clock) {
    AP_ASSIGN_OR_RETURN(const auto rows, FindEventRows(events_, table_));
    std::vector<bool> needed(table_.size());
    for (const auto& [role, gives] : rows) {
      for (size_t row = 0; row < table_.size(); ++row) {
        needed[row] = needed[row] || gives[row];
      }
    }
    Times times = clock.Read(table_.Find("time"), {.only = &needed});
    if (log_.dated) RejectPlaceholders({{table_.Find("time"), &times}}, table_);
    const std::map<std::string, Times*> columns = {
        {"arrival", &log_.arrival},
        {"read_start", &log_.read_start},
        {"read_end", &log_.read_end},
        {"scored_at", &log_.scored_at}};
    for (const auto& [role, gives] : rows) {
      for (size_t row = 0; row < table_.size(); ++row) {
        columns.at(role)->push_back(gives[row] ? times[row] : kNoTime);
      }
    }
    return absl::OkStatus();
  }

  absl::Status ReadTimes(TableClock& clock) {
    const Cells* arrival = ArrivalCells();
    const Cells* start = table_.Find("read_start");
    const Cells* end = table_.Find("read_end");
    if (!events_.empty()) AP_RETURN_IF_ERROR(ReadEventTimes(clock));
    std::vector<TimeColumn> read;
    if (arrival != nullptr) {
      const bool merging = !events_.empty() || table_.Find("group");
      log_.arrival = clock.Read(arrival, {.may_be_empty = merging});
      read.push_back({arrival, &log_.arrival});
    }
    if (start != nullptr) {
      log_.read_start = clock.Read(
          start, {.may_be_empty = true, .after = &log_.arrival}, {arrival});
      read.push_back({start, &log_.read_start});
    }
    if (end != nullptr) {
      const Times before = StepBeforeEnd();
      log_.read_end =
          clock.Read(end,
                     {.may_be_empty = true,
                      .after = before.empty() ? &log_.read_start : &before},
                     {arrival, start});
      read.push_back({end, &log_.read_end});
    }
    if (log_.dated) RejectPlaceholders(read, table_);
    for (size_t row = 0; start && end && row < table_.size(); ++row) {
      if (Known(log_.read_end, row) &&
          log_.read_end[row] < log_.read_start[row]) {
        table_.Reject(row, end,
                      "is before read_start: the read ends before it starts");
      }
    }
    const bool seconds = table_.Find("read_seconds") != nullptr;
    log_.read = ReadAmounts(table_, DurationCells(),
                            {.unit = seconds ? 1'000'000 : kMicrosPerMinute,
                             .decimal_mark = options_.decimal_mark,
                             .optional = true});
    return absl::OkStatus();
  }

  // Each row's start, or else its arrival. Empty where the starts alone will
  // do.
  Times StepBeforeEnd() const {
    if (!log_.read_start.empty() &&
        std::ranges::count(log_.read_start, kNoTime) == 0) {
      return {};
    }
    Times before = log_.arrival;
    for (size_t row = 0; row < before.size(); ++row) {
      if (Known(log_.read_start, row)) before[row] = log_.read_start[row];
    }
    return before;
  }

  void ReadTruth() {
    log_.truth =
        table_.Find("urgent")
            ? ReadYesNo(table_, table_.Find("urgent"), "urgent",
                        options_.urgent_values)
            : ReadClasses(table_, table_.Find("class"), log_.class_names);
  }

  // Reads each column that needs no rule of its own, by its kind.
  void ReadPlainColumns(TableClock& clock) {
    ForEachColumn(
        [&]<typename Values>(const LogColumn& column, Values& values) {
          Cells* cells = table_.Find(column.spec.name);
          if (column.spec.entangled || cells == nullptr) return;
          if constexpr (std::is_same_v<Values, Times>) {
            values = column.spec.kind == ColumnKind::kInstant
                         ? clock.Read(cells, {.optional = true})
                         : ReadAmounts(table_, cells,
                                       {.decimal_mark = options_.decimal_mark,
                                        .optional = true});
          } else {
            ReadPlain(column.spec, cells, values);
          }
        },
        log_);
  }

  void ReadPlain(const ColumnSpec& spec, Cells* cells,
                 std::vector<double>& chances) {
    chances = ReadChances(table_, cells);
    if (spec.kind != ColumnKind::kInnerChance) return;
    for (size_t row = 0; row < chances.size(); ++row) {
      if (chances[row] == 0 || chances[row] == 1) {
        table_.Reject(row, cells, "must be above 0 and below 1");
      }
    }
  }
  void ReadPlain(const ColumnSpec& spec, Cells* cells,
                 std::vector<uint8_t>& values) {
    if (spec.kind == ColumnKind::kClass) {
      values = ReadClasses(table_, cells, log_.class_names);
      return;
    }
    const std::string role = spec.name;
    values = ReadYesNo(table_, cells, role,
                       role == "stat" ? options_.stat_values : "");
    for (uint8_t& value : values) value = value == 0;
  }
  void ReadPlain(const ColumnSpec&, Cells* cells,
                 std::vector<uint32_t>& counts) {
    counts = ReadCounts(table_, cells);
  }
  void ReadPlain(const ColumnSpec&, Cells* cells, TextColumn& texts) {
    texts = TakeTexts(table_, cells);
  }
  void ReadPlain(const ColumnSpec& spec, Cells* cells, NameColumn& names) {
    names = spec.kind == ColumnKind::kFreeName ? ReadFreeNames(table_, cells)
                                               : TakeNames(table_, cells);
  }

  // `cells` is the column that should have given the time, if no event should.
  void RejectAsTimeless(size_t row, const std::string& role,
                        const Cells* cells) {
    const auto events = events_.find(role);
    if (events == events_.end()) {
      table_.Reject(row, cells, log_.dated ? kMissingTime : kMissingValue);
    } else {
      table_.Reject(row, nullptr,
                    absl::StrCat("is part of a case with no event ",
                                 Quoted(absl::StrJoin(events->second, "|")),
                                 " for its ", role));
    }
  }

  void CheckArrivals() {
    for (size_t row = 0; row < table_.size(); ++row) {
      if (log_.arrival[row] == kNoTime && table_.good(row)) {
        RejectAsTimeless(row, "arrival", ArrivalCells());
      }
    }
  }

  // A case needs an end, or a duration where the log has no starts, unless its
  // cell says outright that it is not known.
  void CompleteReads() {
    const Cells* end = table_.Find("read_end");
    const Cells* duration = DurationCells();
    const bool starts = !log_.read_start.empty(), ends = !log_.read_end.empty();
    if (starts) log_.read.resize(table_.size(), kNoTime);
    Tally unstarted;
    for (size_t row = 0; row < table_.size() && (ends || duration); ++row) {
      if (!table_.good(row)) continue;
      const bool started = Known(log_.read_start, row);
      if (!Known(log_.read_end, row)) {
        if (!starts && Known(log_.read, row)) continue;
        const Cells* cells = ends ? end : duration;
        if (!started && cells && SaysUnknown(cells->text[row])) continue;
        ends ? RejectAsTimeless(row, "read_end", end)
             : table_.Reject(row, duration, kMissingValue);
      } else if (!started) {
        if (starts) unstarted.Add(row);
      } else if (log_.read_end[row] < log_.read_start[row]) {
        table_.Reject(row, nullptr,
                      "is part of a case whose read ends before it starts");
      } else if (log_.read[row] == kNoTime) {
        log_.read[row] = log_.read_end[row] - log_.read_start[row];
      }
    }
    ClearIfAll(kNoTime, table_, log_.read_start);
    ClearIfAll(kNoTime, table_, log_.read);
    if (unstarted.count() > 0 && !log_.read_start.empty()) {
      table_.notes.push_back("the read has an end but no start in " +
                             table_.Describe(unstarted));
    }
  }

  void CompleteTruth() {
    const Cells* cells = TruthCells();
    const std::string& blank = options_.blank_urgent;
    // A column that nobody has filled in is no truth at all.
    if (blank != "no") ClearIfAll(kNoClass, table_, log_.truth);
    Tally blanks;
    for (size_t row = 0; row < log_.truth.size(); ++row) {
      if (log_.truth[row] != kNoClass || table_.omitted(row) ||
          SaysUnknown(cells->text[row])) {
        continue;
      }
      blanks.Add(row);
      if (blank == "no") log_.truth[row] = log_.class_names.size() - 1;
      if (!blank.empty()) continue;
      table_.Reject(
          row, cells,
          absl::StrCat(kMissingValue, "; if an empty cell means ",
                       log_.class_names.back(),
                       ", add --blank_urgent=no, and if it means that "
                       "nobody knows, --blank_urgent=unknown"),
          Table::Remedy::kNamed);
    }
    if (blank == "no" && blanks.count() > 0) {
      table_.notes.push_back("an empty truth was taken as " +
                             log_.class_names.back() + " in " +
                             table_.Describe(blanks));
    }
  }

  void CompleteFlags() {
    const Cells* cells = table_.Find("flagged");
    if (cells == nullptr || !only_alerts_) return;
    std::vector<bool> unknown;
    for (size_t row = 0; row < table_.size(); ++row) {
      unknown.push_back(!table_.good(row) || SaysUnknown(cells->text[row]));
    }
    TakeSilenceAsNo(unknown, log_, table_.notes);
  }

  Table& table_;
  const Events& events_;
  const ImportOptions& options_;
  LoadedLog& loaded_;
  Log& log_;
  bool only_alerts_ = false;  // Judged before any row is merged away.
};

}  // namespace

absl::Status SettleRows(Table& table, const ImportOptions& options, Log& log) {
  if (table.all_good()) return absl::OkStatus();
  AP_RETURN_IF_ERROR(
      table.Settle({options.skip_bad_rows ? BadRowPolicy::kSkip
                                          : BadRowPolicy::kStopAndOfferSkip,
                    log.truth, log.class_names}));
  std::vector<bool> drop(table.size());
  for (size_t row = 0; row < table.size(); ++row) drop[row] = !table.good(row);
  DropRows(drop, log);
  return absl::OkStatus();
}

absl::StatusOr<LoadedLog> ReadTableLog(LogTable& files,
                                       const ImportOptions& options,
                                       Aliases& aliases) {
  AP_RETURN_IF_ERROR(files.Explain(files.Finish()));
  LoadedLog loaded;
  Log& log = loaded.log;
  if (!options.class_names.empty()) log.class_names = options.class_names;
  AP_RETURN_IF_ERROR(
      files.Explain(LogBuilder(files, options, loaded).Build(aliases)));
  loaded.notes = std::move(files.table().notes);
  loaded.warnings = std::move(files.table().warnings);
  if (!options.stat_values.empty() && log.stat.empty()) {
    loaded.warnings.emplace_back(
        "--stat_values is not used, as no column is read as stat; map one with "
        "--columns=stat=NAME");
  }
  const bool whole = loaded.has_arrivals && !log.read.empty() &&
                     !log.truth.empty() &&
                     (HasAnswers(log) || !options.joins.empty());
  if (options.advise || !whole) {
    const Advice& advice = files.advice();
    loaded.notes.insert(loaded.notes.end(), advice.lines.begin(),
                        advice.lines.end());
    loaded.proposals.insert(loaded.proposals.begin(), advice.flags.begin(),
                            advice.flags.end());
  }
  // The warning about repeated ids explains this one.
  if (options.advise && options.group_by.empty() && loaded.proposals.empty() &&
      RepeatedIds(log.id).count() > 0 && !ReusesIds(log)) {
    loaded.proposals.emplace_back("--group_by=case_id");
  }
  return loaded;
}

}  // namespace alphapoint
