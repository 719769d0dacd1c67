#include "replay/analysis/turnaround.h"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>
#include <numeric>
#include <span>
#include <tuple>

namespace alphapoint {
namespace {

constexpr size_t kMaxProcedures = 100;
constexpr std::array<uint64_t, 3> kPercents = {50, 90, 99};

// A class's or a level's target in microseconds, or else kNoTime.
template <typename Entry>
std::vector<int64_t> TargetsOf(const std::vector<Entry>& entries) {
  std::vector<int64_t> targets;
  targets.reserve(entries.size());
  for (const Entry& each : entries) {
    targets.push_back(each.has_target_minutes()
                          ? Micros::Minutes(each.target_minutes()).count
                          : kNoTime);
  }
  return targets;
}

// Finds one group's exact percentiles with no sort, and no copy of all the
// values. A first pass counts the values into buckets that are 1.6% wide, which
// shows the bucket that holds each percentile. A second pass keeps only the
// values of those buckets.
class GroupTally {
 public:
  void Count(int64_t turnaround, int64_t read, int64_t target) {
    ++buckets_[Bucket(turnaround)];
    total_ += turnaround;
    reads_ += read;
    max_ = std::max(max_, turnaround);
    worst_wait_ = std::max(worst_wait_, turnaround - read);
    if (target == kNoTime) return;
    ++with_target_;
    on_target_ += turnaround <= target;
  }

  void EndFirstPass() {
    std::partial_sum(buckets_.begin(), buckets_.end(), buckets_.begin());
    for (size_t k = 0; k < kPercents.size(); ++k) {
      const size_t bucket = BucketOfRank(Rank(kPercents[k]));
      if (wanted_[bucket] != 0) continue;
      wanted_[bucket] = k + 1;
      kept_[k].reserve(buckets_[bucket] - Below(bucket));
    }
  }

  void Keep(int64_t turnaround) {
    if (const uint8_t k = wanted_[Bucket(turnaround)]) {
      kept_[k - 1].push_back(turnaround);
    }
  }

  Turnaround Finish() {
    const uint64_t cases = buckets_.back();
    if (cases == 0) return {};
    Turnaround out = {.cases = cases, .total = ToMinutes(total_)};
    out.mean = out.total / cases;
    out.mean_wait = ToMinutes(total_ - reads_) / cases;
    out.worst_wait = ToMinutes(worst_wait_);
    out.p50 = Percentile(kPercents[0]);
    out.p90 = Percentile(kPercents[1]);
    out.p99 = Percentile(kPercents[2]);
    out.max = ToMinutes(max_);
    if (with_target_ > 0) {
      out.within_target = static_cast<double>(on_target_) / with_target_;
    }
    out.curve = Curve();
    return out;
  }

 private:
  static constexpr int kDropBits = 52 - 6;
  static constexpr uint64_t kOne = std::bit_cast<uint64_t>(1.0);
  static constexpr size_t kBuckets = 64 << 6;

  static size_t Bucket(int64_t micros) {
    const auto value = static_cast<double>(std::max<int64_t>(micros, 1));
    return (std::bit_cast<uint64_t>(value) - kOne) >> kDropBits;
  }

  uint64_t Rank(uint64_t percent) const {
    return (uint64_t{buckets_.back()} * percent + 99) / 100;
  }
  size_t BucketOfRank(uint64_t rank) const {
    return std::ranges::lower_bound(buckets_, rank) - buckets_.begin();
  }
  uint64_t Below(size_t bucket) const {
    return bucket == 0 ? 0 : buckets_[bucket - 1];
  }

  double Percentile(uint64_t percent) {
    const size_t bucket = BucketOfRank(Rank(percent));
    std::vector<int64_t>& values = kept_[wanted_[bucket] - 1];
    const auto nth = values.begin() + (Rank(percent) - Below(bucket) - 1);
    std::nth_element(values.begin(), nth, values.end());
    return ToMinutes(*nth);
  }

  // A point is due whenever the share has risen by 1.25%, or by less near the
  // end, or the time has grown by a factor of 1.4.
  std::vector<Turnaround::Point> Curve() const {
    std::vector<Turnaround::Point> curve;
    double due = 0;
    size_t last = 0;
    for (size_t bucket = 0; bucket < kBuckets; ++bucket) {
      const double share =
          static_cast<double>(buckets_[bucket]) / buckets_.back();
      if (buckets_[bucket] == Below(bucket) ||
          (share < due && bucket < last + 32)) {
        continue;
      }
      const double edge =
          std::bit_cast<double>(kOne + ((bucket + 1) << kDropBits));
      curve.push_back({ToMinutes(std::min<double>(edge, max_)), share});
      due = share + std::min(0.0125, (1 - share) / 3);
      last = bucket;
    }
    return curve;
  }

