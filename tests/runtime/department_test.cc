// Sections, levels and fixed ranks, in cases small enough to work out by hand,
// and the rule for late cases on a long backlog.

#include <gtest/gtest.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <random>
#include <string>
#include <vector>

#include "host/explain.h"
#include "host/owning_scheduler.h"
#include "tests/runtime/backlog.h"
#include "tests/runtime/worklist.h"

namespace alphapoint {
namespace {

constexpr FixedList<Level, kMaxLevels> kLevels = {{8, Micros::Minutes(60)},
                                                  {3, Micros::Minutes(240)},
                                                  {1, Micros::Minutes(720)}};
constexpr Capacity kRoom = {16, 2, kMaxSections, 3};

class Department : public Worklist {
 protected:
  CaseHandle AddRanked(uint8_t rank, double score, Case arrival = {}) {
    arrival.prediction = Prediction::Score(score).WithRank(rank);
    return Value(list_.Arrive(now_, arrival));
  }
  void Reads(ReaderId reader, SectionSet sections) {
    EXPECT_OK(list_.SetSections(now_, reader, sections));
  }
  // Reader 0 reads all that they are given.
  std::vector<CaseHandle> Drain() {
    std::vector<CaseHandle> order;
    for (CaseHandle read = Next(); read; read = FinishAndNext()) {
      order.push_back(read);
    }
    return order;
  }
};

TEST_F(Department, AReaderGetsTheBestCaseOfTheirSections) {
  Start({}, kRoom);
  const CaseHandle knee = Add(0.9, {.stat = true, .section = 1});
  const CaseHandle head = Add(0.2, {.section = 0});
  const CaseHandle spine = Add(0.4, {.section = 63});
  const CaseHandle any = Add(0.3);
  Reads(0, SectionSet::Only(0).Add(63).Add(kNoSection));
  EXPECT_EQ(Drain(), (std::vector{spine, any, head}));
  EXPECT_FALSE(list_.HasWaiting(list_.Sections(0)));
  EXPECT_EQ(Next(1), knee);
}

TEST_F(Department, AFlagInterruptsOnlyAReaderOfItsSection) {
  Start({.policy = Policy::kInterrupt}, kRoom);
  Reads(1, SectionSet::Only(1));
  const CaseHandle better = Add(0.3, {.section = 0});
  Add(0.1, {.section = 1});
  EXPECT_EQ(Next(0), better);
  EXPECT_TRUE(Next(1));
  Add(0.9, {.section = 0});
  EXPECT_EQ(Interrupt().set_aside, better);
  EXPECT_FALSE(FinishAndNext(1)) << "it is not theirs to resume";
}

TEST_F(Department, ALevelIsAFloorOnEachClass) {
  Start({.policy = Policy::kPriority, .levels = kLevels}, kRoom);
  const CaseHandle inpatient = Add(0.25, {.level = 1});
  const CaseHandle emergency = Add(0, {.level = 0});
  const CaseHandle bleed = Add(0.5);
  EXPECT_DOUBLE_EQ(State(inpatient).weight, 20 * 0.25 + 3 * 0.75);
  EXPECT_DOUBLE_EQ(State(emergency).weight, 8);
  EXPECT_EQ(Drain(), (std::vector{bleed, emergency, inpatient}));
}

TEST_F(Department, FifoGoesByLevelThenArrivalEvenAmongEqualWeights) {
  Start({.policy = Policy::kFifo, .levels = {{1}, {1}}}, kRoom);
  const CaseHandle a = Add(0.9), b = Add(0.1, {.level = 0}),
                   c = Add(0.9, {.level = 0}), d = Add(0, {.stat = true});
  EXPECT_EQ(Drain(), (std::vector{d, b, c, a}));
}

TEST_F(Department, BetaSwitchesForMoreWeightPerWorkLeft) {
  Start({.levels = kLevels}, kRoom);
  // A routine emergency case has 8 / 0.6 = 13.33 for each read left.
  const CaseHandle emergency = Add(0.1, {.level = 0});
  EXPECT_EQ(Next(), emergency);
  const CaseHandle next = Add(0.64);  // It weighs 13.16.
  EXPECT_EQ(Look(kRoutine).read, emergency);
  EXPECT_OK(list_.Score(now_, next, Prediction::Score(0.66)));
  EXPECT_EQ(Look(kRoutine).read, next);
}

TEST_F(Department, ALateCaseCompetesAtTwiceItsWeightAndKeepsThatInHand) {
  Start({.levels = kLevels}, kRoom);
  const CaseHandle old = Add(0);
  At(720);
  const CaseHandle light = Add(0.05);  // It weighs 1.95.
  EXPECT_EQ(Value(list_.Advise(now_, 0)).read, light);
  At(721);
  const CaseHandle heavy = Add(0.06);  // It weighs 2.14.
  EXPECT_EQ(Next(), heavy);
  EXPECT_OK(list_.Finish(now_, 0, heavy));
  const Decision told = Value(list_.Next(now_, 0));
  EXPECT_EQ(told.read, old);
  EXPECT_EQ(Explain(told), "721 minutes old, past its level's target of 720");
  EXPECT_EQ(ExplainPlainly(told),
            "it has waited 12 h 1 min, and its target is 12 h");
  EXPECT_EQ(Look(kRoutine).read, old) << "1.95 is above 1 / 0.6";
}

TEST_F(Department, FixedRanksGoOldestFirstAndAboveLighterLevels) {
  Start({.policy = Policy::kPriority, .levels = {{50}, {8}, {1}}}, kRoom);
  const CaseHandle plain = AddRanked(kUnflaggedRank, 0.1),
                   doubtful = AddRanked(kUnflaggedRank, 0.4),
                   emergency = AddRanked(kUnflaggedRank, 0, {.level = 1}),
                   second = AddRanked(1, 0.9), weak = AddRanked(0, 0.5),
                   strong = AddRanked(0, 0.9, {.level = 1}),
                   trauma = AddRanked(kUnflaggedRank, 0, {.level = 0});
  EXPECT_EQ(Drain(), (std::vector{trauma, weak, strong, second, emergency,
                                  plain, doubtful}));
}

TEST_F(Department, ABetterRankInterruptsButALevelDoesNot) {
  Start({.policy = Policy::kInterrupt, .levels = kLevels}, kRoom);
  AddRanked(kUnflaggedRank, 0);
  EXPECT_TRUE(Next());
  AddRanked(kUnflaggedRank, 0.4, {.level = 0});
  EXPECT_EQ(Interrupt().action, Action::kIdle);
  const CaseHandle second = AddRanked(1, 0.5);
  EXPECT_EQ(Interrupt().read, second);
  AddRanked(1, 0.9);
  EXPECT_EQ(Interrupt().action, Action::kIdle);
  const CaseHandle first = AddRanked(0, 0.5);
  EXPECT_EQ(Interrupt().read, first);
  EXPECT_EQ(FinishAndNext(), second);
}

TEST_F(Department, AnOrderChangesAndComesThroughARestart) {
  Start({.levels = kLevels}, kRoom);
  const CaseHandle a = Add(0.1, {.stat = true}), b = Add(0.1);
  EXPECT_OK(list_.SetOrder(now_, a, {}));
  EXPECT_OK(list_.SetOrder(now_, b, {.level = 1, .section = 5}));
  EXPECT_EQ(list_.SetOrder(now_, a, {.level = 3}), Error::kOutOfRange);
  EXPECT_EQ(list_.SetOrder(now_, a, {.section = 64}), Error::kOutOfRange);
  EXPECT_EQ(Next(), b);
  const CaseState state = State(b);
  Start({.levels = kLevels}, kRoom);
  const CaseHandle again = Add(0.1);
  EXPECT_OK(list_.Restore(now_, again, state));
  EXPECT_EQ(State(again).order, Order({false, 1, 5}));
  EXPECT_EQ(State(again).weight, state.weight);
}

TEST(ExplainPlainly, HasWordsAndNoSymbolForEveryReason) {
  for (int i = 0; i <= static_cast<int>(Reason::kFifoOrder); ++i) {
    const std::string words = ExplainPlainly(
        {.reason = static_cast<Reason>(i), .value = 3000, .threshold = 0.25});
    EXPECT_EQ(words.find_first_of("=.βθ"), std::string::npos) << words;
    EXPECT_NE(words, ExplainPlainly({.reason = static_cast<Reason>(99)}));
  }
  EXPECT_EQ(ExplainPlainly(
                {.reason = Reason::kOverdue, .value = 3000, .threshold = 45}),
            "it has waited 2 d 2 h, and the limit is 45 min");
}

TEST(OwningScheduler, GrowsUpToItsCapacityAndKeepsItsHandles) {
  constexpr uint32_t kCases = 20'000;
  OwningScheduler list;
  ASSERT_TRUE(list.InitGrowing({}, {kCases}).ok());
  std::vector<CaseHandle> handles;
  for (uint32_t i = 0; i < kCases; ++i) {
    handles.push_back(*list.Arrive({}, {Prediction::Score(1.0 * i / kCases)}));
  }
  EXPECT_EQ(list.Arrive({}, {}).error(), Error::kFull);
  EXPECT_TRUE(list.IsConsistent());
  for (; !handles.empty(); handles.pop_back()) {
    ASSERT_EQ(list.Next({}, 0)->read, handles.back());
    ASSERT_EQ(list.Finish({}, 0, handles.back()), Error::kOk);
  }
}

// Calibrated, with one case in twenty urgent and an AUC of about 0.88.
std::vector<double> MadeUpScores() {
  std::mt19937 random(1);
  std::normal_distribution<> normal;
  std::vector<double> scores(10'000);
  for (size_t i = 0; i < scores.size(); ++i) {
    const double evidence = normal(random) + (i % 20 == 0 ? 0.83 : -0.83);
    scores[i] = 1 / (1 + 19 * std::exp(-1.66 * evidence));
  }
  return scores;
}

void ExpectLateCasesToGainAndTriageToHold(const std::vector<double>& scores) {
  const auto run = [&](const char* rule, const Config& config) {
    BacklogResult result = RunBacklog(config, scores, 200'000);
    std::printf("%s: flagged %.1f, top level %.1f, lowest level's worst %.0f\n",
                rule, result.flagged_mean, result.top_level_mean,
                result.lowest_level_worst);
    return result;
  };
  Config config = {.policy = Policy::kPriority, .levels = {{8}, {3}, {1}}};
  const BacklogResult none = run("no targets", config);
  config.max_wait = Micros::Minutes(720);
  const BacklogResult limit = run("max_wait", config);
  const BacklogResult late =
      run("targets", {.policy = Policy::kPriority, .levels = kLevels});
  EXPECT_LT(late.flagged_mean, 1.1 * none.flagged_mean);
  EXPECT_LT(late.top_level_mean, 1.1 * none.top_level_mean);
  EXPECT_LT(late.lowest_level_worst, none.lowest_level_worst / 4);
  EXPECT_EQ(late.flagged_passed_over, 0);
  EXPECT_GT(limit.flagged_mean, 2 * none.flagged_mean);
  EXPECT_GT(limit.flagged_passed_over, 100);
}

TEST(Backlog, LateCasesGainAndTriageHolds) {
  ExpectLateCasesToGainAndTriageToHold(MadeUpScores());
}

TEST(Backlog, TheSameWithRealScores) {
  const char* folder = std::getenv("ALPHAPOINT_PUBLIC_DATA");
  std::ifstream file(std::string(folder == nullptr ? "" : folder) +
                     "/chest_xray_scores.csv");
  std::string line;
  if (!std::getline(file, line)) GTEST_SKIP() << "no ALPHAPOINT_PUBLIC_DATA";
  std::vector<double> scores;
  while (std::getline(file, line)) {
    scores.push_back(std::stod(line.substr(line.find(',') + 1)));
  }
  ExpectLateCasesToGainAndTriageToHold(scores);
}

TEST(Backlog, NextAsFifoIsFifoUnderEveryPolicy) {
  const std::vector<double> scores = MadeUpScores();
  // These weights are close enough for a late case to pass a higher level.
  Config config = {.policy = Policy::kFifo,
                   .max_wait = Micros::Minutes(200),
                   .levels = {{3, Micros::Minutes(10)},
                              {2, Micros::Minutes(20)},
                              {1.5, Micros::Minutes(90)}}};
  const std::vector<uint64_t> fifo = RunBacklog(config, scores, 5000).opened;
  config.keep_fifo_order = true;
  for (int i = 0; PolicyName(static_cast<Policy>(i)) != nullptr; ++i) {
    config.policy = static_cast<Policy>(i);
    EXPECT_TRUE(RunBacklog(config, scores, 5000, true).opened == fifo) << i;
    EXPECT_EQ(RunBacklog(config, scores, 5000).opened == fifo, i == 0) << i;
  }
}

}  // namespace
}  // namespace alphapoint
