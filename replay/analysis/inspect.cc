#include "replay/analysis/inspect.h"

#include <algorithm>
#include <utility>

#include "absl/time/time.h"
#include "replay/analysis/warnings.h"
#include "trace/cells/time_zone.h"

namespace alphapoint {
namespace {

constexpr size_t kMaxListed = 100;

struct Mean {
  void Add(double value) {
    ++count;
    total += value;
  }
  std::optional<double> Over(double unit) const {
    return count > 0 ? std::optional(total / unit / count) : std::nullopt;
  }

  uint64_t count = 0;
  double total = 0;
};

struct Totals {
  Inspection::Part Named(const std::string& name) const {
    return {name, cases, urgent.Over(1), read.Over(kMicrosPerMinute),
            turnaround.Over(kMicrosPerMinute)};
  }

  uint64_t cases = 0;
  Mean urgent;
  Mean read;
  Mean turnaround;
};

// Sums up what the log itself says, leaving out the reads that were filled in.
class Counter {
 public:
  Counter(const Scenario& scenario, bool has_reads)
      : scenario_(scenario), log_(scenario.log()), has_reads_(has_reads) {}

  // A case counts in the group that `group_of` gives, if there is such a group.
  template <typename GroupOf>
  std::vector<Totals> Count(size_t groups, GroupOf group_of) const {
    const std::vector<bool>& filled = scenario_.workload->drawn.read_missing;
    std::vector<Totals> totals(groups);
    for (size_t i = 0; i < log_.size(); ++i) {
      const size_t group = group_of(i);
      if (group >= groups) continue;
      Totals& sum = totals[group];
      ++sum.cases;
      if (Truth(i) != kNoClass) sum.urgent.Add(Truth(i) == 0);
      if (has_reads_ && Known(log_.read, i) && (filled.empty() || !filled[i]))
        sum.read.Add(log_.read[i]);
      if (Known(log_.read_end, i))
        sum.turnaround.Add(log_.read_end[i] - log_.arrival[i]);
    }
    return totals;
  }

  std::vector<Inspection::Part> ByClass() const {
    const auto totals =
        Count(log_.class_names.size(), [&](size_t i) { return Truth(i); });
    std::vector<Inspection::Part> parts(totals.size());
    for (size_t c = 0; c < totals.size(); ++c)
      parts[c] = totals[c].Named(log_.class_names[c]);
    return parts;
  }

  Inspection::Parts ByName(const NameColumn& column) const {
    if (column.empty()) return {};
    const auto totals =
        Count(column.names.size(), [&](size_t i) { return column.index[i]; });
    std::vector<Inspection::Part> parts;
    for (size_t k = 0; k < totals.size(); ++k) {
      if (totals[k].cases > 0)
        parts.push_back(totals[k].Named(column.names[k]));
    }
    std::ranges::stable_sort(parts, std::greater(), &Inspection::Part::cases);
    const size_t count = parts.size();
    parts.resize(std::min(count, kMaxListed));
    return {std::move(parts), count};
  }

  // By the levels of the settings, or with none by the log's own words.
  Inspection::Parts ByLevel() const {
    const auto& levels = scenario_.levels;
    if (levels.empty()) return ByName(log_.level);
    const auto totals =
        Count(levels.size(), [&](size_t i) { return scenario_.LevelOf(i); });
    Inspection::Parts parts = {.count = levels.size()};
    for (size_t k = 0; k < levels.size(); ++k)
      parts.listed.push_back(totals[k].Named(levels[k].name()));
    return parts;
  }

 private:
  static bool Known(const std::vector<int64_t>& times, size_t i) {
    return !times.empty() && times[i] != kNoTime;
  }
  uint8_t Truth(size_t i) const {
    return log_.truth.empty() ? kNoClass : log_.truth[i];
  }

  const Scenario& scenario_;
  const Log& log_;
  const bool has_reads_;
};

}  // namespace

Inspection Inspect(const Scenario& scenario, bool has_arrivals,
                   bool has_reads) {
  const Log& log = scenario.log();
  const Counter counter(scenario, has_reads);
  const Totals all = counter.Count(1, [](size_t) { return 0; })[0];
  Inspection out = {.cases = log.size(),
                    .with_truth = all.urgent.count,
                    .with_read = all.read.count,
                    .with_end = all.turnaround.count,
                    .classes = counter.ByClass(),
                    .sections = counter.ByName(log.section),
                    .levels = counter.ByLevel(),
                    .stat = log.stat.size() - std::ranges::count(log.stat, 0),
                    .procedures = log.procedure.names.size() -
                                  std::ranges::count(log.procedure.names, ""),
                    .named_readers = NamedReaders(log),
                    .mean_read = all.read.Over(kMicrosPerMinute),
                    .readers = scenario.staffing->readers(),
                    .turns = scenario.staffing->turns(),
                    .flag_threshold = scenario.config.flag_threshold,
                    .ai = MeasureAi(scenario)};
  if (has_arrivals) out.span = ToMinutes(scenario.workload->span());
  const bool whole_reads =
      !log.read.empty() && std::ranges::count(log.read, kNoTime) == 0;
  if (has_arrivals && has_reads && whole_reads) out.load = scenario.Load();
  if (has_arrivals && log.dated) {
    const absl::TimeZone zone =
        LoadZone(log.timezone).value_or(absl::UTCTimeZone());
    const auto format = [&](int64_t time) {
      return absl::FormatTime(absl::FromUnixMicros(time), zone);
    };
    out.first_arrival = format(log.arrival.front());
    out.last_arrival = format(log.arrival.back());
  }
  return out;
}

}  // namespace alphapoint
