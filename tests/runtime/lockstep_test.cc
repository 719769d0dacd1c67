#include "tests/runtime/lockstep.h"

#include <gtest/gtest.h>

#include <random>
#include <vector>

#include "runtime/config.h"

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

}  // namespace
}  // namespace alphapoint
