// The replay and its figures against brute force, bounds and plain formulas.

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "gtest/gtest.h"
#include "replay/analysis/lower_bound.h"
#include "replay/sim/random.h"
#include "tests/replay/logs.h"

namespace alphapoint {
namespace {

constexpr const char* kPeekless[] = {"fifo",    "priority", "preemptive",
                                     "hybrid",  "beta",     "wsrpt",
                                     "gittins", "interrupt"};

// With `read` 0, reads vary and may take no time.
std::vector<Row> RandomRows(Random& random, int count, int span, int read) {
  std::vector<Row> rows(count);
  for (Row& row : rows) {
    row = {static_cast<int>(random.Below(span)),
           read > 0 ? read : static_cast<int>(random.Below(12)),
           random.Chance(0.7), random.Below(5) / 8.0};
  }
  return rows;
}

// The least weighted turnaround of one reader who may switch every minute.
class BruteForce {
 public:
  BruteForce(const std::vector<Row>& rows, const std::vector<double>& weights)
      : rows_(rows), weights_(weights) {}

  double Optimum() {
    std::vector<int> left(rows_.size());
    std::ranges::transform(rows_, left.begin(), &Row::read_minutes);
    return From(0, left);
  }

 private:
  double From(int now, std::vector<int> left) {
    if (std::ranges::max(left) == 0) return 0;
    const auto [entry, fresh] = memo_.try_emplace({now, left}, HUGE_VAL);
    if (!fresh) return entry->second;
    double waiting = 0;
    double best = HUGE_VAL;
    for (size_t i = 0; i < left.size(); ++i) {
      if (left[i] == 0 || rows_[i].arrival_minutes > now) continue;
      waiting += weights_[rows_[i].truth];
      --left[i];
      best = std::min(best, From(now + 1, left));
      ++left[i];
    }
    return entry->second = waiting > 0 ? waiting + best : From(now + 1, left);
  }

