#include "trace/import/shifts.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/time_zone.h"
#include "trace/columns.h"

namespace alphapoint {
namespace {

constexpr int64_t kMicrosPerWeek = 7 * kMicrosPerDay;
constexpr int64_t kMaxShifts = 20'000'000;

// The work that a week's shifts can do for the section that they serve least.
double ScarcestHours(const std::vector<Shift>& week, const Roster& roster) {
  double for_all = 0;
  std::map<std::string, double> by_section;
  for (const Shift& shift : week) {
    const double work = (shift.end - shift.start) * roster.speeds[shift.post];
    if (roster.sections[shift.post].empty()) for_all += work;
    for (const std::string& section : roster.sections[shift.post]) {
      by_section[Lower(section)] += work;
    }
  }
  // Those who read everything may be alone with a section that is not named.
  if (for_all > 0) return for_all;
  double least = by_section.begin()->second;
  for (const auto& [section, work] : by_section) least = std::min(least, work);
  return least;
}

}  // namespace

void MergeShifts(int64_t gap, Roster& roster) {
  std::vector<Shift>& shifts = roster.shifts;
  std::sort(shifts.begin(), shifts.end(), [](const Shift& a, const Shift& b) {
    return std::tie(a.start, a.reader) < std::tie(b.start, b.reader);
  });
  std::vector<Shift*> latest(roster.speeds.size());
  size_t kept = 0;
  for (const Shift shift : shifts) {
    Shift*& last = latest[shift.post];
    if (last != nullptr && shift.start <= last->end + gap) {
      last->end = std::max(last->end, shift.end);
    } else {
      last = &(shifts[kept++] = shift);
    }
  }
  shifts.resize(kept);
}

absl::Status RepeatWeek(const Log& log, Roster& roster) {
  MergeShifts(0, roster);
  const std::vector<Shift> week = std::exchange(roster.shifts, {});
  const double hours = ScarcestHours(week, roster);
  double work = 0;
  for (const int64_t read : log.read) work += std::max<int64_t>(read, 0);

  const auto [first, last] =
      std::minmax_element(log.arrival.begin(), log.arrival.end());
  // The epoch fell on a Thursday. Starting early takes in a Sunday night shift.
  const int64_t monday = log.dated ? -3 * kMicrosPerDay : 0;
  const int64_t from = (*first - monday) / kMicrosPerWeek - 2;
  const int64_t needed = (*last - monday) / kMicrosPerWeek + 3 - from;
  const int64_t allowed = kMaxShifts / week.size();
  if (needed > allowed) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "over the log's ", needed, " weeks this is more than the limit of ",
        kMaxShifts, " shifts"));
  }
  const int64_t most = std::min(allowed, needed + kMaxLogTime / kMicrosPerWeek);
  const int64_t weeks = std::min<double>(needed + 4 * work / hours + 1, most);

  AP_ASSIGN_OR_RETURN(const absl::TimeZone zone,
                      LoadZone(log.dated ? log.timezone : ""));
  WallClock clock(zone);
  for (int64_t i = from; i < from + weeks; ++i) {
    const int64_t base = monday + i * kMicrosPerWeek;
    for (const Shift& shift : week) {
      const int64_t start = clock.Resolve(base + shift.start).first;
      const int64_t end = clock.Resolve(base + shift.end).first;
      if (start < end)
        roster.shifts.push_back({shift.reader, start, end, shift.post});
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Roster> RosterFromLog(const Log& log) {
  Roster roster;
  NameIndex names(roster.readers);
  Tally unnamed;
  for (size_t row = 0; row < log.read_start.size() && !log.reader.empty();
       ++row) {
    if (log.read_start[row] == kNoTime) continue;
    if (log.reader[row].empty()) {
      unnamed.Add(row + 1);
      continue;
    }
    // A read of no length still needs its reader there when it starts.
    const int64_t end = std::max(log.read_end[row], log.read_start[row] + 1);
    const uint32_t reader = names.Place(log.reader[row]);
    roster.shifts.push_back({reader, log.read_start[row], end, reader});
  }
  if (roster.shifts.empty()) {
    return absl::FailedPreconditionError(
        "--roster=log needs a log with the columns reader, read_start and "
        "read_end");
  }
  roster.sections.resize(roster.readers.size());
  roster.speeds.resize(roster.readers.size(), 1);
  MergeShifts(60 * kMicrosPerMinute, roster);
  if (unnamed.count() > 0) {
    roster.warnings.push_back(
        "no shift is implied where the reader is empty: " +
        unnamed.Describe("row"));
  }
  return roster;
}

}  // namespace alphapoint
