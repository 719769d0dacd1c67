#include "trace/import/roster.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/input_file.h"
#include "base/status.h"
#include "trace/cells/placeholders.h"
#include "trace/cells/time_columns.h"
#include "trace/cells/value_columns.h"
#include "trace/cells/weekdays.h"
#include "trace/columns.h"
#include "trace/import/column_guess.h"
#include "trace/import/column_names.h"
#include "trace/import/posts.h"
#include "trace/import/shifts.h"
#include "trace/table/gather.h"
#include "trace/table/table_file.h"

namespace alphapoint {
namespace {

int64_t ReadTimeOfDay(Table& table, const Cells& cells, size_t row) {
  if (const auto time = ParseTimeOfDay(cells.text[row])) return *time;
  table.Reject(row, &cells, "is not a time of day, such as 08:00");
  return 0;
}

Shift ShiftOfRow(const Posts& posts, size_t row, int64_t start, int64_t end) {
  const uint32_t post = posts.of_row[row];
  return {posts.reader[post], start, end, post};
}

// One week's shifts, counted from Monday 00:00.
std::vector<Shift> ReadWeek(Table& table, const Posts& posts) {
  std::vector<Shift> week;
  const Cells& day_cells = *table.Find("day");
  for (size_t row = 0; row < table.size(); ++row) {
    const int days = ParseWeekdays(day_cells.text[row]);
    if (days == 0) {
      table.Reject(row, &day_cells,
                   "is not a day such as Mon, Mon-Fri, weekdays or daily (call "
                   "a column of dates \"date\")");
    }
    const int64_t start = ReadTimeOfDay(table, *table.Find("start"), row);
    int64_t end = ReadTimeOfDay(table, *table.Find("end"), row);
    while (end <= start) end += kMicrosPerDay;
    for (int day = 0; day < 7; ++day) {
      if ((days >> day & 1) == 0) continue;
      week.push_back(ShiftOfRow(posts, row, day * kMicrosPerDay + start,
                                day * kMicrosPerDay + end));
    }
  }
  return week;
}

absl::StatusOr<std::vector<Shift>> ReadDatedShifts(
    Table& table, const Posts& posts, const Log& log, int64_t origin,
    const ImportOptions& options) {
  const Cells& start = *table.Find("start");
  const Cells& end = *table.Find("end");
  std::vector<int64_t> starts, ends;
  if (!log.dated || NameKey(start.name) == "startminutes" ||
      HoldsBareNumbers(start)) {
    if (start.text[0].find_first_of("/:") != std::string_view::npos) {
      table.Reject(
          0, &start,
          "is not a number of minutes, as the log's own times are; give "
          "minutes, or weekly shifts with a column \"day\"");
    }
    const AmountRules rules = {.decimal_mark = options.decimal_mark,
                               .may_be_negative = true};
    starts = ReadAmounts(table, &start, rules);
    ends = ReadAmounts(table, &end, rules);
    for (size_t row = 0; log.dated && row < table.size(); ++row) {
      if (table.rejected(row)) continue;
      starts[row] += origin;
      ends[row] += origin;
    }
  } else {
    AP_ASSIGN_OR_RETURN(TimeReader times,
                        TimeReader::Create(table, {&start, &end}, options));
    starts = times.Read(start, {});
    // With one date for both, an end at the start is a day later too.
    std::vector<int64_t> after = starts;
    for (int64_t& time : after) time += time != kNoTime;
    ends = times.Read(end, {.after = &after,
                            .borrowed_date = end.sources.size() > 1,
                            .max_gap = 2 * kMicrosPerDay});
    RejectPlaceholders({{&start, &starts}, {&end, &ends}}, table);
  }
  std::vector<Shift> shifts;
  for (size_t row = 0; row < table.size(); ++row) {
    if (ends[row] <= starts[row])
      table.Reject(row, &end, "is not after the shift's start");
    shifts.push_back(ShiftOfRow(posts, row, starts[row], ends[row]));
  }
  return shifts;
}

absl::StatusOr<CellsByRole> ChooseRosterColumns(const TableFile& file) {
  const std::vector<std::string>& header = file.header;
  constexpr const char* kNames[][2] = {
      {"reader", "reader,radiologist,name"},
      {"start", "start,start_minutes,start_time,from"},
      {"end", "end,end_minutes,end_time,to"},
      {"day", "day,days,weekday"},
      {"date", "date"},
      {"sections", "sections,section"},
      {"speed", "speed"}};
  CellsByRole columns;
  for (const auto& [role, names] : kNames) {
    for (const std::string& name : SplitList(names, ',')) {
      AP_ASSIGN_OR_RETURN(const auto place, FindColumn(header, name));
      if (place) columns.emplace(role, Cells{header[*place], {*place}});
    }
  }
  // Times under names that we do not know must not pass for no times at all.
  const std::vector<Record> sample = SampleCases(file);
  bool timed = columns.size() > columns.count("reader") +
                                    columns.count("sections") +
                                    columns.count("speed");
  for (size_t place = 0; place < header.size(); ++place) {
    if (std::ranges::any_of(columns, [&](const auto& column) {
          return column.second.sources[0] == place;
        })) {
      continue;
    }
    const ColumnLook look(sample, place);
    timed |= look.clocks || look.numbers;
  }
  for (const std::string role : {"reader", "start", "end"}) {
    if (columns.contains(role) || (!timed && role != "reader")) continue;
    return absl::FailedPreconditionError(
        absl::StrCat("there is no column ", role,
                     "; a roster has reader,start,end or reader,day,start,end, "
                     "or with no times just reader,sections,speed\n  ",
                     ListColumns(header)));
  }
  if (const auto date = columns.extract("date")) {
    columns.erase("day");
    for (Cells* time : {&columns["start"], &columns["end"]}) {
      time->name = date.mapped().name + "+" + time->name;
      time->sources.insert(time->sources.begin(), date.mapped().sources[0]);
    }
  }
  return columns;
}

// Sections or speeds under another name must not be dropped in silence.
void WarnOfUnusedColumns(std::vector<std::string> header,
                         const CellsByRole& used, Table& table) {
  for (const auto& [role, cells] : used) {
    for (const size_t place : cells.sources) header[place].clear();
  }
  if (used.contains("sections") && used.contains("speed")) return;
  for (const std::string& name : header) {
    if (name.empty()) continue;
    table.warnings.push_back("column " + Quoted(name) +
                             " is not used; only columns named sections and "
                             "speed say who reads what, and how fast");
  }
}

absl::Status CheckOnePostAtATime(const Posts& posts, const Roster& roster) {
  const auto clash = [&](uint32_t post) {
    return absl::FailedPreconditionError(absl::StrCat(
        "line ", posts.first_lines[post], ": ",
        Quoted(posts.readers[posts.reader[post]]),
        " has other sections or another speed in another row for the same "
        "time; give a reader one speed at a time, and several sections as "
        "neuro/body"));
  };
  for (uint32_t post = 0; post < posts.reader.size(); ++post) {
    if (roster.always_on_duty && posts.reader[post] != post) return clash(post);
  }
  std::vector<Shift> latest(posts.readers.size(), {0, kNoTime, kNoTime});
  for (const Shift& shift : roster.shifts) {
    Shift& last = latest[shift.reader];
    if (shift.start < last.end) return clash(std::max(shift.post, last.post));
    last = shift;
  }
  return absl::OkStatus();
}

bool IsEmpty(const Cells* cells) {
  return cells == nullptr || Trim(cells->text.bytes()).empty();
}

}  // namespace

struct RosterFile::Contents {
  absl::StatusOr<Roster> Over(const Log& log, int64_t origin) const;

