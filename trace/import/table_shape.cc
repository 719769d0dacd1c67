#include "trace/import/table_shape.h"

#include <cstdlib>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/cells/value_columns.h"
#include "trace/columns.h"
#include "trace/import/filters.h"

namespace alphapoint {
namespace {

bool HasAnyTime(const Log& log, size_t row) {
  return Known(log.arrival, row) || Known(log.read_start, row) ||
         Known(log.read_end, row);
}

// Whether leaving out the bad row could change the case in row `whole`.
bool Spoils(const Log& log, size_t bad, size_t whole) {
  return (!log.read_end.empty() && log.read_end[bad] < log.read_end[whole]) ||
         (!log.truth.empty() && log.truth[bad] < log.truth[whole]);
}

// Merges the good rows of each group, and omits all but one of them. Returns
// what MergeRows() does.
std::vector<uint32_t> Merge(const std::vector<uint32_t>& groups,
                            const MergeRules& rules, const char* flag,
                            Table& table, Log& log) {
  std::vector<uint32_t> sound = groups;
  for (size_t row = 0; row < table.size(); ++row) {
    if (!table.good(row)) sound[row] = kNoGroup;
  }
  std::vector<uint32_t> into = MergeRows(sound, rules, log);
  std::vector<uint32_t> row_of_group(table.size(), kNoGroup);
  size_t rows = 0, cases = 0;
  for (size_t row = 0; row < table.size(); ++row) {
    if (!table.good(row)) continue;
    ++rows;
    cases += into[row] == row;
    if (sound[row] != kNoGroup) row_of_group[sound[row]] = into[row];
    if (into[row] != row) table.Omit(row);
  }
  table.notes.push_back(absl::StrCat(flag, " made ", Counted(cases, "case"),
                                     " of ", Counted(rows, "row")));
  // The rest of a case must not pass for the whole: an addendum for the report.
  std::vector<uint32_t> spoiled;
  for (size_t row = 0; row < table.size(); ++row) {
    if (!table.rejected(row) || groups[row] == kNoGroup) continue;
    const uint32_t whole = row_of_group[groups[row]];
    if (whole != kNoGroup && (rules.events || Spoils(log, row, whole))) {
      spoiled.push_back(whole);
    }
  }
  for (const uint32_t row : spoiled) {
    table.Reject(row, nullptr, "is part of a case that has a bad row");
  }
  return into;
}

// Returns what MergeRows() does.
std::vector<uint32_t> MergeEvents(const ImportOptions& options, Table& table,
                                  Log& log) {
  NameColumn ids;
  NameIndex places(ids.names);
  for (size_t row = 0; row < table.size(); ++row) {
    ids.index.push_back(places.Place(log.id[row]));
    if (IsMissing(log.id[row])) {
      table.Reject(row, nullptr, "has no case_id, which an event needs");
    }
  }
  std::vector<uint32_t> into =
      Merge(GroupsOf(ids), {true, options.levels}, "--events", table, log);
  Tally idle;
  for (size_t row = 0; row < table.size(); ++row) {
    if (!table.good(row) || HasAnyTime(log, row)) continue;
    idle.Add(row);
    table.Omit(row);
  }
  if (idle.count() > 0) {
    table.notes.push_back("left out as cases with none of the events: " +
                          table.Describe(idle));
  }
  return into;
}

// The rows of one report arrive together. Those of an id that is reused do not.
void WarnOfWideGroups(const std::vector<uint32_t>& groups, const Log& log,
                      Table& table) {
  std::vector<int64_t> first(table.size(), kNoTime);
  Tally far;
  for (size_t row = 0; row < table.size(); ++row) {
    if (!table.good(row) || groups[row] == kNoGroup || !Known(log.arrival, row))
      continue;
    int64_t& arrival = first[groups[row]];
    if (arrival == kNoTime) arrival = log.arrival[row];
    if (std::abs(log.arrival[row] - arrival) > kMicrosPerDay) far.Add(row);
  }
  if (far.count() == 0) return;
  table.warnings.push_back(absl::StrCat(
      "--group_by merged rows that arrive over a day apart in ",
      table.Describe(far),
      "; if its values are used again for other cases, leave it out"));
}

}  // namespace

void OmitRepeats(const Log& log, Table& table) {
  if (table.file_starts().size() < 2) return;
  // With no id and no time, equal rows may well be different cases.
  const bool events = table.Find("event") != nullptr;
  std::vector<bool> usable;
  for (size_t row = 0; row < table.size(); ++row) {
    usable.push_back(table.good(row) &&
                     (HasAnyTime(log, row) || (!log.id.empty() && !events)));
  }
  const std::vector<bool> repeats =
      FindRepeats(log, table.file_starts(), usable);
  Tally repeated;
  for (size_t row = 0; row < table.size(); ++row) {
    if (!repeats[row]) continue;
    repeated.Add(row);
    table.Omit(row);
  }
  if (repeated.count() > 0) {
    table.notes.push_back(kRepeatsNote + table.Describe(repeated));
  }
}

void OmitSuperseded(const Log& log, Table& table) {
  if (table.file_starts().size() < 2 || log.id.empty()) return;
  absl::flat_hash_map<std::string_view, std::vector<size_t>> bad;
  for (size_t row = 0; row < table.size(); ++row) {
    if (table.rejected(row) && !log.id[row].empty()) {
      bad[log.id[row]].push_back(row);
    }
  }
  Tally superseded;
  for (size_t row = 0; row < table.size() && !bad.empty(); ++row) {
    const auto found = bad.find(log.id[row]);
    if (!table.good(row) || found == bad.end()) continue;
    for (const size_t other : found->second) {
      if (&table.FileOf(other) == &table.FileOf(row) ||
          log.arrival[other] != log.arrival[row]) {
        continue;
      }
      superseded.Add(other);
      table.Omit(other);
    }
    bad.erase(found);
  }
  if (superseded.count() > 0) {
    table.notes.push_back(
        "rows that are incomplete in one file and whole in another were "
        "counted once: " +
        table.Describe(superseded));
  }
}

void MergeCases(const ImportOptions& options, Table& table, Log& log,
                Aliases& aliases) {
  std::vector<uint32_t> groups;
  if (const Cells* keys = table.Find("group")) {
    groups = GroupsOf(Distinct(table, *keys));
  }
  if (table.Find("event")) {
    const std::vector<uint32_t> into = MergeEvents(options, table, log);
    // A report's id may be on just the row that signs it.
    for (size_t row = 0; row < groups.size(); ++row) {
      if (groups[into[row]] == kNoGroup) groups[into[row]] = groups[row];
    }
  }
  if (groups.empty()) return;
  WarnOfWideGroups(groups, log, table);
  AddAliases(log,
             Merge(groups, {false, options.levels}, "--group_by", table, log),
             aliases);
}

absl::Status OmitOutsidePeriod(const ImportOptions& options, const Log& log,
                               Table& table) {
  AP_ASSIGN_OR_RETURN(const Period period, Period::Of(options, log.dated));
  if (period.whole()) return absl::OkStatus();
  size_t cases = 0, kept = 0;
  for (size_t row = 0; row < table.size(); ++row) {
    if (table.omitted(row)) continue;
    ++cases;
    if (period.Excludes(log.arrival[row])) {
      table.Omit(row);
    } else {
      ++kept;
    }
  }
  return Period::Report(kept, cases, table.notes);
}

std::string WarnOfSharedReports(const Log& log, Table& table) {
  const Cells* cells = table.Find("report");
  if (cells == nullptr) return "";
  absl::flat_hash_map<std::string_view, uint32_t> first_rows;
  Tally shared;
  for (size_t row = 0; row < table.size(); ++row) {
    if (!table.good(row) || IsMissing(cells->text[row])) continue;
    const auto [first, fresh] = first_rows.try_emplace(cells->text[row], row);
    if (!fresh && (log.read_end.empty() ||
                   log.read_end[first->second] == log.read_end[row])) {
      shared.Add(row);
    }
  }
  if (shared.count() == 0) return "";
  std::string flag = "--group_by=" + ShellWord(cells->name);
  table.warnings.push_back(absl::StrCat(
      "exams share a report with an earlier row in ", table.Describe(shared),
      ", so one read counts several times; ", flag, " makes one case of them"));
  return flag;
}

}  // namespace alphapoint
