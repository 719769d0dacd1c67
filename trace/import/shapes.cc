#include "trace/import/shapes.h"

#include <algorithm>
#include <map>
#include <set>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/import/column_guess.h"

namespace alphapoint {
namespace {

using Names = std::vector<std::string>;

constexpr size_t kMaxStatuses = 30;

// The statuses that have one of `words`, whatever "exam" or "report" goes with
// it. Unless `all`, only those with the first word that any has.
std::string StatusesFor(const Names& statuses, std::string_view words,
                        bool all) {
  Names found;
  std::set<std::string> keys;
  for (const std::string& word : SplitList(words, ',')) {
    for (const std::string& status : statuses) {
      const std::string key = NameKey(status);
      for (const char* with : {"", "exam", "study", "report"}) {
        if ((key == with + word || key == word + with) && IsPlainText(status) &&
            status.find_first_of("=|") == std::string::npos &&
            keys.insert(Lower(status)).second) {
          found.push_back(status);
        }
      }
    }
    if (!all && !found.empty()) break;
  }
  return absl::StrJoin(found, "|");
}

// Whether most rows share their id with a row of another status.
bool ChangesWithinCases(const Sample& sample, size_t id, size_t place) {
  std::map<std::string_view, std::set<std::string_view>> by_id;
  for (const Record& row : sample.cases) by_id[row[id]].insert(row[place]);
  return 2 * std::ranges::count_if(
                 by_id,
                 [](const auto& entry) { return entry.second.size() > 1; }) >
         static_cast<int64_t>(by_id.size());
}

// Whether `place` has one value for each read, and another for each other read.
bool NamesEachRead(const std::map<Names, std::vector<const Record*>>& reads,
                   size_t place) {
  std::set<std::string_view> seen;
  for (const auto& [read, rows] : reads) {
    const std::string_view value = (*rows[0])[place];
    if (IsMissing(value) || !seen.insert(value).second) return false;
    for (const Record* row : rows) {
      if ((*row)[place] != value) return false;
    }
  }
  return true;
}

}  // namespace

std::optional<EventShape> FindEventShape(const Sample& sample,
                                         std::optional<size_t> id) {
  const std::vector<size_t> by_name =
      GuessColumns("event", sample.header, sample.cases, sample.free);
  std::optional<EventShape> unworded;
  size_t dates = 0;
  for (size_t place = 0; place < sample.header.size(); ++place) {
    if (!sample.free[place] || IsAboutPatient(sample.header[place])) continue;
    const ColumnLook look(sample.cases, place);
    dates += look.dates;
    if (look.values.size() > kMaxStatuses || look.clocks) continue;
    const std::string arrival = StatusesFor(
        look.values,
        "completed,complete,end,ended,imagesavailable,acquired,performed,"
        "received,unread,arrived",
        false);
    const std::string start = StatusesFor(
        look.values,
        "dictating,dictationstart,dictationstarted,reading,readstart,opened,"
        "open,draft,reporting",
        true);
    const std::string end = StatusesFor(
        look.values,
        "preliminary,prelim,final,finalized,finalised,signed,reported,approved,"
        "readend",
        true);
    const bool changes = id && ChangesWithinCases(sample, *id, place);
    const EventShape shape = {
        place, look.values,
        absl::StrCat("arrival=", arrival.empty() ? "EVENT" : arrival,
                     start.empty() ? "" : ",read_start=", start,
                     ",read_end=", end.empty() ? "EVENT" : end)};
    // A flat export may show each case's latest status, beside several times.
    if (!arrival.empty() && !end.empty() && changes) return shape;
    if ((!arrival.empty() && !end.empty()) ||
        (changes && !unworded && std::ranges::count(by_name, place) > 0)) {
      unworded = shape;
    }
  }
  return dates == 1 ? unworded : std::nullopt;
}

std::optional<size_t> FindReportColumn(const Sample& sample,
                                       const CellsByRole& chosen) {
  for (size_t place = 0; place < sample.header.size(); ++place) {
    const std::string key = NameKey(sample.header[place]);
    for (const char* kind : {"report", "dictation"}) {
      for (const char* word : {"id", "no", "nr", "num", "number", "key"}) {
        if (sample.free[place] && key == absl::StrCat(kind, word)) return place;
      }
    }
  }
  if (!chosen.contains("read_end") || !chosen.contains("reader")) {
    return std::nullopt;
  }
  std::map<Names, std::vector<const Record*>> reads;
  for (const Record& row : sample.cases) {
    Names read;
    for (const char* role : {"read_end", "reader"}) {
      for (const size_t place : chosen.find(role)->second.sources) {
        read.emplace_back(row[place]);
      }
    }
    reads[read].push_back(&row);
  }
  if (reads.size() == sample.cases.size()) return std::nullopt;
  for (size_t place = 0; place < sample.header.size(); ++place) {
    if (!sample.free[place] || IsAboutPatient(sample.header[place]) ||
        !NamesEachRead(reads, place)) {
      continue;
    }
    const ColumnLook look(sample.cases, place);
    if (look.numbers ? look.whole : !look.clocks) return place;
  }
  return std::nullopt;
}

std::optional<size_t> FindTimeColumn(const Sample& sample, const char* word) {
  for (size_t place = 0; place < sample.header.size(); ++place) {
    if (sample.free[place] &&
        NameKey(sample.header[place]).find(word) != std::string::npos &&
        ColumnLook(sample.cases, place).dates) {
      return place;
    }
  }
  return std::nullopt;
}

}  // namespace alphapoint
