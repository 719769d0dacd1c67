// Claims that only long seeded replays can check. Each prints its figures.

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "gtest/gtest.h"
#include "replay/sim/random.h"
#include "replay/theory/theory.h"
#include "tests/replay/logs.h"

namespace alphapoint {
namespace {

TEST(LongRun, BetaWeighsTheCostToResumeUnderLoad) {
  for (double load : {0.7, 0.9}) {
    for (double epsilon : {0.1, 0.3}) {
      Settings settings = Parse("cases: 200000");
      settings.set_load(load);
      settings.set_epsilon(epsilon);
      std::printf("load %.1f, epsilon %.1f:", load, epsilon);
      for (double factor : {1.1, 1.25, 1.5, 1.75, 2.0}) {
        settings.set_resume_factor(factor);
        const Department department(settings);
        const double ratio =
            department.Cost("beta") / std::min(department.Cost("priority"),
                                               department.Cost("naive-beta"));
        std::printf(" %.4f", ratio);
        EXPECT_LE(ratio, 1.01) << load << " " << epsilon << " " << factor;
      }
      std::printf("\n");
    }
  }
}

TEST(LongRun, LearningBeatsFixedRatesOnceTheClassifierDies) {
  Settings settings = Parse(
      "cases: 200000 load: 0.8 prevalence: 0.1 sensitivity: 0.95 "
      "specificity: 0.9");
  const Log sound = Generate(settings).value();
  Log dying = sound;
  Random random(1, Stream::kRedrawnFlags);
  for (size_t i = dying.size() / 2; i < dying.size(); ++i) {
    dying.predicted[i] = random.Chance(0.185) ? 0 : 1;  // As many flags.
  }
  const auto learnt_over_fixed = [&](const Log& log) {
    Settings learning = settings;
    learning.set_learn_memory(1000);
    return Department(log, learning).Cost("beta") /
           Department(log, settings).Cost("beta");
  };
  const double on_dying = learnt_over_fixed(dying);
  const double on_sound = learnt_over_fixed(sound);
  std::printf("learnt over fixed: %.4f dying, %.4f sound\n", on_dying,
              on_sound);
  EXPECT_LT(on_dying, 0.97);
  EXPECT_LT(on_sound, 1.01);
}

TEST(LongRun, BatchesAgreeWithTheClosedForms) {
  constexpr int kBatches = 4000;
  for (const char* rates : {"sensitivity: 0.9 specificity: 0.8",
                            "sensitivity: 0.6 specificity: 0.7"}) {
    Settings settings = Parse(
        std::string("cases: 12 read_minutes: 1 prevalence: 0.1 ") + rates);
    const Theory theory = Solve(settings).value();
    for (const Theory::Batch& batch : theory.batch) {
      // Differences from the optimum of the same draw vary far less than costs.
      double sum = 0;
      double squares = 0;
      for (int seed = 0; seed < kBatches; ++seed) {
        settings.set_seed(seed);
        const Department department(settings);
        const double loss =
            department.Cost(batch.policy) - department.Cost("oracle-wsrpt");
        sum += loss;
        squares += loss * loss;
      }
      const double mean = sum / kBatches;
      EXPECT_NEAR(
          mean, *batch.expected_cost - *theory.optimum,
          3.5 * std::sqrt((squares / kBatches - mean * mean) / kBatches))
          << batch.policy << ", " << rates;
    }
  }
}

TEST(LongRun, WaitsAgreeWithTheClosedForms) {
  for (const char* kind :
       {"read_distribution: 'exponential' urgent_read_minutes: 20",
        "read_distribution: 'lognormal' urgent_read_minutes: 5",
        "read_distribution: 'exponential' readers: 3"}) {
    const Settings settings =
        Parse(std::string("cases: 2000000 load: 0.7 specificity: 0.8 ") + kind);
    const Department department(settings);
    const Theory theory = Solve(settings).value();
    for (const Theory::Waits& waits : theory.waits) {
      const Outcome outcome =
          Evaluate(department.scenario, Named(waits.policy)).value();
      EXPECT_NEAR(outcome.classes[0].mean_wait / waits.urgent.value(), 1, 0.03)
          << waits.policy << ", " << kind;
      EXPECT_NEAR(outcome.classes[1].mean_wait / waits.routine.value(), 1, 0.03)
          << waits.policy << ", " << kind;
    }
  }
}

}  // namespace
}  // namespace alphapoint
