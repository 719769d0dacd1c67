#include <gtest/gtest.h>

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "host/explain.h"
#include "host/owning_scheduler.h"
#include "host/settings.h"
#include "model/model.h"

#define EXPECT_SAYS(status, text) \
  EXPECT_PRED_FORMAT2(testing::IsSubstring, text, (status).ToString())

namespace alphapoint {
namespace {

constexpr char kGolden[] = "tests/golden/config_v1.textproto";
constexpr char kGolden2[] = "tests/golden/config_v2.textproto";

std::string Say(Reason reason, double value, double threshold) {
  return Explain({.reason = reason, .value = value, .threshold = threshold});
}

TEST(Explain, GivesTheNumbers) {
  EXPECT_EQ(Say(Reason::kAboveThreshold, 0.5, 2.0 / 57),
            "next case p = 0.50 is above β = 0.035");
  EXPECT_EQ(Say(Reason::kOverdue, 125, 120),
            "125 minutes old, past the limit of 120");
  EXPECT_EQ(Say(Reason::kNotAboveThreshold, 0.5, 1e9),
            "no unopened case could be worth the switch");
}

TEST(Explain, TellsCloseNumbersApart) {
  EXPECT_EQ(Say(Reason::kAboveThreshold, 0.03512, 0.03509),
            "next case p = 0.03512 is above β = 0.03509");
  EXPECT_EQ(Say(Reason::kOverdue, 120.04, 120),
            "120.04 minutes old, past the limit of 120.00");
}

TEST(Explain, EachReasonHasItsOwnWords) {
  std::set<std::string> texts;
  const int unknown = static_cast<int>(Reason::kFifoOrder) + 1;
  for (int i = 0; i <= unknown; ++i) {
    texts.insert(Say(static_cast<Reason>(i), 0.5, 0.25));
  }
  EXPECT_EQ(texts.size(), unknown + 1);
}

TEST(OwningScheduler, AFailedInitKeepsTheCases) {
  OwningScheduler list;
  ASSERT_TRUE(list.Init({}, {1'000'000, 2}).ok());
  const CaseHandle kept = *list.Arrive({}, {});
  EXPECT_SAYS(list.Init({.resume_factor = 0}, {1, 1}), "resume_factor");
  EXPECT_SAYS(list.Init({}, {1, 0}), "readers");
  EXPECT_TRUE(kept);
  EXPECT_EQ(list.Next({}, 1)->read, kept);
}

absl::StatusOr<Config> FromText(const std::string& text) {
  const auto settings = ParseSettings(text, "site.textproto");
  if (!settings.ok()) return settings.status();
  return MakeConfig(*settings);
}

TEST(Settings, TheGoldenFileSetsEveryFieldOfVersion1) {
  const auto settings = ReadSettings(kGolden);
  ASSERT_TRUE(settings.ok()) << settings.status();
  std::vector<const google::protobuf::FieldDescriptor*> set;
  Settings::GetReflection()->ListFields(*settings, &set);
  EXPECT_EQ(set.size(), 47);
  EXPECT_EQ(VersionNeeded(*settings), 1);
}

TEST(Settings, EveryOtherFieldIsInTheGoldenFileOfVersion2AndNeedsIt) {
  const Settings first = ReadSettings(kGolden).value();
  const Settings second = ReadSettings(kGolden2).value();
  std::vector<const google::protobuf::FieldDescriptor*> in_first;
  std::vector<const google::protobuf::FieldDescriptor*> in_second;
  const auto* reflection = Settings::GetReflection();
  reflection->ListFields(first, &in_first);
  reflection->ListFields(second, &in_second);
  std::erase_if(in_second, [&](const auto* field) {
    return std::ranges::count(in_first, field) > 0;
  });
  EXPECT_EQ(in_first.size() + in_second.size(),
            Settings::descriptor()->field_count());
  for (const auto* field : in_second) {
    Settings all = second;
    Settings alone;
    reflection->SwapFields(&all, &alone, {field});
    EXPECT_EQ(VersionNeeded(alone), 2) << field->name();
  }
}

TEST(Settings, TheGoldenFileOfVersion2KeepsItsMeaning) {
  const Model model = Model::From(ReadSettings(kGolden2).value()).value();
  EXPECT_EQ(model.LevelNamed("e"), 0);
  EXPECT_EQ(model.config().levels[0].weight, 8);
  EXPECT_EQ(model.config().levels[0].target.minutes(), 60);
  EXPECT_EQ(model.PredictFromClass(1).chances[1], 0.6);
  Chances room;
  const Prediction both = model.Predict(
      {{Prediction::Score(0.25), Prediction::Flag(true), Prediction::Score(1)}},
      room);
  EXPECT_EQ(both.rank, 1);
  EXPECT_NEAR(both.chances[0], 1 - 0.8 * 0.9, 1e-12);
  EXPECT_NEAR(both.chances[1], 0.8 * 0.9 * (1 - 0.5 * 0.8), 1e-12);
}

TEST(Settings, TheGoldenFileKeepsItsMeaning) {
  const Settings settings = ReadSettings(kGolden).value();
  const Config config = MakeConfig(settings).value();
  EXPECT_EQ(config.policy, Policy::kGittins);
  EXPECT_EQ(std::vector(config.alphas.begin(), config.alphas.end()),
            (std::vector{0.2, 0.5}));
  ASSERT_EQ(config.classes.size(), 3);
  const char* const names[] = {"critical", "soon", "routine"};
  const UrgencyClass classes[] = {{40, 0.05}, {8, 0.25}, {2, 0.7}};
  for (size_t c = 0; c < 3; ++c) {
    EXPECT_EQ(ClassesOf(settings)[c].name(), names[c]);
    EXPECT_EQ(config.classes[c].weight, classes[c].weight);
    EXPECT_DOUBLE_EQ(config.classes[c].prevalence, classes[c].prevalence);
  }
  EXPECT_EQ(config.sensitivity, 0.85);
  EXPECT_EQ(config.specificity, 0.95);
  EXPECT_EQ(config.flag_threshold, 0.3);
  EXPECT_EQ(config.look_accuracy, 0.8);
  EXPECT_EQ(config.resume_factor, 1.25);
  EXPECT_EQ(config.max_wait.minutes(), 480);
  EXPECT_EQ(config.learn_memory, 2000);
  EXPECT_EQ(config.expected_read.minutes(), 12);
  ASSERT_EQ(config.calibration.size(), 2);
  EXPECT_EQ(config.calibration[1].score, 0.9);
  EXPECT_EQ(config.calibration[1].probability, 0.6);
}

TEST(Settings, AnEmptyFileIsThePapersExample) {
  const Config config = FromText("\xEF\xBB\xBF# Nothing.\r\n").value();
  EXPECT_EQ(config.policy, Policy::kBeta);
  EXPECT_DOUBLE_EQ(Beta(config), 2.0 / 57);
  EXPECT_DOUBLE_EQ(FlagProbability(config, true), 0.5);
  EXPECT_EQ(config.max_wait, kMaxTime);
}

TEST(Settings, AnyLineEndsAndUtf16AreRead) {
  for (const char* end : {"\n", "\r\n", "\r"}) {
    const std::string text = std::string("# A comment.") + end + "alpha: 0.3";
    std::string wide = "\xFF\xFE";
    for (const char c : text) wide += {c, '\0'};
    EXPECT_EQ(FromText(text).value().alphas[0], 0.3);
    EXPECT_EQ(FromText(wide).value().alphas[0], 0.3);
  }
}

TEST(Settings, EveryPolicyGoesByItsName) {
  for (const std::string& name : PolicyNames()) {
    EXPECT_EQ(PolicyName(FromText("policy: '" + name + "'").value().policy),
              name);
  }
  EXPECT_SAYS(
      FromText("policy: 'Beta'").status(),
      "fifo, priority, preemptive, hybrid, beta, wsrpt, gittins, interrupt");
}

TEST(Settings, BadTextIsNamedWithItsPlace) {
  EXPECT_SAYS(FromText("alpha: 0.4\nalfa: 0.5").status(), "site.textproto:2:");
  EXPECT_SAYS(FromText("version: 3 later_field: 1").status(), "newer release");
  EXPECT_SAYS(FromText(std::string("alpha: 0.3\n\0x: 1", 16)).status(),
              "site.textproto:2:");
  EXPECT_SAYS(FromText(std::string((1 << 20) + 1, ' ')).status(), "1 MiB");
  EXPECT_SAYS(ReadSettings("absent.textproto").status(),
              "absent.textproto: No such file");
  EXPECT_SAYS(ReadSettings("tests").status(), "tests: Is a directory");
}

TEST(Settings, BadValuesAreNamed) {
  const std::pair<const char*, const char*> bad[] = {
      {"alpha: [0.1, 0.2, 0.3, 0.4, 0.5]", "alpha"},
      {"urgent_weight: 0.5", "urgent weight"},
      {"urgent_weight: nan", "weight"},
      {"prevalence: 1.5", "prevalence"},
      {"prevalence: nan", "prevalence"},
      {"max_wait: inf", "max_wait"},
      {"max_wait: nan", "max_wait"},
      {"expected_minutes: 0", "expected_minutes"},
      {"procedures { name: 'CT' expected_minutes: -1 }", "expected_minutes"},
      {"classes { name: 'a' weight: 2 }", "2 to 8 classes"},
      {"classes { name: 'a' weight: 2 } classes { name: 'A' weight: 1 }",
       "name"},
      {"classes { name: 'a' weight: 2 target_minutes: -1 }", "target"}};
  for (auto [text, word] : bad) {
    const absl::Status status = FromText(text).status();
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << text;
    EXPECT_SAYS(status, word);
  }
}

}  // namespace
}  // namespace alphapoint
