// Turns, rosters, advice that is not followed, and logs with less in them.

#include <algorithm>
#include <numeric>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "replay/sim/random.h"
#include "tests/replay/logs.h"
#include "trace/columns.h"

namespace alphapoint {
namespace {

constexpr int64_t kMinute = kMicrosPerMinute;
constexpr const char* kAll[] = {
    "fifo",    "priority",  "preemptive", "hybrid",      "beta",        "wsrpt",
    "gittins", "interrupt", "naive-beta", "oracle-beta", "oracle-wsrpt"};

// A record that no policy made: reads overlap, end together, take no time, or
// come hours apart. Times are whole minutes, so ties are common.
Log UntidyLog(Random& random, size_t cases) {
  const uint32_t readers = 1 + random.Below(4);
  const uint32_t span = 1 + random.Below(8 * cases);
  const uint32_t delay = 1 + random.Below(300);
  Log log;
  log.reader.names = {"w", "x", "y", "z"};
  log.section.names = {"a", "", "b"};
  log.level.names = {"high", "low"};
  for (size_t i = 0; i < cases; ++i) {
    log.arrival.push_back(random.Below(span) * kMinute);
    log.read_start.push_back(log.arrival[i] + random.Below(delay) * kMinute);
    log.read.push_back(random.Below(15) * kMinute);
    log.read_end.push_back(log.read_start[i] + log.read[i]);
    log.truth.push_back(random.Chance(0.7));
    log.score.push_back(random.Below(9) / 8.0);
    log.scored_at.push_back(log.arrival[i] + random.Below(3) * 4 * kMinute);
    log.stat.push_back(random.Chance(0.05));
    log.reader.index.push_back(random.Below(readers));
    log.section.index.push_back(random.Below(3));
    log.level.index.push_back(random.Below(2));
  }
  return log;
}

bool Names(const absl::Status& error, const char* flag) {
  return absl::StrContains(error.message(), flag);
}

Settings MixedSettings(int trial) {
  Settings settings = Parse(
      trial % 3 == 0 ? "levels [{name: 'high' weight: 4 target_minutes: 20},"
                       "        {name: 'low' weight: 2.5 target_minutes: 40}]"
                     : "");
  if (trial % 4 == 1) settings.set_resume_factor(1.4);
  if (trial % 5 == 1) settings.set_max_wait(45);
  if (trial % 7 == 1) settings.set_follow(0.5);
  return settings;
}

TEST(Turns, FinishTimesAreTheRecordedOnesDealtAnew) {
  Random random(1, Stream::kTruths);
  int reordered = 0;
  for (int trial = 0; trial < 300; ++trial) {
    // The longest logs are too far out of order to be linked by insertion.
    Log made = UntidyLog(random, trial % 50 == 0 ? 3000 : 1 + trial % 60);
    Settings settings = MixedSettings(trial);
    if (trial % 2 == 1) {
      made.read = made.read_start = {};
      settings.set_read_minutes(7);
    }
    const Department department(made, settings);
    const Scenario& scenario = department.scenario;
    const Log& log = scenario.log();
    ASSERT_TRUE(scenario.staffing->turns());
    const auto turns = [&](const char* policy) {
      const Schedule schedule = department.Run(policy);
      std::multiset<std::tuple<std::string, std::string, int64_t>> all;
      for (size_t i = 0; i < log.size(); ++i) {
        const bool recorded = Named(policy).recorded;
        all.emplace(recorded ? log.reader[i]
                             : scenario.staffing->names()[schedule.reader[i]],
                    log.section[i], schedule.finish[i]);
        EXPECT_GE(schedule.finish[i] - ReadsOf(scenario, schedule)[i],
                  log.arrival[i]);
      }
      reordered += schedule.finish != log.read_end;
      return all;
    };
    EXPECT_EQ(turns("fifo"), turns("recorded")) << trial;
    EXPECT_EQ(turns("priority"), turns("recorded")) << trial;
  }
  EXPECT_GT(reordered, 400);
}

TEST(Turns, ASwitchToAShortTurnAddsNoIdleness) {
  Log log = LogOf({{0, 10, 1, 0}, {1, 5, 0, 1}});
  log.read_end = {10 * kMinute, 20 * kMinute};
  log.reader = {{"x"}, {0, 0}};
  // The urgent case is read from 4 to 9, and the recorded pause takes 5 more.
  EXPECT_EQ(Department(log, {}).Run("beta").finish,
            (std::vector{20 * kMinute, 9 * kMinute}));
}

TEST(Turns, PredictAQueueWhoseReadersNeverPause) {
  const Department truth(
      Parse("cases: 60000 load: 0.8 readers: 3 auc: 0.9 "
            "read_distribution: 'exponential'"));
  const Schedule record = truth.Run("fifo");
  Log log = truth.scenario.log();
  log.read_end = record.finish;
  log.reader = {{"x", "y", "z"}, record.reader};
  const Department turns(log, {});
  for (const char* policy : {"priority", "beta"}) {
    EXPECT_NEAR(turns.Cost(policy) / turns.Cost("fifo"),
                truth.Cost(policy) / truth.Cost("fifo"), 0.02)
        << policy;
  }
}

// No reader is in two places, and no case is read before it comes.
void ExpectPossible(const Scenario& scenario, const Schedule& schedule) {
  std::vector<int64_t> reader_free(scenario.staffing->readers(), kNoTime);
  std::vector<int64_t> case_free = scenario.log().arrival;
  size_t finished = 0;
  for (const Segment& segment : schedule.segments) {
    EXPECT_GE(segment.start, reader_free[segment.reader]);
    EXPECT_GE(segment.start, case_free[segment.index]);
    EXPECT_GE(segment.end, segment.start);
    reader_free[segment.reader] = case_free[segment.index] = segment.end;
    finished += !segment.set_aside;
  }
  EXPECT_EQ(finished, scenario.size());
  EXPECT_EQ(case_free, schedule.finish);
}

TEST(EveryCaseFinishes, OnTurnsAndOnTheLogsShifts) {
  Random random(2, Stream::kTruths);
  uint64_t overtime = 0;
  uint64_t set_asides = 0;
  for (int trial = 0; trial < 200; ++trial) {
    Settings settings = MixedSettings(trial / 2);
    settings.set_roster(trial % 2 == 0 ? "turns" : "log");
    const Department department(UntidyLog(random, 1 + trial % 70), settings);
    for (const char* policy : kAll) {
      SCOPED_TRACE(absl::StrCat(policy, ", trial ", trial));
      const Schedule schedule = department.Run(policy);
      ExpectPossible(department.scenario, schedule);
      overtime += schedule.overtime_cases;
      set_asides += trial % 2 == 0 ? schedule.total_set_asides : 0;
    }
  }
  EXPECT_GT(overtime, 100U);
  EXPECT_GT(set_asides, 100U);
}

TEST(EveryCaseFinishes, WhenReadersChangeSectionsAndSpeeds) {
  Random random(3, Stream::kTruths);
  std::string roster = "reader,start_minutes,end_minutes,sections,speed\n";
  for (int hour = 0; hour < 100; ++hour) {
    absl::StrAppend(&roster, "x,", 60 * hour, ",", 60 * hour + 60,
                    hour % 2 == 0 ? ",a,2\n" : ",b,0.7\n", "y,", 60 * hour, ",",
                    60 * hour + 35, ",,1.1\n");
  }
  for (int trial = 0; trial < 60; ++trial) {
    const Department department(UntidyLog(random, 10 + trial),
                                MixedSettings(trial), roster);
    const Log& log = department.scenario.log();
    for (const char* policy : kAll) {
      SCOPED_TRACE(absl::StrCat(policy, ", trial ", trial));
      const Schedule schedule = department.Run(policy);
      ExpectPossible(department.scenario, schedule);
      for (size_t i = 0; i < log.size(); ++i) {
        EXPECT_GE(schedule.finish[i] - log.arrival[i] + 5, schedule.read[i]);
        if (schedule.reader[i] != 0 || schedule.set_asides[i] > 0) continue;
        const bool even = schedule.start[i] / (60 * kMinute) % 2 == 0;
        EXPECT_NE(log.section[i], even ? "b" : "a");
        EXPECT_NEAR(schedule.read[i], log.read[i] / (even ? 2 : 0.7), 1);
      }
    }
  }
}

TEST(EveryCaseFinishes, TheLastShiftStaysOnForASetAsideButNotForANewCase) {
  const Log log = LogOf({{0, 10, 1, 0}, {1, 10, 0, 1}});
  const Department department(log, {}, "reader,start,end\nx,0,12\n");
  const Schedule schedule = department.Run("beta");
  EXPECT_EQ(schedule.finish, (std::vector{20 * kMinute, 14 * kMinute}));
  EXPECT_EQ(schedule.overtime_cases, 1U);
  const Department short_day(log, {}, "reader,start,end\nx,0,9\n");
  EXPECT_EQ(Simulate(short_day.scenario, Named("fifo")).status().message(),
            "the roster can never finish this log: its last shift ends with 1 "
            "of 2 cases unread; add shifts");
}

TEST(Speeds, AReadThatChangesHandsGoesOnAtTheNewSpeed) {
  Log log = LogOf({{0, 12, 1, 0}, {2, 30, 0, 1}});
  log.section = {{"a", "b"}, {0, 1}};
  const Department department(log, {}, "reader,sections,speed\nx,,2\ny,a,0.5");
  const Schedule schedule = department.Run("interrupt");
  EXPECT_EQ(schedule.finish, (std::vector{18 * kMinute, 17 * kMinute}));
  EXPECT_EQ(schedule.read, (std::vector{18 * kMinute, 15 * kMinute}));
}

TEST(Sections, TheBusiestGroupMayBeOverloadedWhileTheWholeIsNot) {
  Log log = LogOf({{0, 60, 1, 0}, {0, 60, 1, 0}, {100, 10, 1, 0}});
  log.section = {{"a", "b", "c"}, {0, 1, 2}};
  const Scenario scenario =
      Department(log, {}, "reader,sections\nx,a/b\ny,c").scenario;
  EXPECT_DOUBLE_EQ(scenario.Load().value(), 0.65);
  const SectionLoad busiest = scenario.BusiestSections().value();
  EXPECT_EQ(busiest.names, (std::vector<std::string>{"a", "b"}));
  EXPECT_DOUBLE_EQ(busiest.load, 1.2);
}

TEST(Follow, NoneIsFifoAndMoreIsBetter) {
  Random random(4, Stream::kTruths);
  for (int trial = 0; trial < 60; ++trial) {
    Settings settings = MixedSettings(trial / 2);
    settings.set_follow(0);
    if (trial % 2 == 0) settings.set_readers(2);
    const Department department(UntidyLog(random, 50), settings);
    for (const char* policy : {"priority", "beta", "wsrpt", "interrupt"}) {
      EXPECT_EQ(department.Run(policy).finish, department.Run("fifo").finish)
          << policy << ", trial " << trial;
    }
  }
  Department department(Parse("cases: 30000 load: 0.85"));
  double previous = HUGE_VAL;
  for (double follow : {0.0, 0.25, 0.5, 1.0}) {
    department.scenario.follow = follow;
    const double cost = department.Cost("beta");
    EXPECT_LT(cost, 0.97 * previous) << follow;
    previous = cost;
  }
}

TEST(Devices, EachResultCountsFromItsOwnTime) {
  // Case 2 is flagged at minute 15, and a "no" at minute 17 does not undo that.
  Log log = LogOf({{0, 10, 1}, {1, 10, 1}, {3, 10, 0}, {2, 10, 1}});
  log.score = {};
  log.devices = {{.name = "bleed",
                  .predicted = {1, 1, 0, 1},
                  .scored_at = {kNoTime, kNoTime, 15 * kMinute, kNoTime}},
                 {.name = "spine",
                  .predicted = {kNoClass, kNoClass, 1, kNoClass},
                  .scored_at = {kNoTime, kNoTime, 17 * kMinute, kNoTime}}};
  const auto finish = [&](const char* settings, bool prompt = false) {
    Strategy strategy = Named("priority");
    strategy.prompt = prompt;
    const Department department(log, Parse(settings));
    return Simulate(department.scenario, strategy).value().finish[3] / kMinute;
  };
  EXPECT_EQ(finish("protocol: 'pooled'"), 30);
  EXPECT_EQ(finish("protocol: 'pooled'", /*prompt=*/true), 20);
  EXPECT_EQ(finish("protocol: 'pooled' without: 'spine'"), 30);
  EXPECT_EQ(finish("protocol: 'pooled' without: 'bleed'"), 40);
}

TEST(Slices, OweNothingToTheOtherCases) {
  Random random(5, Stream::kTruths);
  for (const char* roster : {"turns", "log"}) {
    Log log = Workload(UntidyLog(random, 400)).log;
    log.read = log.read_start = {};
    log.truth = {};
    Settings settings =
        Parse("prevalence: 0.3 sensitivity: 0.9 specificity: 0.6");
    settings.set_roster(roster);
    std::vector<uint32_t> rows(200);
    std::iota(rows.begin(), rows.end(), 0);
    const Department alone(SelectRows(log, rows), settings);
    const Scenario slice = Department(log, settings)
                               .scenario.Slice(0, rows.size())
                               ->With(alone.scenario.settings)
                               .value();
    EXPECT_EQ(slice.log().read, alone.scenario.log().read);
    EXPECT_EQ(slice.log().truth, alone.scenario.log().truth);
    EXPECT_EQ(slice.Load(), alone.scenario.Load());
    EXPECT_EQ(Simulate(slice, Named("beta"))->finish, alone.Run("beta").finish);
  }
}

TEST(Slices, KeepTheRostersClock) {
  Log log = LogOf({{1000, 5, 1, 0}, {1050, 5, 1, 0}});
  log.dated = true;
  const Department department(
      log, {}, "reader,start_minutes,end_minutes\nx,0,10\nx,60,70");
  EXPECT_EQ(
      Simulate(*department.scenario.Slice(1, 2), Named("fifo"))->finish[0],
      1065 * kMinute);
}

TEST(MissingReads, TakeTheMedianGapOfCasesThatWereWaiting) {
  // The gaps are 4, 6, 30 before a case had come, 90, and 8; and 20 in "b".
  Log log = LogOf(std::vector<Row>(7, {0, 0, 1, 0}));
  log.read = {};
  log.arrival[6] = 25 * kMinute;
  for (int end : {10, 14, 20, 140, 148, 168, 50}) {
    log.read_end.push_back(end * kMinute);
  }
  log.reader = {{"x"}, std::vector<uint32_t>(7)};
  log.section = {{"a", "b"}, {0, 0, 0, 0, 0, 1, 0}};
  const Scenario scenario = Department(log, {}).scenario;
  std::vector<int64_t> minutes;
  for (int64_t read : scenario.log().read) minutes.push_back(read / kMinute);
  EXPECT_EQ(minutes, (std::vector<int64_t>{10, 4, 6, 6, 8, 20, 6}));
  const Scenario given = Department(log, Parse("read_minutes: 6")).scenario;
  EXPECT_EQ(given.log().read[0], 6 * kMinute);
  EXPECT_EQ(given.log().read[1], 4 * kMinute);
  log.reader = {};
  EXPECT_TRUE(Names(Prepare(log, {}).status(), "--read_minutes"));
  EXPECT_TRUE(PrepareToDescribe(log, {}).ok());
}

TEST(Drawing, MeetsTheGivenRatesAndKeepsWhatIsKnown) {
  const Settings settings = Parse(
      "cases: 40000 load: 0.5 prevalence: 0.2 sensitivity: 0.8 "
      "specificity: 0.7");
  const Log whole = Generate(settings).value();
  for (int lacks = 1; lacks <= 3; ++lacks) {
    Log log = whole;
    if (lacks & 1)
      std::fill(log.truth.begin() + 100, log.truth.end(), kNoClass);
    if (lacks & 2) log.predicted = {};
    EXPECT_TRUE(Names(Prepare(log, {}).status(), "--sensitivity"));
    const Scenario scenario = Department(log, settings).scenario;
    EXPECT_EQ(scenario.workload->drawn.truths, lacks & 1 ? 39'900U : 0U);
    EXPECT_EQ(scenario.workload->drawn.predictions, lacks & 2 ? 40'000U : 0U);
    EXPECT_TRUE(scenario.warnings.empty());
    EXPECT_TRUE(std::equal(whole.truth.begin(), whole.truth.begin() + 100,
                           scenario.log().truth.begin()));
    double shares[2][2] = {};
    for (size_t i = 0; i < log.size(); ++i) {
      shares[scenario.log().truth[i]][scenario.Flagged(i)] += 1.0 / log.size();
    }
    EXPECT_NEAR(shares[0][1], 0.2 * 0.8, 0.007) << lacks;
    EXPECT_NEAR(shares[0][0], 0.2 * 0.2, 0.004) << lacks;
    EXPECT_NEAR(shares[1][1], 0.8 * 0.3, 0.008) << lacks;
  }
}

TEST(Drawing, DependsOnTheSeedAndTheIdAlone) {
  Log log = Generate(Parse("cases: 300")).value();
  log.truth = log.predicted = {};
  for (size_t i = 0; i < log.size(); ++i)
    log.id.push_back(absl::StrCat("A", i));
  std::vector<uint32_t> backwards(log.size());
  std::iota(backwards.rbegin(), backwards.rend(), 0);
  Settings settings =
      Parse("prevalence: 0.5 sensitivity: 0.7 specificity: 0.7");
  const Log first = Department(log, settings).scenario.log();
  const Log second = SelectRows(
      Department(SelectRows(log, backwards), settings).scenario.log(),
      backwards);
  EXPECT_EQ(first.truth, second.truth);
  EXPECT_EQ(first.predicted, second.predicted);
  settings.set_seed(1);
  EXPECT_NE(first.truth, Department(log, settings).scenario.log().truth);
}

}  // namespace
}  // namespace alphapoint
