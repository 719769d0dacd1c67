#include "runtime/scheduler.h"

#include <gtest/gtest.h>

#include <cmath>
#include <cstring>
#include <random>
#include <set>
#include <vector>

#include "tests/runtime/worklist.h"

namespace alphapoint {
namespace {

TEST_F(Worklist, CasesOfOneInstantAreAllKeptAndTheBestGoesFirst) {
  Start({});
  const CaseHandle low = Add(0.1), best = Add(0.9), twin = Add(0.1),
                   good = Add(0.5);
  EXPECT_EQ(Next(0), best);
  EXPECT_EQ(Next(1), good);
  EXPECT_EQ(FinishAndNext(), low);
  EXPECT_EQ(FinishAndNext(), twin);
  EXPECT_FALSE(FinishAndNext());
}

TEST_F(Worklist, AnInterruptedCaseKeepsItsPlaceAndItsWork) {
  Start({.policy = Policy::kInterrupt});
  const CaseHandle a = Add(0.1);
  EXPECT_EQ(Next(), a);
  At(1);
  const CaseHandle b = Add(0.1);
  EXPECT_EQ(Interrupt().action, Action::kIdle);
  At(2);
  const CaseHandle u = Add(0.9, {.expected_read = Micros::Minutes(3)});
  EXPECT_EQ(Interrupt().set_aside, a);
  for (auto [handle, finish] : {std::pair{u, 5}, {a, 13}, {b, 23}}) {
    EXPECT_EQ(list_.InHand(0), handle);
    now_ = now_ + State(handle).expected_left;
    EXPECT_EQ(now_.minutes(), finish);
    FinishAndNext();
  }
}

TEST_F(Worklist, AnArrivalInterruptsOneReadTheLowestThenTheLatest) {
  for (Policy policy : {Policy::kWsrpt, Policy::kInterrupt}) {
    Start({.policy = policy}, {8, 3});
    Add(0.1);
    const CaseHandle latest = Add(0.1);
    Add(0.2);
    for (ReaderId reader : {2, 0, 1}) Next(reader);
    Add(0.9);
    EXPECT_TRUE(list_.UsesInterrupts());
    EXPECT_EQ(latest.serial(), 2);
    EXPECT_EQ(Interrupt().set_aside, latest);
    EXPECT_EQ(Interrupt().action, Action::kIdle);
  }
}

TEST_F(Worklist, NoSwitchBetweenEquals) {
  Start({.policy = Policy::kWsrpt});
  Add(0);
  Next();
  At(4);
  Add(0, {.expected_read = Micros::Minutes(6)});
  EXPECT_EQ(Interrupt().action, Action::kIdle);
  EXPECT_EQ(Look(kRoutine).reason, Reason::kNoHigherRank);

  Start({});
  Add(0.5);
  Next();
  const CaseHandle next = Add(Beta({}));
  EXPECT_EQ(Look(kRoutine).reason, Reason::kNotAboveThreshold);
  EXPECT_OK(
      list_.Score(now_, next, Prediction::Score(std::nextafter(Beta({}), 1))));
  EXPECT_EQ(Look(kRoutine).read, next);
}

TEST_F(Worklist, SwitchesWhileFullAndSaysWhy) {
  Start({}, {2, 1});
  const CaseHandle first = Add(0.5), second = Add(0.5);
  Next();
  EXPECT_EQ(list_.Arrive(now_, {}).error(), Error::kFull);
  const Decision decision = Look(kRoutine);
  EXPECT_EQ(decision.read, second);
  EXPECT_EQ(decision.set_aside, first);
  EXPECT_EQ(decision.reason, Reason::kAboveThreshold);
  EXPECT_EQ(decision.value, 0.5);
  EXPECT_DOUBLE_EQ(decision.threshold, 2.0 / 57);
  EXPECT_EQ(FinishAndNext(), first);
  EXPECT_NE(Add(0.5), second);
}

TEST_F(Worklist, ANewScoreForACaseWaitingInHandOrFinished) {
  Start({.policy = Policy::kWsrpt});
  const CaseHandle a = Add(0.3), b = Add(0.2), c = Add(0.1);
  EXPECT_OK(list_.Score(now_, c, Prediction::Score(0.4)));
  EXPECT_EQ(Next(), c);
  EXPECT_OK(list_.Score(now_, c, Prediction::Score(0)));
  EXPECT_EQ(Interrupt().read, a);
  EXPECT_EQ(FinishAndNext(), b);
  const CaseHandle heir = Add(0.01);
  ASSERT_EQ(heir.slot(), a.slot());
  EXPECT_EQ(list_.Score(now_, a, Prediction::Score(1)), Error::kStaleHandle);
  EXPECT_EQ(State(heir).probability, 0.01);
}

TEST_F(Worklist, StatGoesBeforeOverdueAndAmongOverdueTheOpenedWinsATie) {
  Start({.max_wait = Micros::Minutes(5)});
  const CaseHandle low = Add(0.1), opened = Add(0.9);
  Add(0.8);
  Next();
  EXPECT_EQ(Look(kRoutine).set_aside, opened);
  At(6);
  const CaseHandle stat = Add(0, {.stat = true});
  Add(1);
  EXPECT_EQ(Look(kRoutine).reason, Reason::kOverdue);
  EXPECT_EQ(FinishAndNext(), stat);
  EXPECT_EQ(FinishAndNext(), opened);
  EXPECT_EQ(FinishAndNext(), low);
}

TEST_F(Worklist, AKnownUrgentReadIsNotLeftEvenForStat) {
  Start({});
  Add(0.1);
  Next();
  Add(1, {.stat = true});
  EXPECT_EQ(Look(kUrgent).reason, Reason::kKnownUrgent);
}

TEST_F(Worklist, FlagsBecomeProbabilitiesByBayesRule) {
  Start({});
  EXPECT_DOUBLE_EQ(Probability(Prediction::Flag(true)), 0.5);
  EXPECT_DOUBLE_EQ(Probability(Prediction::Flag(false)), 1.0 / 82);
  EXPECT_EQ(Probability({}), 0.1);
  Start({.sensitivity = 0, .specificity = 1});  // It never flags.
  EXPECT_EQ(Probability(Prediction::Flag(true)), 0.1);
}

TEST_F(Worklist, CalibrationIsLinearBetweenKnotsAndFlatOutside) {
  Start({.calibration = {{0.2, 0.1}, {0.6, 0.3}, {0.8, 0.9}}});
  for (auto [score, p] : {std::pair{0.0, 0.1},
                          {0.2, 0.1},
                          {0.4, 0.2},
                          {0.6, 0.3},
                          {0.7, 0.6},
                          {1.0, 0.9}}) {
    EXPECT_NEAR(Probability(Prediction::Score(score)), p, 1e-12) << score;
  }
}

const Config kThreeClasses = {.policy = Policy::kGittins,
                              .classes = {{21, 0.1}, {6, 0.2}, {1, 0.7}},
                              .alphas = {0.1, 0.2, 0.3, 0.4}};

TEST_F(Worklist, UnsureLooksDoNotReviveAClassThatWasRuledOut) {
  Config config = kThreeClasses;
  config.look_accuracy = 0.999;
  for (double middle : {0.1, 0.3, 0.7, 0.9}) {
    Start(config);
    const double chances[] = {0, middle, 1 - middle};
    Value(list_.Arrive(now_, {Prediction::Classes(chances, false)}));
    const CaseHandle handle = Next();
    for (int look = 0; look < 4; ++look) Look(kUrgent);
    EXPECT_NEAR(State(handle).posterior, middle / 4, 1e-6);
  }
}

// With sure looks, a restart changes no later decision.
TEST_F(Worklist, RestoreTakesWhatDescribeGave) {
  for (int seed = 0; seed < 64; ++seed) {
    Config config = kThreeClasses;
    config.policy = static_cast<Policy>(seed % 8);
    config.resume_factor = config.policy == Policy::kBeta ? 1 : 1.5;
    Start(config, {12, 2});
    std::mt19937 random(seed);
    std::vector<std::pair<double, CaseHandle>> cases;
    for (int i = 0; i < 12; ++i) {
      At(i);
      const double score = (random() % 100) / 100.0;
      cases.emplace_back(score, Add(score));
      if (i < 2) Next(i);
      if (i < 2) continue;
      Look(Finding::Class(1 + random() % 2), i % 2);
      Interrupt();
    }
    StaticScheduler<12, 2> copy;
    EXPECT_OK(copy.Init(config));
    for (auto [score, handle] : cases) {
      ASSERT_EQ(*copy.Arrive(now_, {Prediction::Score(score)}), handle);
      EXPECT_OK(copy.Restore(now_, handle, State(handle)));
      const CaseState a = State(handle), b = Value(copy.Describe(now_, handle));
      EXPECT_TRUE(a.stage == b.stage && a.reader == b.reader &&
                  a.looks == b.looks && a.posterior == b.posterior &&
                  a.expected_left == b.expected_left &&
                  a.was_set_aside == b.was_set_aside)
          << seed;
    }
    for (ReaderId reader = 0; list_.size() > 0; reader = 1 - reader) {
      if (!list_.InHand(reader)) continue;
      EXPECT_OK(copy.Finish(now_, reader, list_.InHand(reader)));
      ASSERT_EQ(Value(copy.Next(now_, reader)).read, FinishAndNext(reader))
          << seed;
    }
  }
}

TEST_F(Worklist, ExperienceCarriesOverARestart) {
  Start({.learn_memory = 100});
  for (int i = 0; i < 200; ++i) {
    Add(0.9);
    EXPECT_OK(list_.Finish(now_, 0, Next(), 1));
  }
  const double learnt = Probability(Prediction::Score(0.9));
  EXPECT_LT(learnt, 0.5);
  Experience experience = list_.experience();
  Start({.learn_memory = 100});
  EXPECT_OK(list_.RestoreExperience(experience));
  experience.values[0] = NAN;
  EXPECT_EQ(list_.RestoreExperience(experience), Error::kNotANumber);
  experience.values[0] = -1;
  EXPECT_EQ(list_.RestoreExperience(experience), Error::kOutOfRange);
  EXPECT_EQ(Probability(Prediction::Score(0.9)), learnt);
}

// Each reader in turn holds every case, in both kinds of heap, so the pages
// must all come back.
TEST_F(Worklist, AnyOneReaderMaySetAsideEveryCase) {
  constexpr uint32_t kCases = 5000;
  Start({.policy = Policy::kPriority, .max_wait = Micros::Minutes(1)},
        {kCases, 3});
  std::mt19937 random(1);
  std::set<std::pair<double, uint64_t>> order;
  for (uint32_t i = 0; i < kCases; ++i) {
    const double score = (random() % (i % 2 == 0 ? 10 : 10'000)) / 1e4;
    order.emplace(-score, Add(score).bits);
  }
  for (ReaderId reader : {0, 1, 2}) {
    for (auto [rank, bits] : order) Value(list_.Open(now_, reader, {bits}));
    EXPECT_OK(list_.PutBack(now_, list_.InHand(reader)));
    ASSERT_TRUE(list_.IsConsistent());
  }
  while (const CaseHandle held = list_.FirstSetAside(2)) {
    EXPECT_OK(list_.PutBack(now_, held));
  }
  for (auto [rank, bits] : order) {
    ASSERT_EQ(Next().bits, bits);
    EXPECT_OK(list_.Finish(now_, 0, {bits}));
  }
}

TEST_F(Worklist, IsConsistentNoticesDamage) {
  Start({});
  Add(0.25);
  const double score = 0.3125;
  Add(score);
  auto* found = static_cast<std::byte*>(
      memmem(storage_.data(), storage_.size(), &score, sizeof(score)));
  ASSERT_NE(found, nullptr);
  // Bytes of the case's p, of its links, and of its key.
  for (int offset : {7, 8, 12, 16}) {
    found[offset] ^= std::byte{0x80};
    EXPECT_FALSE(list_.IsConsistent()) << offset;
    found[offset] ^= std::byte{0x80};
  }
}

TEST_F(Worklist, AFailedInitChangesNothing) {
  EXPECT_EQ(list_.Arrive({}, {}).error(), Error::kBadConfig);
  EXPECT_EQ(list_.Next({}, 0).error(), Error::kBadConfig);
  EXPECT_FALSE(list_.InHand(0) || list_.size() > 0 || list_.UsesLooks() ||
               list_.UsesInterrupts());
  Start({});
  const CaseHandle kept = Add(0.5);
  EXPECT_EQ(list_.Init({.alphas = {1}}, {8, 2}, storage_), Error::kBadConfig);
  for (Capacity capacity : {Capacity{9, 2},
                            {0, 1},
                            {1, 0},
                            {kMaxCases + 1, 1},
                            {1, kMaxReaders + 1},
                            {1, 1, kMaxSections + 1},
                            {1, 1, 0, kMaxLevels + 1}}) {
    EXPECT_EQ(list_.Init({}, capacity, storage_), Error::kBadStorage);
  }
  EXPECT_EQ(list_.Init({.levels = {{1}}}, {8, 2}, storage_),
            Error::kBadStorage);
  std::vector<std::byte> other(storage_.size());
  EXPECT_EQ(list_.Grow(7, other), Error::kBadStorage);
  EXPECT_EQ(list_.Grow(9, other), Error::kBadStorage);
  EXPECT_EQ(Next(), kept);
}

TEST(Storage, Is129BytesACaseAndALittleMore) {
  EXPECT_LT(StorageBytes({256, 1}), 128 * 256 + 4096);
  EXPECT_LT(StorageBytes({1 << 20, 1}), 129.5 * (1 << 20));
}

TEST(Errors, EachHasItsOwnText) {
  std::set<std::string> texts;
  const int unknown = static_cast<int>(Error::kOutOfRange) + 1;
  for (int i = 0; i <= unknown; ++i)
    texts.insert(ErrorText(static_cast<Error>(i)));
  EXPECT_EQ(texts.size(), unknown + 1);
}

TEST(ConfigProblem, NamesTheField) {
  EXPECT_EQ(ConfigProblem({}), nullptr);
  Config knots, classes;
  for (int i = 0; i < 33; ++i) knots.calibration.push_back({i / 40.0, 0.5});
  for (int i = 0; i < 7; ++i) classes.classes.push_back({0.5, 0});
  const std::pair<Config, const char*> bad[] = {
      {{.policy = static_cast<Policy>(99)}, "policy"},
      {{.classes = {{1, 1}}}, "2 to 8 classes"},
      {classes, "2 to 8 classes"},
      {{.classes = {{NAN, 0.1}, {1, 0.9}}}, "weight"},
      {{.classes = {{20, 0.1}, {0, 0.9}}}, "weight"},
      {{.classes = {{1, 0.1}, {1, 0.9}}}, "above the routine"},
      {{.classes = {{9, 0.1}, {1, 0.1}, {2, 0.8}}}, "falling"},
      {{.classes = {{20, -0.1}, {1, 1.1}}}, "prevalence"},
      {{.classes = {{20, 0.1}, {1, 0.8}}}, "sum to 1"},
      {{.alphas = {}}, "alpha"},
      {{.alphas = {0.1, 0.2, 0.3, 0.4, 0.5}}, "alpha"},
      {{.alphas = {0}}, "alpha"},
      {{.alphas = {NAN}}, "alpha"},
      {{.alphas = {0.4, 0.4}}, "rise"},
      {{.look_accuracy = 0.49}, "look_accuracy"},
      {{.sensitivity = NAN}, "sensitivity"},
      {{.specificity = 1.1}, "specificity"},
      {{.flag_threshold = -1}, "flag_threshold"},
      {knots, "32 knots"},
      {{.calibration = {{0.5, 0.1}, {0.5, 0.2}}}, "calibration"},
      {{.calibration = {{0.1, 0.2}, {0.5, 0.1}}}, "calibration"},
      {{.learn_memory = 1}, "learn_memory"},
      {{.expected_read = {}}, "expected_minutes"},
      {{.resume_factor = 0.9}, "resume_factor"},
      {{.max_wait = {-1}}, "max_wait"},
      {{.levels = {{0}}}, "level's weight"},
      {{.levels = {{NAN}}}, "level's weight"},
      {{.levels = {{1}, {2}}}, "highest first"},
      {{.levels = {{1, {-1}}}}, "target"},
      {{.levels = {{}, {}, {}, {}, {}, {}, {}, {}, {}}}, "8 levels"}};
  for (const auto& [config, word] : bad) {
    const char* problem = ConfigProblem(config);
    EXPECT_PRED_FORMAT2(testing::IsSubstring, word,
                        problem == nullptr ? "" : problem);
  }
}

}  // namespace
}  // namespace alphapoint
