// The model and its fit, against formulas and against worlds whose true chances
// are known.

#include "model/model.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "host/settings.h"
#include "replay/fit/fit.h"
#include "replay/fit/log_predictor.h"

namespace alphapoint {
namespace {

const Prediction kYes = Prediction::Flag(true);
const Prediction kNo = Prediction::Flag(false);
const Prediction kSilent;

Settings Parse(const std::string& text) {
  return ParseSettings(text, "test").value();
}
Model ModelOf(const std::string& text) {
  return Model::From(Parse(text)).value();
}
double Chance(const Model& model, const std::vector<Prediction>& results,
              size_t of_class = 0) {
  Chances room;
  return model.Predict(results, room).chances[of_class];
}
bool Draw(double chance, std::mt19937_64& random) {
  return std::bernoulli_distribution(chance)(random);
}
Log Batch(size_t cases) {
  Log log;
  log.arrival.resize(cases);
  log.read.assign(cases, kMicrosPerMinute);
  log.truth.assign(cases, 1);
  return log;
}

TEST(Model, ADevicesRatesGiveBayesRule) {
  const Model model = ModelOf(
      "prevalence: 0.2 devices { name: 'a' prevalence: 0.1 sensitivity: 0.9 "
      "specificity: 0.9 } devices { name: 'b' }");
  EXPECT_DOUBLE_EQ(Chance(model, {kYes}), 0.5);
  EXPECT_DOUBLE_EQ(Chance(model, {kNo}), 1.0 / 82);
  EXPECT_DOUBLE_EQ(Chance(model, {}), 0.2);
  EXPECT_DOUBLE_EQ(Chance(model, {kYes, Prediction::Score(0.2)}), 0.6);
  EXPECT_TRUE(model.Calibrated({{kYes}}));
  EXPECT_FALSE(model.Calibrated({{kYes, Prediction::Score(0.2)}}));
}

TEST(Model, ANormalResultNeverErasesABleed) {
  const std::vector results = {Prediction::Score(0.95), Prediction::Score(0)};
  for (const char* text :
       {"", "devices { name: 'bleed' }",
        "devices { name: 'bleed' } devices { name: 'spine' }"}) {
    Chances room;
    const Prediction both = ModelOf(text).Predict(results, room);
    EXPECT_DOUBLE_EQ(both.chances[0], 0.95) << text;
    EXPECT_TRUE(both.flagged) << text;
  }
}

TEST(Model, SilenceIsANoOnlyFromADeviceThatListsAlerts) {
  const Model plain = ModelOf("devices { name: 'a' }");
  const Model alerts = ModelOf("devices { name: 'a' alerts_only: true }");
  EXPECT_GT(Chance(plain, {kSilent}), 5 * Chance(plain, {kNo}));
  EXPECT_EQ(Chance(alerts, {kSilent}), Chance(alerts, {kNo}));
}

TEST(Model, ADeviceThatIsLeftOutIsNotHeard) {
  const Model model =
      ModelOf("devices { name: 'a' } devices { name: 'b' } without: 'A'");
  EXPECT_EQ(Chance(model, {kYes, kNo}), Chance(model, {kSilent, kNo}));
}

TEST(Model, ProtocolsGiveFixedRanks) {
  const auto rank = [](const std::string& protocol,
                       const std::vector<Prediction>& results) {
    Chances room;
    return ModelOf("devices { name: 'a' } devices { name: 'b' } protocol: '" +
                   protocol + "'")
        .Predict(results, room)
        .rank;
  };
  EXPECT_EQ(rank("pooled", {kNo, kYes}), 0);
  EXPECT_EQ(rank("ranked", {kNo, kYes}), 1);
  EXPECT_EQ(rank("ranked", {kYes, kYes}), 0);
  EXPECT_EQ(rank("ranked", {kNo, kSilent}), kUnflaggedRank);
  EXPECT_EQ(rank("pooled", {}), kUnflaggedRank);
  EXPECT_EQ(rank("combined", {kYes}), kNoRank);
}

TEST(Model, LevelsHaveSpellings) {
  const Model model = ModelOf(
      "levels { name: 'ED|Emergency' weight: 8 target_minutes: 60 } "
      "levels { name: 'out' weight: 1 }");
  EXPECT_EQ(model.LevelNamed(" EMERGENCY"), 0);
  EXPECT_EQ(model.LevelNamed(""), 1);
  EXPECT_EQ(model.LevelNamed("ward"), std::nullopt);
  EXPECT_EQ(model.levels()[0].name(), "ED");
  EXPECT_EQ(model.config().levels[0].target.minutes(), 60);
  EXPECT_EQ(model.config().levels[1].target, kMaxTime);
}

TEST(Model, BadSettingsAreNamed) {
  const std::pair<const char*, const char*> bad[] = {
      {"protocol: 'best'", "combined, pooled or ranked"},
      {"devices { name: 'a' } devices { name: 'A' }", "name of its own"},
      {"devices { name: 'a' class_name: 'routine' }", "one of urgent"},
      {"devices { name: 'a' sensitivity: 2 }", "\"a\": sensitivity"},
      {"devices { name: 'a' score_scale: 0 }", "score_scale"},
      {"without: 'a'", "not one of the devices"},
      {"backgrounds { chances: 2 }", "at most 1"},
      {"levels { name: 'a|b' weight: 2 } levels { name: 'B' weight: 1 }",
       "both called"},
      {"levels { name: 'a' weight: 1 } levels { name: 'b' weight: 2 }",
       "level"},
      {"levels { name: 'a' weight: 1 target_minutes: -1 }", "target"},
      {"predicted_classes { name: 'urgent' chances: 1 }", "for each"}};
  for (auto [text, words] : bad) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, words,
                        Model::From(Parse(text)).status().ToString());
  }
}