  const std::vector<Row>& rows_;
  const std::vector<double>& weights_;
  std::map<std::pair<int, std::vector<int>>, double> memo_;
};

TEST(Oracles, WsrptIsOptimalForTwoWeightsAndEqualReads) {
  Random random(1, Stream::kTruths);
  for (int trial = 0; trial < 60; ++trial) {
    const std::vector<Row> rows = RandomRows(random, 4, 8, 3);
    Settings settings;
    settings.set_urgent_weight(trial % 2 == 0 ? 20 : 2);
    EXPECT_NEAR(Department(LogOf(rows), settings).Cost("oracle-wsrpt"),
                BruteForce(rows, {settings.urgent_weight(), 1}).Optimum(), 1e-9)
        << "trial " << trial;
  }
}

TEST(Oracles, WsrptIsNotOptimalForThreeWeights) {
  const std::vector<Row> rows = {
      {10, 5, 0, 0}, {0, 5, 2, 0}, {6, 5, 1, 0}, {0, 5, 1, 0}};
  Log log = LogOf(rows);
  log.class_names = {"a", "b", "c"};
  const Department department(
      log, Parse("classes [{name: 'a' weight: 20}, {name: 'b' weight: 2},"
                 "         {name: 'c' weight: 1}]"));
  EXPECT_DOUBLE_EQ(department.Cost("oracle-wsrpt"), 150);
  EXPECT_DOUBLE_EQ(BruteForce(rows, {20, 2, 1}).Optimum(), 148);
}

TEST(Oracles, BetaKeepsItsBoundInWeightedCompletion) {
  Random random(2, Stream::kTruths);
  double worst = 1;
  for (int trial = 0; trial < 300; ++trial) {
    const double alpha = (1 + random.Below(9)) / 10.0;
    Settings settings;
    settings.add_alpha(alpha);
    const Department department(
        LogOf(RandomRows(random, 2 + trial % 6, 15, 10)), settings);
    const Comparison comparison =
        Compare(department.scenario,
                {Named("oracle-wsrpt"), Named("oracle-beta")},
                {.headroom = false})
            .value();
    const double ratio = comparison.policies[1].weighted_completion /
                         comparison.policies[0].weighted_completion;
    EXPECT_GE(ratio, 1 - 1e-12) << "trial " << trial;
    EXPECT_LE(ratio, std::max(1 + alpha, 2 / (1 + alpha))) << "trial " << trial;
    worst = std::max(worst, ratio);
  }
  EXPECT_GT(worst, 1.2);
}

// Every taking up of a case before `time`.
auto DecisionsBefore(const Schedule& schedule, int64_t time) {
  std::vector<std::tuple<int64_t, uint32_t, uint32_t>> decisions;
  for (const Segment& segment : schedule.segments) {
    if (segment.start >= time) continue;
    decisions.emplace_back(segment.start, segment.reader, segment.index);
  }
  std::ranges::sort(decisions);
  return decisions;
}

TEST(NoPeeking, ATruthOrReadTimeChangesNothingBeforeItCouldBeKnown) {
  Random random(3, Stream::kTruths);
  int oracle_peeked = 0;
  for (int trial = 0; trial < 60; ++trial) {
    Settings settings = Parse(
        "prevalence: 0.3 sensitivity: 0.8 specificity: 0.8 expected_minutes: "
        "6");
    settings.set_readers(1 + trial % 3);
    if (trial % 2 == 0) settings.set_learn_memory(10);
    if (trial % 5 == 0) settings.set_resume_factor(1.2);
    std::vector<Row> rows = RandomRows(random, 14, 30, 0);
    std::ranges::sort(rows, {}, &Row::arrival_minutes);
    const Department before(LogOf(rows), settings);
    const size_t changed = random.Below(rows.size());
    const int64_t look = rows[changed].read_minutes * kMicrosPerMinute * 2 / 5;
    rows[changed].truth ^= 1;
    rows[changed].read_minutes += static_cast<int>(random.Below(9));
    const Department after(LogOf(rows), settings);

    const auto same = [&](const char* policy) {
      const Schedule schedule = before.Run(policy);
      const int64_t known = schedule.start[changed] + look;
      return DecisionsBefore(schedule, known) ==
             DecisionsBefore(after.Run(policy), known);
    };
    for (const char* policy : kPeekless) {
      EXPECT_TRUE(same(policy)) << policy << ", trial " << trial;
    }
    oracle_peeked += !same("oracle-wsrpt");
  }
  EXPECT_GT(oracle_peeked, 20);  // So the comparison can fail.
}

// The definition, a step at a time. Steps of 1/readers minute fit every event.
double NaiveBound(const std::vector<Row>& rows, int readers) {
  const auto weight = [](const Row& row) { return row.truth == 0 ? 20.0 : 1; };
  std::vector<int> done(rows.size());
  double bound = 0;
  double reads = 0;
  for (int step = 0; step < 1000; ++step) {
    const Row* best = nullptr;
    for (const Row& row : rows) {
      if (row.arrival_minutes * readers <= step &&
          done[&row - rows.data()] < row.read_minutes &&
          (best == nullptr || weight(row) * best->read_minutes >
                                  weight(*best) * row.read_minutes)) {
        best = &row;
      }
    }
    if (best == nullptr) continue;
    ++done[best - rows.data()];
    reads += weight(*best);
    bound += weight(*best) / best->read_minutes *
             ((step + 0.5) / readers - best->arrival_minutes);
  }
  return std::max(bound + reads / 2, reads);
}

TEST(LowerBound, FollowsItsDefinitionAndIsNeverBeaten) {
  Random random(4, Stream::kTruths);
  for (int trial = 0; trial < 150; ++trial) {
    Settings settings;
    settings.set_readers(1 + trial % 4);
    if (trial % 3 == 0) settings.set_look_accuracy(0.8);
    if (trial % 5 == 0) settings.set_resume_factor(1.5);
    if (trial % 7 == 0) settings.set_max_wait(15);
    const std::vector<Row> rows =
        RandomRows(random, 1 + trial % 59, 1 + trial * 7 % 60, trial % 2 * 5);
    const Department department(LogOf(rows), settings);
    const double bound = LowerBound(department.scenario).value();
    EXPECT_NEAR(bound, NaiveBound(rows, settings.readers()), 1e-6) << trial;
    for (const char* policy : kPeekless) {
      EXPECT_GE(department.Cost(policy), bound - 1e-9) << policy << trial;
    }
    EXPECT_GE(department.Cost("oracle-beta"), bound - 1e-9) << trial;
    EXPECT_GE(department.Cost("oracle-wsrpt"), bound - 1e-9) << trial;
  }
}

TEST(Turnaround, PercentilesAreThoseOfASort) {
  for (const char* kind : {"cases: 7", "cases: 100 load: 0.1",
                           "cases: 5000 load: 0.9 read_distribution: "
                           "'exponential'"}) {
    const Department department(Parse(std::string(kind) + " prevalence: 0.4"));
    const Log& log = department.scenario.log();
    const Schedule schedule = department.Run("beta");
    const std::vector<Turnaround> classes =
        ByClass(department.scenario, schedule);
    for (uint8_t c : {0, 1}) {
      std::vector<double> sorted;
      for (size_t i = 0; i < log.size(); ++i) {
        if (log.truth[i] != c) continue;
        sorted.push_back(ToMinutes(schedule.finish[i] - log.arrival[i]));
      }
      std::ranges::sort(sorted);
      const auto rank = [&](double percent) {
        return sorted.at(std::ceil(percent * sorted.size() / 100) - 1);
      };
      EXPECT_EQ(classes[c].p50, rank(50)) << kind;
      EXPECT_EQ(classes[c].p90, rank(90)) << kind;
      EXPECT_EQ(classes[c].p99, rank(99)) << kind;
      EXPECT_EQ(classes[c].max, sorted.back()) << kind;
      EXPECT_EQ(classes[c].curve.back().share, 1) << kind;
    }
  }
}

TEST(Views, TheBacklogObeysLittlesLaw) {
  const Department department(Parse("cases: 2000 load: 0.8"));
  const Schedule schedule = department.Run("beta");
  const Views views = MakeViews(department.scenario, schedule);
  const auto classes = ByClass(department.scenario, schedule);
  double area = 0;
  for (double mean : views.backlog) area += mean * views.backlog_step;
  EXPECT_NEAR(area, classes[0].total + classes[1].total, 1e-4);
}

}  // namespace
}  // namespace alphapoint
