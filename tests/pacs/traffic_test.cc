// Each row of "Untidy traffic" in docs/integration.md, and the trace.

#include <cmath>
#include <stdexcept>

#include "tests/pacs/fixture.h"

namespace alphapoint {
namespace {

using Traffic = WorklistTest;

std::vector<double> Minutes(const std::vector<int64_t>& times,
                            Micros from = Site::kStart) {
  std::vector<double> minutes(times.size());
  for (size_t i = 0; i < times.size(); ++i) {
    minutes[i] = (Micros{times[i]} - from).minutes();
  }
  return minutes;
}

TEST_F(Traffic, SchedulesThePapersNineCases) {
  const std::string urgent = "101100010";
  for (int i = 0; i < 9; ++i) Add(std::to_string(i), i < 5 ? 0.5 : 1.0 / 82);
  for (Advice advice = *list->Next("ann"); advice.action != Action::kIdle;) {
    if (advice.action == Action::kOpen) {
      Wait(4);
      const bool is_urgent = urgent[std::stoi(advice.id)] == '1';
      advice = *list->Look("ann", advice.id, is_urgent ? "urgent" : "routine");
      continue;
    }
    Wait(6);
    ASSERT_OK(list->Finish("ann", advice.id));
    advice = *list->Next("ann");
  }
  const Log log = Finished();
  EXPECT_TRUE(log.dated);
  EXPECT_EQ(log.id.bytes, "023415678");
  EXPECT_EQ(Minutes(log.read_end),
            (std::vector<double>{10, 24, 34, 44, 50, 60, 70, 80, 90}));
  EXPECT_EQ(Minutes(log.read_start)[4], 10);
  EXPECT_EQ(Minutes(log.read, {}), std::vector<double>(9, 10));
  EXPECT_EQ(log.truth, (std::vector<uint8_t>{0, 0, 0, 1, 1, 1, 1, 0, 1}));
  EXPECT_EQ(log.set_asides, (std::vector<uint32_t>{0, 0, 0, 0, 1, 0, 0, 0, 0}));
  EXPECT_EQ(log.score[5], 1.0 / 82);
  EXPECT_EQ(Finished(kStart + Micros::Minutes(80)).id.bytes, "78");
}

TEST_F(Traffic, AStudyThatComesTwiceKeepsItsPlaceButCanBecomeStat) {
  Add("a", 0.9);
  Add("b", 0.2);
  const std::string before = Dump();
  const size_t size = ReadBytes(journal()).size();
  Wait(5);
  EXPECT_EQ(list->Admit({.id = "b"}).value(), StudyState::kWaiting);
  ASSERT_OK(list->Score("b", 0.2));
  EXPECT_EQ(Dump(), before);
  EXPECT_EQ(ReadBytes(journal()).size(), size);
  ASSERT_OK(list->Admit({.id = "b", .stat = true}));
  ASSERT_OK(list->Admit({.id = "b", .reference = "moved"}));
  EXPECT_EQ(Brief(), "b a");
  EXPECT_EQ(list->List()->studies[0].study.reference, "moved");
}

TEST_F(Traffic, AFinishedStudyIsNeverListedAgain) {
  options.snapshot_after_bytes = 0;
  Restart();
  for (int i = 0; i < 2500; ++i) {
    ASSERT_OK(list->Admit({.id = std::to_string(i)}));
    ASSERT_OK(list->Finish("ann", std::to_string(i), "routine"));
    if (i == 20) {
      options.snapshot_after_bytes = 20'000;
      Restart();
    }
  }
  Restart();
  EXPECT_LT(ReadBytes(journal()).size(), 21'000);
  for (const char* id : {"0", "1234", "2499"}) {
    ASSERT_OK(list->Cancel(id));
    EXPECT_EQ(list->Admit({.id = id}).value(), StudyState::kFinished);
    EXPECT_EQ(list->Score(id, 1).value(), StudyState::kFinished);
  }
  EXPECT_EQ(Brief(), "");
  const Log log = Finished();
  ASSERT_EQ(log.size(), 2500);
  for (int i = 0; i < 2500; ++i) ASSERT_EQ(log.Id(i), std::to_string(i));
}

TEST_F(Traffic, AScoreMayComeEarlyAndBeCorrected) {
  EXPECT_EQ(list->Score("b", 0.9).value(), StudyState::kExpected);
  Add("a", 0.5);
  Restart();
  EXPECT_EQ(Brief(), "a");
  EXPECT_CODE(list->Take("ann", "b"), kNotFound);
  ASSERT_OK(list->Admit({.id = "b"}));
  EXPECT_EQ(Brief(), "b a");
  Wait(3);
  ASSERT_OK(list->Score("b", 0));
  EXPECT_EQ(Brief(), "a b");
  for (const char* id : {"a", "b"})
    ASSERT_OK(list->Finish("ann", id, "urgent"));
  EXPECT_EQ(Finished().score, (std::vector<double>{0.5, 0}));
  EXPECT_EQ(Finished().scored_at, (std::vector<int64_t>{kNoTime, now.count}));
}

TEST_F(Traffic, TheOldestEarlyScoreMakesWayLoudly) {
  options.overflow = 2;
  Restart();
  for (const char* id : {"a", "b", "c"}) ASSERT_OK(list->Score(id, 0.9));
  EXPECT_EQ(list->Find("a").value(), StudyState::kUnknown);
  EXPECT_EQ(list->Find("b").value(), StudyState::kExpected);
  EXPECT_TRUE(Warned("the score of a is dropped"));
}

TEST_F(Traffic, FlagsStayFlagsInATraceUnlessThereAreScores) {
  for (const char* id : {"a", "b", "c"}) ASSERT_OK(list->Admit({.id = id}));
  ASSERT_OK(list->Flag("a", false));
  ASSERT_OK(list->Flag("c", true));
  EXPECT_EQ(Brief(), "c b a");
  for (const char* id : {"a", "b", "c"}) {
    ASSERT_OK(list->Finish("ann", id, "routine"));
  }
  EXPECT_EQ(Finished().predicted, (std::vector<uint8_t>{1, kNoClass, 0}));
  Add("d", 0.7);
  ASSERT_OK(list->Finish("ann", "d", "routine"));
  EXPECT_NEAR(Finished().score[0], 1.0 / 82, 1e-12);
  EXPECT_TRUE(std::isnan(Finished().score[1]));
}

TEST_F(Traffic, ACancelledStudyLeavesAnyStageAndMayReturn) {
  for (const char* id : {"a", "b", "c"}) Add(id, 0.5);
  ASSERT_OK(list->Look("ann", "a", "routine"));
  EXPECT_EQ(Brief(), "a~ann b@ann c");
  for (const char* id : {"a", "b", "c", "c"}) ASSERT_OK(list->Cancel(id));
  EXPECT_CODE(list->Finish("ann", "b", "urgent"), kNotFound);
  EXPECT_EQ(Said(list->Next("ann")), "idle");
  EXPECT_CODE(list->Trace(), kNotFound);
  Add("b", 0.5);
  EXPECT_EQ(Said(list->Next("ann")), "open b");
}

TEST_F(Traffic, ARetriedRequestChangesNothingEvenAfterARestart) {
  for (const char* id : {"a", "b", "c"}) Add(id, 0.5);
  EXPECT_EQ(Said(list->Next("ann")), "open a");
  EXPECT_EQ(Said(list->Next("ann")), "continue a");
  const Advice first = *list->Look("ann", "a", "routine");
  EXPECT_EQ(Said(first), "open b, aside a");
  EXPECT_EQ(first.reason, "next case p = 0.50 is above β = 0.035");
  Restart();
  EXPECT_EQ(*list->Look("ann", "a", "routine"), first);
  for (int i = 0; i < 2; ++i) ASSERT_OK(list->Finish("ann", "b", "urgent"));
  EXPECT_CODE(list->Finish("ann", "b", "routine"), kFailedPrecondition);
  EXPECT_CODE(list->Finish("bo", "b", "urgent"), kFailedPrecondition);
  EXPECT_EQ(Brief(), "a~ann c");
  EXPECT_EQ(Finished().size(), 1);
}

TEST_F(Traffic, ARetryIsNotASecondLook) {
  // From p = 0.5, one routine look leaves θ = 0.2 and two leave 1/17. At these
  // weights, only the second makes way for a case with p = 0.1.
  Restart("alpha: [0.3, 0.4] look_accuracy: 0.8");
  Add("a", 0.5);
  Add("b", 0.1);
  ASSERT_OK(list->Next("ann"));
  EXPECT_EQ(Said(list->Look("ann", "a", "routine")), "continue a");
  EXPECT_EQ(Said(list->Look("ann", "a", "routine")), "continue a");
  Wait(2);
  EXPECT_EQ(Said(list->Look("ann", "a", "routine")), "open b, aside a");
}

TEST_F(Traffic, TimeStandsStillWhileTheClockIsBehind) {
  Wait(10);
  Add("a", 0.5);
  ASSERT_OK(list->Next("ann"));
  Wait(-60);
  Restart();
  ASSERT_OK(list->Finish("ann", "a", "urgent"));
  ASSERT_OK(list->Admit({.id = "b", .arrived = kMaxTime}));
  Wait(65);
  ASSERT_OK(list->Finish("ann", "b", "urgent"));
  EXPECT_EQ(Minutes(Finished().arrival), (std::vector<double>{10, 10}));
  EXPECT_EQ(Minutes(Finished().read_end), (std::vector<double>{10, 15}));
  EXPECT_EQ(warnings.size(), 1);
  EXPECT_TRUE(Warned("stands still for 3600.000 seconds"));
}

TEST_F(Traffic, AReaderMayGoOutOfTurnButNotIntoAnothersHand) {
  Add("a", 0.9);
  for (const char* id : {"b", "c", "d"}) Add(id, 0.01);
  ASSERT_OK(list->Next("ann"));
  EXPECT_EQ(Said(list->Take("ann", "c")), "open c, aside a");
  EXPECT_EQ(Said(list->Take("ann", "c")), "continue c");
  EXPECT_EQ(Said(list->Take("bo", "c")), "case c is being read by ann");
  EXPECT_CODE(list->Finish("bo", "c", "urgent"), kFailedPrecondition);
  EXPECT_CODE(list->PutBack("bo", "c"), kFailedPrecondition);
  EXPECT_EQ(Said(list->Look("bo", "a", "urgent")),
            "case a was set aside by ann");
  EXPECT_EQ(Said(list->Take("bo", "a")), "resume a");
  EXPECT_EQ(Said(list->Look("bo", "d", "urgent")), "continue d, aside a");
  ASSERT_OK(list->Finish("bo", "a", "routine"));
  ASSERT_OK(list->PutBack("ann", "c"));
  EXPECT_EQ(Brief(), "d@bo b c");
}

TEST_F(Traffic, AFinishWithNoLookMustNameTheClass) {
  Add("a", 0.5);
  ASSERT_OK(list->Next("ann"));
  EXPECT_CODE(list->Finish("ann", "a"), kInvalidArgument);
  Wait(7);
  ASSERT_OK(list->Finish("ann", "a", "Urgent"));
  EXPECT_EQ(Minutes(Finished().read, {}), std::vector<double>{7});
}

TEST_F(Traffic, TheCasesOfAReaderWhoWalksAwayGoToOthers) {
  Add("a", 0.6);
  Add("b", 0.5);
  ASSERT_OK(list->Look("ann", "a", "routine"));
  ASSERT_OK(list->Look("ann", "b", "urgent"));
  Wait(100);
  Restart();
  Wait(19);
  EXPECT_EQ(Said(list->Next("bo")), "idle");
  Wait(2);
  EXPECT_EQ(*list->Next("bo"), (Advice{Action::kOpen, "b", "",
                                       "an earlier reader found it urgent"}));
  EXPECT_TRUE(Warned("reader ann is absent"));
  EXPECT_CODE(list->Finish("ann", "b"), kFailedPrecondition);
  for (int i = 0; i < 2; ++i) ASSERT_OK(list->Leave("bo"));
  EXPECT_EQ(Brief(), "b a");
}

TEST_F(Traffic, AnyNumberOfReadersMayComeAndGo) {
  for (int i = 0; i < 9; ++i) ASSERT_OK(list->Admit({std::to_string(i)}));
  for (int i = 0; i < 8; ++i) ASSERT_OK(list->Next(std::to_string(i)));
  EXPECT_EQ(Said(list->Next("late")), "at most 8 readers can hold cases");
  ASSERT_OK(list->Finish("7", "7", "routine"));
  EXPECT_EQ(Said(list->Next("late")), "open 8");
  options.readers = 1;
  Restart();
  EXPECT_EQ(Said(list->Next("late")), "continue 8");
}

TEST_F(Traffic, AtCapacityAStudyIsRefusedLoudlyAndAdmittedLater) {
  options.capacity = 1;
  options.overflow = 2;
  Restart();
  Add("a", 0.5);
  EXPECT_CODE(list->Admit({.id = "b"}), kResourceExhausted);
  EXPECT_CODE(list->Admit({.id = "b"}), kResourceExhausted);
  EXPECT_CODE(list->Admit({.id = "c", .stat = true}), kResourceExhausted);
  EXPECT_CODE(list->Admit({.id = "d"}), kUnavailable);
  EXPECT_EQ(list->Score("b", 0.7).value(), StudyState::kRefused);
  EXPECT_EQ(list->List()->refusals, 3);
  EXPECT_TRUE(Warned("study b is refused"));
  Wait(5);
  Restart();
  EXPECT_EQ(Brief(), "a c? b?");
  ASSERT_OK(list->Finish("ann", "a", "routine"));
  EXPECT_EQ(Brief(), "c b?");
  ASSERT_OK(list->Cancel("c"));
  EXPECT_EQ(list->List()->studies[0].probability, 0.7);
  EXPECT_EQ(list->List()->oldest_wait, Micros::Minutes(5));
  EXPECT_CODE(list->Admit({.id = "d"}), kResourceExhausted);
  EXPECT_EQ(Said(list->Take("ann", "d")), "open d");
}

TEST_F(Traffic, AnInterruptionIsAdvisedAndWaitsForTheReader) {
  for (const char* policy : {"wsrpt", "interrupt", "beta"}) {
    SCOPED_TRACE(policy);
    Restart((std::string("policy: '") + policy + "'").c_str());
    Add("a", 0.1);
    ASSERT_OK(list->Next("ann"));
    Wait(1);
    Add("b", 0.1);
    EXPECT_EQ(Said(list->Next("ann")), "continue a");
    ASSERT_OK(list->Score("b", 0.9));
    EXPECT_EQ(Brief(), "a@ann b");
    const bool switches = policy[0] != 'b';
    EXPECT_EQ(Said(list->List("ann")->next),
              switches ? "open b, aside a" : "open b");
    EXPECT_EQ(Said(list->Next("ann")),
              switches ? "open b, aside a" : "continue a");
    for (const char* id : {"a", "b"}) ASSERT_OK(list->Cancel(id));
  }
}

TEST_F(Traffic, ProceduresGiveExpectedTimes) {
  Restart("policy: 'wsrpt' procedures {name: 'XR' expected_minutes: 2}");
  ASSERT_OK(list->Admit({.id = "a", .procedure = "CT"}));
  ASSERT_OK(list->Admit({.id = "b", .procedure = "XR"}));
  ASSERT_OK(list->Admit(
      {.id = "c", .procedure = "XR", .expected_read = Micros::Minutes(5)}));
  EXPECT_EQ(Brief(), "b c a");
  EXPECT_EQ(list->List("", 1)->studies.size(), 1);
  EXPECT_EQ(list->List("", 1)->waiting, 3);
}

TEST_F(Traffic, BadInputIsRefusedButOddDescriptionsAreMended) {
  for (const std::string& bad :
       {std::string(), std::string(257, 'x'), std::string("a\0b", 3),
        std::string("a\n"), std::string("\xFF")}) {
    EXPECT_CODE(list->Admit({.id = bad}), kInvalidArgument);
    EXPECT_CODE(list->Score(bad, 0.5), kInvalidArgument);
    EXPECT_CODE(list->Next(bad), kInvalidArgument);
    EXPECT_CODE(list->Finish("ann", bad, "urgent"), kInvalidArgument);
  }
  for (double bad : {-0.1, 1.1, std::nan("")}) {
    EXPECT_CODE(list->Score("a", bad), kInvalidArgument);
  }
  EXPECT_CODE(list->Admit({.id = "a", .expected_read = {-1}}),
              kInvalidArgument);
  EXPECT_EQ(Brief(), "");
  ASSERT_OK(list->Admit({.id = "é",
                         .procedure = "Sch\xE4"
                                      "del\tü",
                         .label = std::string(255, 'x') + "é"}));
  EXPECT_CODE(list->Look("ann", "é", "odd"), kInvalidArgument);
  Restart();
  const Study study = list->List()->studies[0].study;
  EXPECT_EQ(study.procedure, "Sch?del?ü");
  EXPECT_EQ(study.label, std::string(255, 'x') + "?");
}

TEST_F(Traffic, ACallbackThatThrowsIsAnErrorThatChangesNothing) {
  options.capacity = 1;
  options.warn = [](const std::string&) { throw std::runtime_error("no log"); };
  Restart();
  Add("a", 0.5);
  EXPECT_CODE(list->Admit({.id = "b"}), kInternal);
  EXPECT_EQ(Brief(), "a");
}

}  // namespace
}  // namespace alphapoint