  std::array<uint32_t, kBuckets> buckets_ = {};
  std::array<uint8_t, kBuckets> wanted_ = {};  // 1 + an index into `kept_`.
  std::array<std::vector<int64_t>, kPercents.size()> kept_;
  __int128 total_ = 0;
  int64_t reads_ = 0;
  int64_t max_ = std::numeric_limits<int64_t>::min();
  int64_t worst_wait_ = std::numeric_limits<int64_t>::min();
  uint64_t with_target_ = 0;
  uint64_t on_target_ = 0;
};

struct Member {
  size_t index;  // The case.
  size_t group;
  int64_t target;
};

// Sums up `groups` groups, whose cases are `member(0)` to `member(count - 1)`.
template <typename MemberAt>
std::vector<Turnaround> Summarize(const Scenario& scenario,
                                  const Schedule& schedule, size_t groups,
                                  size_t count, MemberAt member) {
  const int64_t* finish = schedule.finish.data();
  const int64_t* arrival = scenario.log().arrival.data();
  const std::span<const int64_t> read = ReadsOf(scenario, schedule);
  std::vector<GroupTally> tallies(groups);
  for (size_t k = 0; k < count; ++k) {
    const auto [i, group, target] = member(k);
    tallies[group].Count(finish[i] - arrival[i], read[i], target);
  }
  for (GroupTally& tally : tallies) tally.EndFirstPass();
  for (size_t k = 0; k < count; ++k) {
    const auto [i, group, target] = member(k);
    tallies[group].Keep(finish[i] - arrival[i]);
  }
  std::vector<Turnaround> out;
  out.reserve(groups);
  for (GroupTally& tally : tallies) out.push_back(tally.Finish());
  return out;
}

// The cases that pass `test`, as one group.
template <typename Test>
Turnaround OfCases(const Scenario& scenario, const Schedule& schedule,
                   int64_t target, Test test) {
  std::vector<uint32_t> cases;
  for (size_t i = 0, size = scenario.size(); i < size; ++i) {
    if (test(i)) cases.push_back(i);
  }
  return Summarize(scenario, schedule, 1, cases.size(), [&](size_t k) {
    return Member{cases[k], 0, target};
  })[0];
}

}  // namespace

std::vector<Turnaround> ByClass(const Scenario& scenario,
                                const Schedule& schedule) {
  const std::vector<int64_t> targets = TargetsOf(scenario.classes);
  const uint8_t* truth = scenario.log().truth.data();
  return Summarize(scenario, schedule, targets.size(), scenario.size(),
                   [&](size_t i) {
                     return Member{i, truth[i], targets[truth[i]]};
                   });
}

std::vector<Turnaround> ByLevel(const Scenario& scenario,
                                const Schedule& schedule) {
  if (scenario.levels.empty()) return {};
  const std::vector<int64_t> targets = TargetsOf(scenario.levels);
  return Summarize(scenario, schedule, targets.size(), scenario.size(),
                   [&](size_t i) {
                     const uint32_t level = scenario.LevelOf(i);
                     return Member{i, level, targets[level]};
                   });
}

std::vector<Turnaround> BySection(const Scenario& scenario,
                                  const Schedule& schedule) {
  if (scenario.sections.empty()) return {};
  const bool levels = !scenario.levels.empty();
  const std::vector<int64_t> targets =
      levels ? TargetsOf(scenario.levels) : TargetsOf(scenario.classes);
  const uint8_t* truth = scenario.log().truth.data();
  const size_t named = scenario.sections.size();
  return Summarize(scenario, schedule, named + scenario.HasSectionless(),
                   scenario.size(), [&](size_t i) {
                     return Member{
                         i, std::min<size_t>(scenario.SectionOf(i), named),
                         targets[levels ? scenario.LevelOf(i) : truth[i]]};
                   });
}

Turnaround OfMissedCases(const Scenario& scenario, const Schedule& schedule) {
  const uint8_t* truth = scenario.log().truth.data();
  return OfCases(
      scenario, schedule, TargetsOf(scenario.classes)[0],
      [&](size_t i) { return truth[i] == 0 && !scenario.Flagged(i); });
}

Turnaround OfFlaggedCases(const Scenario& scenario, const Schedule& schedule) {
  return OfCases(scenario, schedule, kNoTime,
                 [&](size_t i) { return scenario.Flagged(i); });
}

double WeightedTurnaround(const Scenario& scenario, const Schedule& schedule) {
  const Log& log = scenario.log();
  const size_t classes = scenario.classes.size();
  const bool levels = !scenario.levels.empty();
  // Whole microseconds are summed for each weight, so that two schedules that
  // cost the same give the very same number.
  std::vector<__int128> totals(classes * (levels ? scenario.levels.size() : 1));
  for (size_t i = 0, size = log.size(); i < size; ++i) {
    totals[(levels ? scenario.LevelOf(i) * classes : 0) + log.truth[i]] +=
        schedule.finish[i] - log.arrival[i];
  }
  double sum = 0;
  for (size_t k = 0; k < totals.size(); ++k) {
    sum += std::max(scenario.config.classes[k % classes].weight,
                    levels ? scenario.levels[k / classes].weight() : 0) *
           ToMinutes(totals[k]);
  }
  return sum;
}

std::vector<ProcedureTurnaround> ByProcedure(const Scenario& scenario,
                                             const Schedule& schedule) {
  const Log& log = scenario.log();
  const std::vector<std::string>& names = log.procedure.names;
  std::vector<int64_t> counts(names.size());
  for (uint32_t k : log.procedure.index) ++counts[k];
  std::vector<uint32_t> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](uint32_t a, uint32_t b) {
    return std::tie(counts[b], names[a]) < std::tie(counts[a], names[b]);
  });

  std::vector<ProcedureTurnaround> out;
  std::vector<uint8_t> place(names.size(), kMaxProcedures);
  for (uint32_t k : order) {
    if (counts[k] == 0 || out.size() == kMaxProcedures) break;
    place[k] = out.size();
    out.push_back({names[k]});
    out.back().classes.resize(scenario.classes.size());
  }
  for (size_t i = 0; i < log.procedure.index.size(); ++i) {
    const size_t k = place[log.procedure.index[i]];
    if (k == kMaxProcedures) continue;
    ProcedureTurnaround::Part& part = out[k].classes[log.truth[i]];
    const double minutes = ToMinutes(schedule.finish[i] - log.arrival[i]);
    ++part.cases;
    part.total += minutes;
    part.max = std::max(part.max, minutes);
  }
  return out;
}

}  // namespace alphapoint
