#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "tests/runtime/batch.h"

namespace alphapoint {
namespace {

Batch Chances(std::initializer_list<double> urgent) {
  Batch batch;
  for (double p : urgent) batch.push_back({{p, 1 - p}});
  return batch;
}

TEST(Optimum, GittinsBeatsThePapersRuleForUnsureLooks) {
  const Batch batch = Chances({0.5, 0.5});
  Config config = {.look_accuracy = 0.7};
  EXPECT_NEAR(OptimalCost(config, batch), 31.5, 1e-9);
  EXPECT_NEAR(SchedulerCost(config, batch, 1), 31.7, 1e-9);
  config.policy = Policy::kGittins;
  EXPECT_NEAR(SchedulerCost(config, batch, 1), 31.5, 1e-9);
}

TEST(Optimum, KnowingTheCostToResumePays) {
  const Batch batch = Chances({0.5, 0.1, 0.02, 0.02, 0.02});
  EXPECT_NEAR(OptimalCost({.resume_factor = 1.5}, batch), 32.86, 5e-4);
  EXPECT_NEAR(SchedulerCost({.resume_factor = 1.5}, batch, 1.5), 32.86, 5e-4);
  EXPECT_NEAR(SchedulerCost({}, batch, 1.5), 33.261, 5e-4);
}

// What the random batches have, beyond the paper's model.
struct Shape {
  const char* name;
  Policy policy = Policy::kGittins;
  int cases = 5;
  int classes = 2;
  int looks = 1;
  bool unsure = false;
  bool times_differ = false;
  bool own_alpha = false;
  bool costs_to_resume = false;
  bool levels = false;
  int batches = 60;
};

class RandomBatches : public testing::TestWithParam<Shape> {
 protected:
  double Uniform(double low, double high) {
    return std::uniform_real_distribution<>(low, high)(random_);
  }

  Config DrawConfig(const Shape& shape) {
    Config config = {.policy = shape.policy, .classes = {}, .alphas = {}};
    double weight = 1000;
    for (int c = 0; c < shape.classes; ++c) {
      config.classes.push_back({weight, 1.0 / shape.classes});
      weight /= std::exp(Uniform(0.1, 6.0 / shape.classes));
    }
    for (int look = 0; look < shape.looks; ++look) {
      config.alphas.push_back((look + Uniform(0.05, 0.8)) /
                              (2 * shape.looks - 1));
    }
    if (shape.unsure) config.look_accuracy = Uniform(0.55, 0.99);
    if (shape.costs_to_resume) config.resume_factor = Uniform(1, 2.5);
    if (shape.levels)
      config.levels = {{Uniform(300, 600)}, {Uniform(30, 300)}, {1}};
    return config;
  }

  BatchCase DrawCase(const Shape& shape) {
    BatchCase study;
    double total = 0;
    for (int c = 0; c < shape.classes; ++c) {
      total +=
          study.chances.emplace_back(std::pow(Uniform(0.1, 1), 2) * (c + 1));
    }
    for (double& chance : study.chances) chance /= total;
    if (shape.times_differ) study.minutes = Uniform(0.3, 3);
    if (shape.own_alpha && random_() % 4 > 0) study.alpha = Uniform(0.05, 0.9);
    if (shape.levels) study.level = random_() % 3;
    return study;
  }

  std::mt19937 random_;
};

TEST_P(RandomBatches, CostTheOptimum) {
  const Shape& shape = GetParam();
  int priority_lost = 0;
  for (int seed = 0; seed < shape.batches; ++seed) {
    random_.seed(seed);
    Config config = DrawConfig(shape);
    Batch batch(shape.cases - seed % 2);
    for (BatchCase& study : batch) study = DrawCase(shape);
    const double optimum = OptimalCost(config, batch);
    ASSERT_NEAR(SchedulerCost(config, batch, config.resume_factor) / optimum, 1,
                1e-7)
        << "seed " << seed;
    config.policy = Policy::kPriority;
    priority_lost += SchedulerCost(config, batch, 1) > optimum * 1.0001;
  }
  EXPECT_GT(priority_lost, shape.batches / 5) << "the batches are too easy";
}

INSTANTIATE_TEST_SUITE_P(
    Optimum, RandomBatches,
    testing::ValuesIn(std::vector<Shape>{
        {.name = "Beta", .policy = Policy::kBeta},
        {.name = "BetaWithACostToResume",
         .policy = Policy::kBeta,
         .cases = 6,
         .costs_to_resume = true},
        {.name = "Gittins"},
        {.name = "UnsureLooks", .unsure = true},
        {.name = "DifferingTimes", .times_differ = true},
        {.name = "OwnAlpha", .own_alpha = true},
        {.name = "FourClasses", .cases = 4, .classes = 4},
        {.name = "EightClasses", .cases = 3, .classes = 8},
        {.name = "FourSureLooks", .cases = 3, .classes = 3, .looks = 4},
        {.name = "FourUnsureLooks",
         .cases = 3,
         .looks = 4,
         .unsure = true,
         .batches = 6},
        {.name = "Levels", .levels = true},
        {.name = "LevelsAndUnsureLooks",
         .cases = 4,
         .classes = 3,
         .unsure = true,
         .levels = true},
        {.name = "AllAtOnce",
         .cases = 3,
         .classes = 3,
         .looks = 2,
         .unsure = true,
         .times_differ = true,
         .own_alpha = true,
         .batches = 30}}),
    [](const auto& test) { return test.param.name; });

}  // namespace
}  // namespace alphapoint