  std::string name;
  ImportOptions options;
  Table table;
  Posts posts;
};

absl::StatusOr<Roster> RosterFile::Contents::Over(const Log& log,
                                                  int64_t origin) const {
  Roster roster = {.readers = posts.readers,
                   .sections = posts.sections,
                   .speeds = posts.speeds};
  Table rows = table;  // Reading the times marks rows and adds warnings.
  if (IsEmpty(rows.Find("start")) && IsEmpty(rows.Find("end")) &&
      IsEmpty(rows.Find("day"))) {
    roster.always_on_duty = true;
  } else if (rows.Find("day")) {
    roster.shifts = ReadWeek(rows, posts);
  } else {
    ImportOptions local = options;
    if (local.timezone.empty()) local.timezone = log.timezone;
    AP_ASSIGN_OR_RETURN(roster.shifts,
                        ReadDatedShifts(rows, posts, log, origin, local));
  }
  AP_RETURN_IF_ERROR(rows.Settle({}));
  if (!roster.always_on_duty && rows.Find("day")) {
    AP_RETURN_IF_ERROR(RepeatWeek(log, roster));
  }
  MergeShifts(0, roster);
  AP_RETURN_IF_ERROR(CheckOnePostAtATime(posts, roster));
  for (const std::string& warning : rows.warnings) {
    roster.warnings.push_back("in the roster, " + warning);
  }
  return roster;
}

absl::StatusOr<RosterFile> RosterFile::Open(TableInput input,
                                            const ImportOptions& options) {
  auto contents = std::make_shared<Contents>();
  contents->name = input.file.name;
  AP_ASSIGN_OR_RETURN(contents->options, CheckOptions(options));
  const auto read = [&]() -> absl::Status {
    AP_ASSIGN_OR_RETURN(
        TableFile table,
        OpenTable(std::move(input),
                  {options.encoding,
                   options.sheet,
                   /*sheet_is_hint=*/true,
                   {"reader", "radiologist", "name", "day", "date", "start",
                    "end", "from", "to", "start_time", "end_time",
                    "start_minutes", "end_minutes", "sections", "speed"}}));
    Gathering how;
    AP_ASSIGN_OR_RETURN(how.columns, ChooseRosterColumns(table));
    const CellsByRole used = how.columns;
    AP_RETURN_IF_ERROR(Gather(table, how, contents->table));
    contents->posts = ReadPosts(contents->table);
    WarnOfUnusedColumns(table.header, used, contents->table);
    return contents->table.Settle({});
  };
  AP_RETURN_IF_ERROR(InFile(contents->name, read()));
  RosterFile roster;
  roster.contents_ = std::move(contents);
  return roster;
}

absl::StatusOr<RosterFile> RosterFile::Read(const std::string& path,
                                            const ImportOptions& options) {
  AP_ASSIGN_OR_RETURN(TableInput input, OpenTableInput(path));
  return Open(std::move(input), options);
}

absl::StatusOr<RosterFile> RosterFile::Read(NamedInput file,
                                            const ImportOptions& options) {
  absl::StatusOr<Input> input = Unpack(std::move(file.input));
  AP_RETURN_IF_ERROR(InFile(file.name, input.status()));
  return Open({{file.name, *std::move(input)}}, options);
}

absl::StatusOr<Roster> RosterFile::Over(const Log& log, int64_t origin) const {
  if (log.size() == 0) {
    return absl::FailedPreconditionError("the log has no cases");
  }
  absl::StatusOr<Roster> roster = contents_->Over(log, origin);
  AP_RETURN_IF_ERROR(InFile(contents_->name, roster.status()));
  return roster;
}

absl::StatusOr<Roster> ReadRoster(const std::string& path, const Log& log,
                                  const ImportOptions& options) {
  AP_ASSIGN_OR_RETURN(const RosterFile file, RosterFile::Read(path, options));
  return file.Over(log, log.size() == 0 ? 0 : std::ranges::min(log.arrival));
}

}  // namespace alphapoint
