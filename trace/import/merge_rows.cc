#include "trace/import/merge_rows.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/hash/hash.h"
#include "absl/types/span.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/checks/classifier.h"
#include "trace/columns.h"

namespace alphapoint {
namespace {

// A row's time, with an unknown one after all others.
int64_t OrLast(const std::vector<int64_t>& times, size_t row) {
  return times.empty() || times[row] == kNoTime ? INT64_MAX : times[row];
}

bool IsEmpty(const std::vector<int64_t>& v, size_t row) {
  return v[row] == kNoTime;
}
bool IsEmpty(const std::vector<double>& v, size_t row) {
  return std::isnan(v[row]);
}
bool IsEmpty(const std::vector<uint8_t>& v, size_t row) {
  return v[row] == kNoClass;
}
bool IsEmpty(const std::vector<uint32_t>& /*counts*/, size_t /*row*/) {
  return false;
}
bool IsEmpty(const NameColumn& v, size_t row) { return v[row].empty(); }

template <typename T>
void Copy(size_t from, size_t to, std::vector<T>& values, size_t width = 1) {
  for (size_t k = 0; k < width && !values.empty(); ++k) {
    values[to * width + k] = values[from * width + k];
  }
}
void Copy(size_t from, size_t to, NameColumn& names) {
  Copy(from, to, names.index);
}

class Merger {
 public:
  Merger(const MergeRules& rules, Log& log) : rules_(rules), log_(log) {
    for (const std::string& name : log.level.names) {
      const auto level = std::ranges::find_if(rules.levels, [&](auto& given) {
        return std::ranges::count(SplitList(Lower(given), '|'), Lower(name)) >
               0;
      });
      // An unknown level must not be lost, since it is an error later.
      level_ranks_.push_back(name.empty() ? INT32_MAX
                             : level == rules.levels.end()
                                 ? -1
                                 : level - rules.levels.begin());
    }
  }

  // Returns the row that holds the result.
  uint32_t Merge(absl::Span<uint32_t> rows) {
    const auto id = [&](uint32_t row) {
      return log_.id.empty() ? std::string_view() : log_.id[row];
    };
    std::ranges::sort(rows, {}, [&](uint32_t row) {
      return std::tuple(
          OrLast(log_.read_end, row), OrLast(log_.read_start, row),
          OrLast(log_.read, row) == INT64_MAX, OrLast(log_.arrival, row),
          id(row), log_.reader.empty() ? std::string_view() : log_.reader[row],
          row);
    });
    rows_ = rows;
    to_ = Least([&](uint32_t row) {
      return std::tuple(OrLast(log_.arrival, row), id(row));
    });
    MergeOthers();
    MergeAnswers();
    MergeRead();
    if (!log_.truth.empty()) {
      Copy(Least([&](uint32_t row) { return log_.truth[row]; }), to_,
           log_.truth);
    }
    return to_;
  }

 private:
  // The first of the group's rows with the least key.
  template <typename Key>
  uint32_t Least(Key key) const {
    return *std::ranges::min_element(rows_, {}, key);
  }

  void TakeEarliest(std::vector<int64_t>& times) {
    Copy(Least([&](uint32_t row) { return OrLast(times, row); }), to_, times);
  }

  void MergeRead() {
    if (rules_.events) {
      TakeEarliest(log_.read_start);
      Copy(Least([&](uint32_t row) {
             return OrLast(log_.read, row) == INT64_MAX;
           }),
           to_, log_.read);
    } else {
      Copy(rows_[0], to_, log_.read_start);
      Copy(rows_[0], to_, log_.read);
    }
    Copy(rows_[0], to_, log_.read_end);
  }

  // Of equally urgent results, the one that came first counts.
  template <typename Urgency>
  uint32_t MostUrgent(Urgency urgency,
                      const std::vector<int64_t>& times) const {
    return Least([&](uint32_t row) {
      const double value = urgency(row);
      return std::tuple(std::isnan(value), std::isnan(value) ? 0 : -value,
                        OrLast(times, row));
    });
  }

  void MergeAnswers() {
    const uint32_t best = MostUrgent(
        [&](uint32_t row) { return UrgencyOf(log_, -1, row); }, log_.scored_at);
    Copy(best, to_, log_.score);
    Copy(best, to_, log_.predicted);
    Copy(best, to_, log_.class_scores, log_.class_names.size());
    rules_.events ? TakeEarliest(log_.scored_at)
                  : Copy(best, to_, log_.scored_at);
    for (size_t d = 0; d < log_.devices.size(); ++d) {
      DeviceColumns& device = log_.devices[d];
      const uint32_t own =
          MostUrgent([&](uint32_t row) { return UrgencyOf(log_, d, row); },
                     device.scored_at);
      Copy(own, to_, device.score);
      Copy(own, to_, device.predicted);
      Copy(own, to_, device.scored_at);
    }
  }

