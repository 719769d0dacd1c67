// What we say about a log's data and its classifier, and pseudonyms.

#include "trace/checks/quality.h"

#include <cmath>
#include <random>

#include "base/suggest.h"
#include "tests/trace/helpers.h"
#include "trace/checks/classifier.h"
#include "trace/pseudonyms.h"

namespace alphapoint {
namespace {

// Cases that are urgent with the chance of their score, one of `levels`.
Log CalibratedLog(int seed, size_t cases, int levels) {
  std::mt19937 random(seed);
  Log log;
  for (size_t row = 0; row < cases; ++row) {
    const double score = 1.0 * (random() % levels) / (levels - 1);
    log.arrival.push_back(row);
    log.read.push_back(kMinute);
    log.score.push_back(score);
    log.truth.push_back(random() >= score * 0x1p32);
  }
  return log;
}

TEST(Classifier, AucIsTheShareOfPairsInOrder) {
  for (const int levels : {2, 5, 1000}) {
    Log log = CalibratedLog(levels, 400, levels);
    log.score[3] = NAN;
    double wins = 0, pairs = 0;
    for (size_t u = 0; u < log.size(); ++u) {
      for (size_t r = 0; r < log.size(); ++r) {
        if (log.truth[u] != 0 || log.truth[r] == 0 || u == 3 || r == 3)
          continue;
        wins += (log.score[u] > log.score[r]) +
                0.5 * (log.score[u] == log.score[r]);
        ++pairs;
      }
    }
    const ClassifierQuality quality = MeasureClassifier(log, 0.5);
    EXPECT_DOUBLE_EQ(quality.auc.value_or(-1), wins / pairs);
    EXPECT_LE(quality.roc.size(), 202);
    EXPECT_EQ(quality.roc.back().true_positive_rate, 1);
    EXPECT_EQ(quality.roc.back().false_positive_rate, 1);
  }
}

TEST(Classifier, FiguresFollowTheirFormulas) {
  const Log log = {.arrival = Times(5),
                   .truth = {0, 0, 1, 1, 0},
                   .score = {0.5, 0.25, 0.5, 0, NAN}};
  const ClassifierQuality quality = MeasureClassifier(log, 0.5);
  EXPECT_EQ(std::tuple(quality.urgent, quality.scored, quality.flagged),
            std::tuple(3, 4, 2));
  EXPECT_EQ(quality.sensitivity, 0.5);
  EXPECT_EQ(MeasureClassifier(log, 0.6).specificity, 1);
  EXPECT_DOUBLE_EQ(quality.log_loss.value_or(-1), std::log(16) / 4);
  EXPECT_EQ(quality.brier, (0.25 + 0.5625 + 0.25) / 4);
  ASSERT_EQ(quality.calibration.size(), 3);
  EXPECT_EQ(quality.calibration[2].low, 0.5);
  EXPECT_EQ(quality.calibration[2].urgent_share, 0.5);
}

TEST(Classifier, UndefinedFiguresAreEmpty) {
  const Log log = {.arrival = Times(2), .truth = {1, 1}, .predicted = {0, 1}};
  const ClassifierQuality quality = MeasureClassifier(log, 0);
  EXPECT_EQ(quality.specificity, 0.5);
  EXPECT_FALSE(quality.sensitivity || quality.auc || quality.log_loss);
  EXPECT_EQ(TopClassScore({.class_scores = {0.125, 0.375}}, 0), 0.25);
}

TEST(Classifier, RatesAreOverCasesWithAResultAndATruth) {
  Log log = {.arrival = Times(5),
             .truth = {0, 1, 1, kNoClass, 0},
             .devices = {{"a", {}, {0, 0, 1, 0, kNoClass}}}};
  const ClassifierQuality quality = MeasureDevice(log, 0, 0.5);
  EXPECT_EQ(std::tuple(quality.scored, quality.judged, quality.flagged),
            std::tuple(4, 3, 3));
  EXPECT_EQ(quality.sensitivity, 1);
  EXPECT_EQ(quality.specificity, 0.5);
  log.truth = {};
  EXPECT_EQ(MeasureDevice(log, 0, 0.5).sensitivity, std::nullopt);
  EXPECT_TRUE(FindProblems(log).empty());
}

TEST(Problems, SoundLogsHaveNone) {
  for (int seed = 0; seed < 50; ++seed) {
    EXPECT_EQ(FindProblems(CalibratedLog(seed, 60 * (seed + 1), 100)),
              std::vector<std::string>());
  }
}

TEST(Problems, EachHasACountAndRows) {
  const std::vector<std::string> problems = FindProblems(
      Must(Load("case_id,arrival,read_start,read_end,reader,score,urgent\n"
                "0071,0,0,10,a,0,0\n71,0,10,20,a,0,0\n4.52E+14,0,15,18,a,0,0\n"
                "71,0,15,900,b,0,0\n,42,40,45,a,0,0\n71,0,45,50,a,0,0\n"))
          .log);
  EXPECT_TRUE(Says(problems, {"repeated", "2 rows (rows 4, 6)"}));
  EXPECT_TRUE(Says(problems, {"spreadsheet", "1 row (row 3)"}));
  EXPECT_TRUE(Says(problems, {"overnight", "1 row (row 4)"}));
  EXPECT_TRUE(Says(problems, {"overlap", "1 row (row 3)"}));
  EXPECT_TRUE(Says(problems, {"before its case arrives", "1 row (row 5)"}));
  EXPECT_TRUE(Says(problems, {"empty", "1 row (row 5)"}));
  EXPECT_TRUE(Says(problems, {"no urgent case"}));
  EXPECT_EQ(problems.size(), 7);
}

TEST(Problems, InvertedAndUncalibratedScoresAreNamed) {
  Log log = CalibratedLog(1, 2000, 100);
  for (double& score : log.score) score = score * score * score;
  EXPECT_TRUE(Says(FindProblems(log), {"calibrated"}));
  EXPECT_FALSE(Says(FindProblems(log), {"AUC"}));
  for (double& score : log.score) score = 1 - score;
  EXPECT_TRUE(Says(FindProblems(log), {"AUC", "inverted"}));
}

TEST(Pseudonyms, AreKeyedAndStable) {
  const Log plain =
      Must(Load("case_id,reader,score,urgent\n0071,0071,0,0\n0071,,0,0\n",
                {.scores_only = true}))
          .log;
  Log log = plain, other = plain;
  ASSERT_TRUE(Pseudonymize("0123456789abcdef\r\n", log).ok());
  // From Python's hashlib.blake2b.
  EXPECT_EQ(log.id[0], "de12c84a16e22cea84f92e5b8942e68c");
  EXPECT_EQ(log.id[1], log.id[0]);
  EXPECT_EQ(log.reader[0].size(), 32);
  EXPECT_NE(log.reader[0], log.id[0]);
  EXPECT_EQ(log.reader[1], "");
  EXPECT_TRUE(absl::IsInvalidArgument(Pseudonymize("short", other)));
  ASSERT_TRUE(Pseudonymize("0123456789abcdeg", other).ok());
  EXPECT_NE(other.id[0], log.id[0]);
}

TEST(NearestName, ForgivesSlipsAndNothingMore) {
  const std::vector<std::string> names = {"fifo", "beta", "oracle-beta",
                                          "priority"};
  for (const auto& [typed, meant] : {std::pair("btea", "beta"),
                                     {"Oracle_Beta", "oracle-beta"},
                                     {"prio", "priority"},
                                     {"lifo", "fifo"},
                                     {"random", ""},
                                     {"", ""}}) {
    EXPECT_EQ(NearestName(typed, names), meant);
  }
}

}  // namespace
}  // namespace alphapoint
