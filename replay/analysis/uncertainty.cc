#include "replay/analysis/uncertainty.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "replay/sim/random.h"

namespace alphapoint {
namespace {

constexpr size_t kMinBlocks = 12;
constexpr size_t kMaxBlocks = 400;
constexpr size_t kMinBlockCases = 100;
constexpr size_t kMinDayCases = 10;
constexpr size_t kResamples = 1999;

// Sums over paired blocks.
struct Moments {
  void Add(double cost, double base) {
    x += cost;
    y += base;
    xx += cost * cost;
    xy += cost * base;
    yy += base * base;
  }
  double LogRatio() const { return std::log(x / y); }
  // The standard error of that, by the delta method.
  double Error() const {
    return std::sqrt(
        std::max(xx / (x * x) - 2 * xy / (x * y) + yy / (y * y), 0.0));
  }
  double x = 0, y = 0, xx = 0, xy = 0, yy = 0;
};

// The start of the hour of day in which fewest cases arrive. Days are cut
// there, so that no time zone is needed and a day's rush stays in one block.
int64_t QuietestHour(const Log& log) {
  constexpr int64_t kHour = 60 * kMicrosPerMinute;
  size_t counts[24] = {};
  for (int64_t time : log.arrival) ++counts[(time / kHour % 24 + 24) % 24];
  return (std::ranges::min_element(counts) - counts) * kHour;
}

}  // namespace

Blocks CutIntoBlocks(const Scenario& scenario) {
  const Log& log = scenario.log();
  const std::optional<double> load = scenario.Load();
  if (!load) return {{}, "the cases come as one batch"};
  if (*load >= 1) return {{}, "the log is overloaded"};

  const size_t least = std::max(log.dated ? kMinDayCases : kMinBlockCases,
                                log.size() / kMaxBlocks);
  const int64_t day_start = log.dated ? QuietestHour(log) : 0;
  const auto day = [&](size_t i) {
    return std::floor(static_cast<double>(log.arrival[i] - day_start) /
                      kMicrosPerDay);
  };
  Blocks blocks;
  size_t begin = 0;
  size_t largest = 0;
  bool due = false;
  // The work waiting, were the readers one pool: no policy changes it.
  int64_t backlog = log.read[0];
  for (size_t i = 1; i < log.size(); ++i) {
    backlog -= static_cast<int64_t>(std::min<double>(
        scenario.staffing->Between(log.arrival[i - 1], log.arrival[i]),
        kMaxLogWork));
    due = due || (i - begin >= least && (!log.dated || day(i) != day(i - 1)));
    if (due && backlog <= 0) {
      blocks.ends.push_back(i);
      largest = std::max(largest, i - begin);
      begin = i;
      due = false;
    }
    backlog = std::max<int64_t>(backlog, 0) + log.read[i];
  }
  blocks.ends.push_back(log.size());
  largest = std::max(largest, log.size() - begin);
  if (blocks.ends.size() < kMinBlocks) {
    return {{},
            absl::StrCat("the log is too short (", blocks.ends.size(),
                         " of the ", kMinBlocks, " independent ",
                         log.dated ? "days" : "stretches", " needed)")};
  }
  if (largest > log.size() / 4) {
    return {{}, "the log is too short (one backlog spans a quarter of it)"};
  }
  return blocks;
}

std::vector<double> BlockCosts(const Scenario& scenario, const Blocks& blocks,
                               const Schedule& schedule) {
  std::vector<double> costs;
  size_t i = 0;
  for (size_t end : blocks.ends) {
    double cost = 0;
    for (; i < end; ++i) {
      cost +=
          scenario.Weight(i) *
          static_cast<double>(schedule.finish[i] - scenario.log().arrival[i]);
    }
    costs.push_back(ToMinutes(cost));
  }
  return costs;
}

std::optional<Interval> RatioInterval(const std::vector<double>& costs,
                                      const std::vector<double>& baseline,
                                      uint64_t seed) {
  if (costs.empty() || baseline.empty()) return std::nullopt;
  Moments whole;
  size_t differing = 0;
  for (size_t k = 0; k < costs.size(); ++k) {
    whole.Add(costs[k], baseline[k]);
    differing += costs[k] != baseline[k];
  }
  if (!(whole.x > 0 && whole.y > 0)) return std::nullopt;
  const double ratio = whole.x / whole.y;
  if (differing == 0) return Interval{ratio, ratio};
  // With fewer, even a difference that always has one sign could be chance.
  constexpr size_t kMinDiffering = 6;
  if (differing < kMinDiffering) return std::nullopt;

  Random random(seed, Stream::kResampling);
  std::vector<double> pivots(kResamples);
  for (double& pivot : pivots) {
    Moments drawn;
    for (size_t n = 0; n < costs.size(); ++n) {
      const size_t k = random.Below(costs.size());
      drawn.Add(costs[k], baseline[k]);
    }
    const double value =
        (drawn.LogRatio() - whole.LogRatio()) / std::max(drawn.Error(), 1e-12);
    pivot = std::isnan(value) ? 0 : value;
  }
  std::ranges::sort(pivots);
  constexpr size_t kTail = (kResamples + 1) / 40 - 1;
  const Interval interval = {
      ratio * std::exp(-std::max(pivots.rbegin()[kTail], 0.0) * whole.Error()),
      ratio * std::exp(-std::min(pivots[kTail], 0.0) * whole.Error())};
  if (!(interval.low > 0 && std::isfinite(interval.high))) return std::nullopt;
  return interval;
}

}  // namespace alphapoint