  template <typename Values>
  uint32_t SourceOf(const LogColumn& column, const Values& values) const {
    if constexpr (std::is_same_v<Values, NameColumn>) {
      // Other rows may name the technologist, or who signed an addendum.
      if (&values == &log_.reader && !log_.read_end.empty()) return rows_[0];
      if (&values == &log_.level && !rules_.levels.empty()) {
        return Least(
            [&](uint32_t row) { return level_ranks_[values.index[row]]; });
      }
    } else if (column.spec.kind == ColumnKind::kYesNo) {
      return Least([&](uint32_t row) { return values[row] == 0; });
    }
    return Least([&](uint32_t row) { return IsEmpty(values, row); });
  }

  void MergeOthers() {
    ForEachColumn(
        [&]<typename Values>(const LogColumn& column, Values& values) {
          if constexpr (!std::is_same_v<Values, TextColumn>) {
            if (column.spec.entangled || values.empty()) return;
            Copy(SourceOf(column, values), to_, values);
          }
        },
        log_);
  }

  const MergeRules& rules_;
  Log& log_;
  std::vector<int> level_ranks_;  // For each name of a level.
  // The group in hand, with the row of the read first.
  absl::Span<const uint32_t> rows_;
  uint32_t to_ = 0;
};

std::vector<size_t> HashRows(const Log& log) {
  std::vector<size_t> hashes(log.size());
  ForEachColumn(
      [&]<typename Values>(const LogColumn&, const Values& values) {
        const size_t width = EntriesOf(values) / log.size();
        for (size_t i = 0; i < EntriesOf(values); ++i) {
          size_t& hash = hashes[i / width];
          if constexpr (std::is_same_v<Values, NameColumn>) {
            hash = absl::HashOf(hash, values.index[i]);
          } else if constexpr (std::is_same_v<Values, std::vector<double>>) {
            // A workbook keeps fewer digits than a CSV file may.
            hash = absl::HashOf(hash, std::isnan(values[i])
                                          ? -1
                                          : std::round(values[i] * 1e12));
          } else {
            hash = absl::HashOf(hash, values[i]);
          }
        }
      },
      log);
  return hashes;
}

}  // namespace

std::vector<uint32_t> GroupsOf(const NameColumn& keys) {
  std::vector<uint32_t> groups = keys.index;
  for (uint32_t& group : groups) {
    if (IsMissing(keys.names[group])) group = kNoGroup;
  }
  return groups;
}

std::vector<uint32_t> MergeRows(const std::vector<uint32_t>& groups,
                                const MergeRules& rules, Log& log) {
  std::vector<uint32_t> into(groups.size());
  std::iota(into.begin(), into.end(), 0);
  std::vector<uint32_t> order = into;
  std::erase_if(order, [&](uint32_t row) { return groups[row] == kNoGroup; });
  std::ranges::sort(order, {}, [&](uint32_t row) { return groups[row]; });
  Merger merger(rules, log);
  for (size_t begin = 0, end = 0; begin < order.size(); begin = end) {
    while (end < order.size() && groups[order[end]] == groups[order[begin]]) {
      ++end;
    }
    if (end - begin == 1) continue;
    const absl::Span<uint32_t> rows(&order[begin], end - begin);
    const uint32_t to = merger.Merge(rows);
    for (const uint32_t row : rows) into[row] = to;
  }
  return into;
}

void AddAliases(const Log& log, const std::vector<uint32_t>& merged_into,
                Aliases& aliases) {
  for (size_t row = 0; row < log.id.ends.size(); ++row) {
    if (log.id[row] == log.id[merged_into[row]]) continue;
    aliases.emplace(log.id[row], log.id[merged_into[row]]);
  }
}

std::vector<bool> FindRepeats(const Log& log,
                              const std::vector<size_t>& file_starts,
                              const std::vector<bool>& usable) {
  const std::vector<size_t> hashes = HashRows(log);
  struct Count {
    uint32_t file = 0;     // The last that held the row.
    uint32_t in_file = 0;  // How often that file has held it so far.
    uint32_t kept = 0;
  };
  absl::flat_hash_map<size_t, Count> counts;
  std::vector<bool> repeats(log.size());
  uint32_t file = 0;
  for (size_t row = 0; row < log.size(); ++row) {
    while (file < file_starts.size() && file_starts[file] <= row) ++file;
    if (!usable[row]) continue;
    Count& count = counts[hashes[row]];
    if (std::exchange(count.file, file) != file) count.in_file = 0;
    repeats[row] = ++count.in_file <= count.kept;
    count.kept = std::max(count.kept, count.in_file);
  }
  return repeats;
}

}  // namespace alphapoint
