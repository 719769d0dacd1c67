#include "replay/analysis/turnaround.h"

#include <algorithm>
#include <array>
#include <bit>
#include <limits>
#include <numeric>
#include <tuple>

namespace alphapoint {
namespace {

constexpr size_t kMaxProcedures = 100;
constexpr std::array<uint64_t, 3> kPercents = {50, 90, 99};

// Exact figures without a sort or a copy of the values. A first pass counts
// them into buckets that are 1.6% wide; a second keeps only the values in the
// buckets where the percentiles fall.
class ClassTally {
 public:
  explicit ClassTally(const Settings::UrgencyClass& of)
      : target_(of.has_target_minutes()
                    ? Micros::Minutes(of.target_minutes()).count
                    : kNoTime) {}

  void Count(int64_t turnaround, int64_t read) {
    ++buckets_[Bucket(turnaround)];
    total_ += turnaround;
    reads_ += read;
    max_ = std::max(max_, turnaround);
    worst_wait_ = std::max(worst_wait_, turnaround - read);
    on_target_ += turnaround <= target_;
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
    if (target_ != kNoTime) {
      out.within_target = static_cast<double>(on_target_) / cases;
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

  // Steps of 1.25%, finer in the tail, and at most a factor of 1.4 in time.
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

  const int64_t target_;
  std::array<uint32_t, kBuckets> buckets_ = {};
  std::array<uint8_t, kBuckets> wanted_ = {};  // 1 + an index into `kept_`.
  std::array<std::vector<int64_t>, kPercents.size()> kept_;
  __int128 total_ = 0;
  int64_t reads_ = 0;
  int64_t max_ = std::numeric_limits<int64_t>::min();
  int64_t worst_wait_ = std::numeric_limits<int64_t>::min();
  uint64_t on_target_ = 0;
};

// For the cases `index(0)` to `index(count - 1)`.
template <typename Index>
std::vector<Turnaround> Summarize(const Scenario& scenario,
                                  const Schedule& schedule, size_t count,
                                  Index index) {
  const int64_t* finish = schedule.finish.data();
  const int64_t* arrival = scenario.log().arrival.data();
  const int64_t* read = scenario.log().read.data();
  const uint8_t* truth = scenario.log().truth.data();
  std::vector<ClassTally> tallies(scenario.classes.begin(),
                                  scenario.classes.end());
  for (size_t k = 0; k < count; ++k) {
    const size_t i = index(k);
    tallies[truth[i]].Count(finish[i] - arrival[i], read[i]);
  }
  for (ClassTally& tally : tallies) tally.EndFirstPass();
  for (size_t k = 0; k < count; ++k) {
    const size_t i = index(k);
    tallies[truth[i]].Keep(finish[i] - arrival[i]);
  }
  std::vector<Turnaround> classes;
  classes.reserve(tallies.size());
  for (ClassTally& tally : tallies) classes.push_back(tally.Finish());
  return classes;
}

}  // namespace

std::vector<Turnaround> ByClass(const Scenario& scenario,
                                const Schedule& schedule) {
  return Summarize(scenario, schedule, scenario.size(),
                   [](size_t k) { return k; });
}

Turnaround OfMissedCases(const Scenario& scenario, const Schedule& schedule) {
  const std::vector<uint8_t>& truth = scenario.log().truth;
  std::vector<uint32_t> missed;
  for (size_t i = 0; i < truth.size(); ++i) {
    if (truth[i] == 0 && !scenario.Flagged(i)) missed.push_back(i);
  }
  return Summarize(scenario, schedule, missed.size(),
                   [&](size_t k) { return missed[k]; })[0];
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
