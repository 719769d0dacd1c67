#include "replay/analysis/uncertainty.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/text.h"

namespace alphapoint {
namespace {

constexpr size_t kMaxBlocks = 250;
constexpr size_t kMinBlockCases = 4;

// A log needs this many cases, or else a few on each of many days.
constexpr size_t kMinCases = 1200;
constexpr size_t kMinDays = 12;
constexpr size_t kMinDayCases = 10;

constexpr size_t kMaxStretches = 14;
constexpr size_t kMinStretches = 4;
// A stretch may end only in this calmest share of the log.
constexpr double kCalmShare = 0.3;
// No stretch may hold more than this share of the cases.
constexpr double kMaxStretchShare = 0.65;

// Turns do not show how much more the readers could have done, so their load is
// never less in doubt than this.
constexpr double kDoubtOnTurns = 0.11;
// Each margin allows for this share of a Blocks::mishap that the log lacks.
constexpr double kUnseenMishaps = 0.25;

// The square of the spread of the read times over their mean, from a sample.
double ReadVariability(const Log& log) {
  const size_t step = log.size() / 4096 + 1;
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (size_t i = 0; i < log.size(); i += step) {
    const auto read = static_cast<double>(log.read[i]);
    ++count;
    sum += read;
    squares += read * read;
  }
  return sum > 0 ? std::max(squares * count / (sum * sum) - 1, 0.0) : 0;
}

// About the longest time in which the log has no report: a night, or a weekend.
int64_t LongestLull(const Log& log) {
  int64_t longest = 0;
  int64_t next = log.read_end.back();  // The first end among the later cases.
  for (size_t i = log.size(); i-- > 0;) {
    longest = std::max(longest, next - log.read_end[i]);
    next = std::min(next, log.read_end[i]);
  }
  return longest;
}

// One stretch's shares of the whole log.
struct Shares {
  double cases = 0;
  double cost = 0;
  double baseline = 0;
  // Of the gap between the two policies, whichever way it goes. Policies differ
  // only where cases wait, so this measures the backlog.
  double backlog = 0;
};

// Joins the blocks into stretches, each of which holds its backlogs whole.
std::vector<Shares> JoinBlocks(const std::vector<Shares>& blocks) {
  const size_t count = blocks.size();
  std::vector<double> around(count);  // The backlog about each block's end.
  for (size_t k = 0; k < count; ++k) {
    for (size_t near = k; near < k + 4; ++near) {
      around[k] += blocks[std::clamp<size_t>(near, 1, count) - 1].backlog;
    }
  }
  std::vector<double> sorted = around;
  const auto calm = sorted.begin() + static_cast<int>(kCalmShare * count);
  std::ranges::nth_element(sorted, calm);

  const size_t least = count / kMaxStretches;
  std::vector<Shares> stretches(1);
  size_t begin = 0;
  for (size_t k = 0; k < count; ++k) {
    Shares& last = stretches.back();
    last.cases += blocks[k].cases;
    last.cost += blocks[k].cost;
    last.baseline += blocks[k].baseline;
    last.backlog += blocks[k].backlog;
    if (k + 1 - begin >= least && count - (k + 1) >= least / 2 &&
        around[k] <= *calm) {
      stretches.emplace_back();
      begin = k + 1;
    }
  }
  return stretches;
}

// The 97.5th percentile of Student's t, to within 0.5% from 3 degrees up.
double StudentT(double degrees) {
  const double x = 1 / degrees;
  return 1.96 + x * (2.372 + x * (2.82 + x * (2.56 + x * 2.9)));
}

// How far the logarithm of the ratio may be from the truth, below and above.
//
// Student's interval over the stretches is the start. It is too narrow for a
// queue, because a log that happens to miss the rare long backlogs also looks
// steady. So it is widened by the signs that the log is short, and most on the
// side to which more backlog would move the ratio. The constants were fitted on
// simulated queues; run tests/coverage/ after any change to them.
std::pair<double, double> Margins(const Blocks& blocks,
                                  const std::vector<Shares>& stretches,
                                  double log_ratio) {
  double variance = 0;
  double backlog_variance = 0;
  double covariance = 0;
  for (const Shares& each : stretches) {
    const double pull = each.cost - each.baseline;
    const double excess = each.backlog - each.cases;
    variance += pull * pull;
    backlog_variance += excess * excess;
    covariance += pull * excess;
  }
  const auto count = static_cast<double>(stretches.size());
  const double student =
      StudentT(count - 1) * std::sqrt(variance * count / (count - 1));
  const double correlation =
      covariance == 0 ? 0 : covariance / std::sqrt(variance * backlog_variance);

  // Each is about 1 for 4,000 cases, 30 readers and a load of 0.95.
  const double uneven = std::min(4 * std::sqrt(backlog_variance), 1.5);
  const double near_overload =
      std::min({6 * blocks.load_doubt, 3 * uneven, 1.0});
  const double brief = std::min(std::sqrt(150 * blocks.brevity), 1.5);

  const double either =
      student * (1 + 0.5 * near_overload + brief) +
      0.05 * std::abs(log_ratio) * near_overload * near_overload;
  const double lean = student * correlation * 1.6 * brief * (brief + uneven);
  return {either + std::max(-lean, 0.0), either + std::max(lean, 0.0)};
}

absl::Status NoInterval(const std::string& why) {
  return absl::FailedPreconditionError(why);
}

}  // namespace

Blocks CutIntoBlocks(const Scenario& scenario) {
  const Log& log = scenario.log();
  const size_t cases = log.size();
  const auto span = static_cast<double>(scenario.workload->span());
  std::optional<double> load = scenario.Load();
  if (span == 0) return {{}, "the cases come as one batch"};
  if (!load) return {{}, "all the cases come while nobody is on duty"};
  // There are always just enough turns for the cases.
  const bool turns = scenario.staffing->turns();
  if (*load >= 1 && !turns) return {{}, "the log is overloaded"};
  if (const std::optional<SectionLoad> busiest = scenario.BusiestSections()) {
    if (busiest->load >= 1) return {{}, "a section is overloaded"};
    load = std::max(*load, busiest->load);
  }

  const bool many_days = log.dated && cases >= kMinDays * kMinDayCases &&
                         span > (kMinDays - 1.0) * kMicrosPerDay;
  if (cases < kMinCases && !many_days) {
    return {{},
            absl::StrCat("the log is too short (", Grouped(cases), " of the ",
                         Grouped(kMinCases), " cases needed",
                         log.dated
                             ? absl::StrCat("; ", kMinDays * kMinDayCases,
                                            " will do over ", kMinDays, " days")
                             : "",
                         ")")};
  }

  Blocks blocks;
  const size_t count = std::min(kMaxBlocks, cases / kMinBlockCases);
  for (size_t k = 1; k <= count; ++k) blocks.ends.push_back(cases * k / count);
  const double error = std::sqrt((1 + ReadVariability(log)) / cases);
  blocks.load_doubt = error / (std::max(1 - *load, 0.0) + error);
  if (turns) {
    blocks.load_doubt = std::max(blocks.load_doubt, kDoubtOnTurns);
    blocks.mishap =
        scenario.config.classes[0].weight * ToMinutes(LongestLull(log));
  }
  blocks.brevity = static_cast<double>(scenario.workload->work) / cases / span;
  return blocks;
}

std::vector<double> BlockCosts(const Scenario& scenario, const Blocks& blocks,
                               const Schedule& schedule) {
  const std::vector<int64_t>& arrival = scenario.log().arrival;
  std::vector<double> costs;
  size_t i = 0;
  for (size_t end : blocks.ends) {
    double cost = 0;
    for (; i < end; ++i) {
      cost += scenario.Weight(i) *
              static_cast<double>(schedule.finish[i] - arrival[i]);
    }
    costs.push_back(ToMinutes(cost));
  }
  return costs;
}

absl::StatusOr<Interval> RatioInterval(const Blocks& blocks,
                                       const std::vector<double>& costs,
                                       const std::vector<double>& baseline) {
  if (blocks.ends.empty()) return NoInterval(blocks.problem);
  if (costs.empty() || baseline.empty()) {
    return NoInterval("one of them overloads the readers");
  }
  Shares whole = {.cases = static_cast<double>(blocks.ends.back())};
  size_t differing = 0;
  for (size_t k = 0; k < costs.size(); ++k) {
    whole.cost += costs[k];
    whole.baseline += baseline[k];
    whole.backlog += std::abs(costs[k] - baseline[k]);
    // Two orders of the same sum may differ in their last digits.
    differing += std::abs(costs[k] - baseline[k]) > 1e-9 * baseline[k];
  }
  if (!(whole.cost > 0 && whole.baseline > 0)) {
    return NoInterval("the cases take no time");
  }
  const double ratio = whole.cost / whole.baseline;
  if (differing == 0) return Interval{ratio, ratio};
  // With fewer, even a difference that always has one sign could be chance.
  constexpr size_t kMinDiffering = 6;
  if (differing < kMinDiffering) {
    return NoInterval("they differ on too few occasions");
  }

  std::vector<Shares> shares;
  for (size_t k = 0; k < costs.size(); ++k) {
    shares.push_back(
        {(blocks.ends[k] - (k == 0 ? 0 : blocks.ends[k - 1])) / whole.cases,
         costs[k] / whole.cost, baseline[k] / whole.baseline,
         std::abs(costs[k] - baseline[k]) / whole.backlog});
  }
  const std::vector<Shares> stretches = JoinBlocks(shares);
  auto [below, above] = Margins(blocks, stretches, std::log(ratio));
  // A mishap is too rare for every log to show one, and may befall either side.
  below += kUnseenMishaps * blocks.mishap / whole.baseline;
  above += kUnseenMishaps * blocks.mishap / whole.cost;
  // Ends further apart than this say only that the log is one or two rushes.
  constexpr double kMaxSpread = 10;
  if (stretches.size() < kMinStretches ||
      std::ranges::max(stretches, {}, &Shares::cases).cases >
          kMaxStretchShare ||
      below + above > std::log(kMaxSpread)) {
    return NoInterval("the log is too short (one or two backlogs fill it)");
  }
  return Interval{ratio * std::exp(-below), ratio * std::exp(above)};
}

}  // namespace alphapoint
