// The intervals, the threads that share the work, and the settings that `tune`
// passes on.

#include <atomic>
#include <new>
#include <string>
#include <vector>

#include "google/protobuf/text_format.h"
#include "gtest/gtest.h"
#include "host/settings.h"
#include "replay/analysis/parallel.h"
#include "replay/analysis/uncertainty.h"
#include "replay/output/tuned_file.h"
#include "replay/tune/tune.h"
#include "tests/coverage/worlds.h"

namespace alphapoint {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Student's plain interval holds for about 65% of the first world's logs.
TEST(Intervals, HoldWhereItIsHardAndAreNotUselesslyWide) {
  for (const World& world :
       {Simulated("readers: 30 load: 0.93 read_distribution: 'exponential'"),
        DepartmentOnTurns(test_department::OrdinaryDesigns()[0], true)}) {
    for (const Coverage& pair :
         MeasureCoverage(world, LongRun(world, 300'000), 4000, 60)) {
      EXPECT_GE(pair.given, 0.8);
      EXPECT_GE(pair.held, 0.9);
      EXPECT_LE(pair.width, 4 * pair.spread);
    }
  }
}

// In a clinic that shuts at weekends, beta's small lead over priority depends
// on mishaps that most short logs do not show.
TEST(Intervals, AllowForACaseThatIsLeftOverAWeekend) {
  test_department::Design clinic = test_department::OrdinaryDesigns()[1];
  clinic.load = 0.95;
  const World world = DepartmentOnTurns(clinic, true);
  EXPECT_GE(MeasureCoverage(world, LongRun(world, 300'000), 4000, 60)[2].held,
            0.95);
}

class EvenBlocks : public testing::Test {
 protected:
  EvenBlocks() {
    for (uint32_t k = 1; k <= baseline_.size(); ++k) blocks_.ends.push_back(k);
  }
  absl::StatusOr<Interval> Result() const {
    return RatioInterval(blocks_, costs_, baseline_);
  }

  Blocks blocks_;
  std::vector<double> baseline_ = std::vector<double>(250, 100);
  std::vector<double> costs_ = baseline_;
};

TEST_F(EvenBlocks, AFewDifferencesGiveNoInterval) {
  EXPECT_EQ(Result().value().high, 1);
  costs_[3] = costs_[9] = 50;
  EXPECT_EQ(Result().status().message(), "they differ on too few occasions");
  for (size_t k = 0; k < costs_.size(); k += 2) costs_[k] = 50;
  EXPECT_LT(Result().value().high, 0.8);
}

TEST_F(EvenBlocks, ABacklogThatKeepsGrowingGivesNone) {
  for (size_t k = 0; k < costs_.size(); ++k) baseline_[k] += k;
  EXPECT_EQ(Result().status().message(),
            "the log is too short (one or two backlogs fill it)");
}

TEST(Intervals, SwappingThePoliciesInvertsTheEnds) {
  const Scenario scenario = Simulated("load: 0.9")(5000, 1);
  const Blocks blocks = CutIntoBlocks(scenario);
  const auto costs = [&](const char* policy) {
    return BlockCosts(scenario, blocks,
                      Simulate(scenario, *StrategyNamed(policy)).value());
  };
  const Interval one =
      RatioInterval(blocks, costs("beta"), costs("fifo")).value();
  const Interval other =
      RatioInterval(blocks, costs("fifo"), costs("beta")).value();
  EXPECT_NEAR(one.low * other.high, 1, 1e-9);
  EXPECT_NEAR(one.high * other.low, 1, 1e-9);
}

TEST(ParallelFor, ReportsTheLowestFailure) {
  const auto job = [](size_t k) {
    return k < 40 ? absl::OkStatus() : absl::InternalError(std::to_string(k));
  };
  EXPECT_EQ(ParallelFor(100, job).message(), "40");
}

TEST(ParallelFor, RunsAJobAloneWhenMemoryAllowsOnlyOne) {
  std::atomic<int> running = 0;
  std::vector<int> done(2000);
  const auto job = [&](size_t k) {
    const bool alone = ++running == 1;
    if (alone) done[k] += std::vector<int>(10'000, 1).back();
    --running;
    if (!alone) throw std::bad_alloc();
    return absl::OkStatus();
  };
  EXPECT_TRUE(ParallelFor(done.size(), job).ok());
  EXPECT_EQ(done, std::vector<int>(done.size(), 1));
}

// Gives every field a value that is awkward to write, and two to a list.
void FillAll(Message& message) {
  const auto* type = message.GetDescriptor();
  for (int k = 0; k < type->field_count(); ++k) {
    const FieldDescriptor* field = type->field(k);
    for (int copy = 0; copy < (field->is_repeated() ? 2 : 1); ++copy) {
      const auto* reflection = message.GetReflection();
      std::string value = "7";
      switch (field->cpp_type()) {
        case FieldDescriptor::CPPTYPE_MESSAGE:
          FillAll(field->is_repeated()
                      ? *reflection->AddMessage(&message, field)
                      : *reflection->MutableMessage(&message, field));
          continue;
        case FieldDescriptor::CPPTYPE_STRING:
          value = R"("é \"a\"\n# b\\")";
          break;
        case FieldDescriptor::CPPTYPE_DOUBLE:
          value = "0.30000000000000004";
          break;
        case FieldDescriptor::CPPTYPE_BOOL:
        case FieldDescriptor::CPPTYPE_ENUM:
          value = "1";
          break;
        default:
          break;
      }
      ASSERT_TRUE(google::protobuf::TextFormat::ParseFieldValueFromString(
          value, field, &message));
    }
  }
}

std::string ValueOf(const Settings& settings, const FieldDescriptor* wanted) {
  Settings only = settings;
  for (int k = 0; k < Settings::descriptor()->field_count(); ++k) {
    const FieldDescriptor* field = Settings::descriptor()->field(k);
    if (field != wanted) Settings::GetReflection()->ClearField(&only, field);
  }
  return only.DebugString();
}

TEST(TunedFile, EveryFieldSurvivesTuningAndWriting) {
  Settings all;
  FillAll(all);
  // What describes the scheduler has to make sense, and the rest need not.
  Settings given = all;
  for (const char* name :
       {"classes", "predicted_classes", "backgrounds", "without", "calibration",
        "alpha", "levels", "devices"}) {
    Settings::GetReflection()->ClearField(
        &given, Settings::descriptor()->FindFieldByName(name));
  }
  ASSERT_TRUE(google::protobuf::TextFormat::MergeFromString(
      "urgent_weight: 9 look_accuracy: 0.9 resume_factor: 1.1 max_wait: 99 "
      "learn_memory: 500 protocol: 'combined' alpha: [0.3, 0.5] "
      "score_scale: 100 levels { name: 'ED|E' weight: 3 target_minutes: 60 }",
      &given));
  given.mutable_procedures(1)->set_name("other");
  const auto tuned = Tune(Simulated("load: 0.8")(200, 1), given, {});
  ASSERT_TRUE(tuned.ok()) << tuned.status();
  Tuning tuning = *tuned;
  for (int k = 0; k < Settings::descriptor()->field_count(); ++k) {
    const FieldDescriptor* field = Settings::descriptor()->field(k);
    if (field->name() == "version" || field->name() == "policy") continue;
    EXPECT_EQ(ValueOf(tuning.settings, field), ValueOf(given, field));
  }

  tuning.settings = all;
  Settings read;
  ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(
      CommentedSettings(tuning, {}), &read));
  EXPECT_EQ(read.DebugString(), all.DebugString());
}

}  // namespace
}  // namespace alphapoint
