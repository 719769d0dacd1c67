#include "tests/runtime/lockstep.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <vector>

#include "runtime/scheduler.h"
#include "tests/runtime/naive_case.h"

namespace alphapoint {
namespace {

TEST(Lockstep, EveryPolicyAgreesWithTheNaiveModel) {
  Coverage coverage;
  std::vector<uint8_t> bytes(12'000);
  for (int seed = 0; seed < 800; ++seed) {
    std::mt19937 random(seed);
    for (uint8_t& byte : bytes) byte = random();
    bytes[0] = seed % 8;
    ASSERT_EQ(RunLockstep(bytes, coverage), "")
        << PolicyName(static_cast<Policy>(bytes[0])) << ", seed " << seed;
  }
  EXPECT_EQ(PolicyName(static_cast<Policy>(8)), nullptr)
      << "a policy is untested";
  // All but kBadStorage.
  EXPECT_EQ(coverage.errors.size(), static_cast<int>(Error::kOutOfRange));
  EXPECT_EQ(coverage.passed_over.size(),
            static_cast<int>(Passed::kFlagged) + 1);
  EXPECT_EQ(coverage.reasons.size(), static_cast<int>(Reason::kFifoOrder) + 1);
  EXPECT_GT(coverage.settled, 20 * coverage.unsettled);
  EXPECT_EQ(coverage.largest_backlog, 90);
}

// The random events leave out the largest model, which is slow to do naively.
// It is also the one in which the search for the index might stop short.
TEST(Lockstep, TheGittinsIndexIsRightForEightClassesAndFourUnsureLooks) {
  std::mt19937 random(1);
  std::uniform_real_distribution<> uniform;
  for (int round = 0; round < 20; ++round) {
    const double last = 0.9 * uniform(random);
    Config config = {.policy = Policy::kGittins,
                     .classes = {},
                     .alphas = {last / 8, last / 4, last / 2, last},
                     .look_accuracy = 0.2 + 0.75 * uniform(random),
                     .expected_read = Micros::Minutes(1)};
    naive::Study study;
    study.alphas.assign(config.alphas.begin(), config.alphas.end());
    std::vector<double> chances;
    for (int c = 0; c < 8; ++c) {
      config.classes.push_back({std::pow(2 + round % 3, 7 - c), 0.125});
      chances.push_back(uniform(random));
    }
    const Prediction prediction = Prediction::Classes(chances, false);
    study.Predict(config, prediction);

    // A reader who has seen a routine case is told the other's rank.
    StaticScheduler<2> list;
    ASSERT_EQ(list.Init(config), Error::kOk);
    ASSERT_TRUE(list.Arrive({}, {}).ok());
    const CaseHandle opened = list.Next({}, 0)->read;
    ASSERT_TRUE(list.Arrive({}, {prediction}).ok());
    const Decision told = *list.Look({}, 0, opened, Finding::Posterior(0));
    EXPECT_NEAR(told.value / study.GittinsIndex(config), 1, 1e-5) << round;
  }
}

}  // namespace
}  // namespace alphapoint