// Three kinds of study: one that two devices see, one that a third sees, and
// one that none sees but that is often urgent. The fit assumes none of this.
Log ThreeGroups(size_t cases, std::mt19937_64& random) {
  Log log = Batch(cases);
  log.devices = {{.name = "bleed"}, {.name = "stroke"}, {.name = "embolus"}};
  for (size_t i = 0; i < cases; ++i) {
    const int group = i % 3;
    const double draw = std::uniform_real_distribution()(random);
    const bool has[] = {group == 0 && draw < 0.2, group == 0 && draw > 0.97,
                        group == 1 && draw < 0.05};
    log.truth[i] = !(has[0] || has[1] || has[2] || (group == 2 && draw < 0.3));
    for (int d = 0; d < 3; ++d) {
      const bool flag = Draw(has[d] ? 0.95 : 0.05, random);
      log.devices[d].predicted.push_back(group == d / 2 ? !flag : kNoClass);
    }
  }
  return log;
}

TEST(Fit, CombinedChancesAreThoseOfTheWorld) {
  std::mt19937_64 random(1);
  const Model model =
      Model::From(Fit(ThreeGroups(90'000, random), {})->settings).value();
  const auto head = [](bool bleed, bool stroke) {
    const auto says = [](bool flag, bool has) {
      return flag == has ? 0.95 : 0.05;
    };
    const double urgent = 0.2 * says(bleed, true) * says(stroke, false) +
                          0.03 * says(bleed, false) * says(stroke, true);
    return urgent / (urgent + 0.77 * says(bleed, false) * says(stroke, false));
  };
  EXPECT_NEAR(Chance(model, {kYes, kNo}), head(true, false), 0.02);
  EXPECT_NEAR(Chance(model, {kNo, kYes}), head(false, true), 0.04);
  EXPECT_NEAR(Chance(model, {kNo, kNo}), head(false, false), 0.003);
  EXPECT_NEAR(Chance(model, {kYes, kYes}), head(true, true), 0.06);
  EXPECT_NEAR(Chance(model, {kSilent, kSilent, kYes}), 0.5, 0.03);
  EXPECT_NEAR(Chance(model, {kSilent, kSilent, kNo}), 0.00276, 0.002);
  EXPECT_NEAR(Chance(model, {}), 0.3, 0.01);
}

TEST(Fit, BadlyScaledScoresAndMiddleClassesAreLearnt) {
  std::mt19937_64 random(2);
  Log log = Batch(60'000);
  log.class_names = {"critical", "soon", "routine"};
  log.devices = {{.name = "a"}, {.name = "b"}};
  for (uint8_t& truth : log.truth) {
    const double a = std::uniform_real_distribution()(random);
    const double b = std::uniform_real_distribution()(random);
    truth = Draw(0.5 * a * a, random) ? 0 : Draw(0.8 * b, random) ? 1 : 2;
    log.devices[0].score.push_back(a);
    log.devices[1].score.push_back(b);
  }
  const Settings given = Parse(
      "classes { name: 'critical' weight: 9 } classes { name: 'soon' weight: 3 "
      "} classes { name: 'routine' weight: 1 } devices { name: 'a' } "
      "devices { name: 'b' class_name: 'soon' }");
  const Model model = Model::From(Fit(log, given)->settings).value();
  for (double a : {0.3, 0.6, 0.9}) {
    const std::vector results = {Prediction::Score(a), Prediction::Score(0.5)};
    EXPECT_NEAR(Chance(model, results, 0), 0.5 * a * a, 0.025);
    EXPECT_NEAR(Chance(model, results, 1), (1 - 0.5 * a * a) * 0.4, 0.025);
  }
}

TEST(Fit, LaterRowsChangeNothingAndAFittedModelIsWhole) {
  std::mt19937_64 random(3);
  const Log log = ThreeGroups(3000, random);
  Log other = log;
  for (size_t i = 2000; i < log.size(); ++i) {
    other.truth[i] ^= 1;
    other.read[i] *= 7;
  }
  const Settings fitted = Fit(log, {}, {.rows = 2000})->settings;
  EXPECT_EQ(Fit(other, {}, {.rows = 2000})->settings.DebugString(),
            fitted.DebugString());
  EXPECT_NE(Fit(other, {})->settings.DebugString(), fitted.DebugString());
  const Fitted again = Fit(other, fitted).value();
  EXPECT_EQ(again.settings.DebugString(), fitted.DebugString());
  EXPECT_TRUE(again.estimated.empty());
}

TEST(Fit, AResultIsUnknownUntilItsTime) {
  Log log = Batch(1);
  log.devices = {{.name = "a", .score = {0.9}, .scored_at = {50}},
                 {.name = "b", .score = {0.5}, .scored_at = {20}}};
  const Model model = ModelOf("devices { name: 'a' } devices { name: 'b' }");
  const LogPredictor predictor(model, log);
  Chances room;
  EXPECT_DOUBLE_EQ(predictor.Predict(0, 19, room).chances[0], 0.1);
  EXPECT_DOUBLE_EQ(predictor.Predict(0, 20, room).chances[0], 0.5);
  EXPECT_DOUBLE_EQ(predictor.Predict(0, 50, room).chances[0], 0.95);
  EXPECT_EQ(predictor.NextResult(0, 0), 20);
  EXPECT_EQ(predictor.NextResult(0, 20), 50);
  EXPECT_EQ(predictor.NextResult(0, 50), kNoTime);
}

TEST(Fit, ACalibrationUndoesADistortionAndKeepsTheOrder) {
  std::mt19937_64 random(5);
  Log log = Batch(40'000);
  for (uint8_t& truth : log.truth) {
    log.score.push_back(std::uniform_real_distribution()(random));
    truth = !Draw(std::pow(log.score.back(), 3), random);
  }
  const Model model =
      Model::From(Fit(log, {}, {.for_keeping = true})->settings).value();
  const auto& knots = model.config().calibration;
  ASSERT_GT(knots.size(), 10U);
  for (size_t k = 1; k < knots.size(); ++k) {
    EXPECT_GT(knots[k].probability, knots[k - 1].probability);
    EXPECT_NEAR(knots[k].probability, std::pow(knots[k].score, 3), 0.05);
  }
}

// Reads with a heavy tail. Procedure 0 takes `factor` times as long.
Settings FitProcedures(uint32_t names, double factor, std::mt19937_64& random) {
  Log log = Batch(6000);
  for (uint32_t k = 0; k < names; ++k) {
    log.procedure.names.push_back("p" + std::to_string(k));
  }
  for (int64_t& read : log.read) {
    log.procedure.index.push_back(random() % names);
    read *= 10 * std::lognormal_distribution(-0.5, 1.0)(random) *
            (log.procedure.index.back() == 0 ? factor : 1);
  }
  return Fit(log, {})->settings;
}

TEST(Fit, OnlyAProcedureThatDiffersGetsATime) {
  std::mt19937_64 random(4);
  for (uint32_t names : {2, 20, 200, 500, 2000, 6000}) {
    EXPECT_EQ(FitProcedures(names, 1, random).procedures_size(), 0) << names;
  }
  const Settings fitted = FitProcedures(50, 3, random);
  ASSERT_EQ(fitted.procedures_size(), 1);
  EXPECT_EQ(fitted.procedures(0).name(), "p0");
  EXPECT_NEAR(fitted.procedures(0).expected_minutes(), 30, 8);
}

}  // namespace
}  // namespace alphapoint
