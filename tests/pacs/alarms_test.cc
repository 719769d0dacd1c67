// Each of the list's own alarms in docs/alarms.md: that it is raised, and that
// it clears. The disk's is in recovery_test.cc.

#include "tests/pacs/fixture.h"

namespace alphapoint {
namespace {

using Alarming = WorklistTest;
using Clock = WorklistTest;

constexpr double kDay = 24 * 60;
constexpr double kYear = 365 * kDay;

TEST_F(Alarming, AStudyOfAnUnknownLevelOrA65thSectionStillJoins) {
  Restart("levels {name: 'ED' weight: 8} levels {name: 'OP' weight: 1}");
  for (int i = 0; i < 65; ++i) {
    const std::string name = std::to_string(i);
    ASSERT_OK(list->Admit({.id = name, .section = name}));
  }
  ASSERT_OK(list->Admit({.id = "odd", .level = "ER", .section = "0"}));
  Restart();
  EXPECT_EQ(Alarms(), "too_many_sections unknown_level:ER");
  EXPECT_EQ(list->Describe("odd")->study.level, "OP");
  ASSERT_OK(list->SetSections("ann", {"other"}));
  EXPECT_EQ(Said(list->Next("ann")), "open 64");
  ASSERT_OK(list->Finish("ann", "64", "routine"));
  ASSERT_OK(list->SetSections("ann", {}));
  ASSERT_OK(list->Order("odd", {.level = "ED"}));
  ASSERT_OK(list->Close("1"));  // That frees a section for the next.
  ASSERT_OK(list->Admit({.id = "new", .section = "new"}));
  EXPECT_EQ(Alarms(), "");
}

TEST_F(Alarming, ASectionThatNobodyPresentReads) {
  ASSERT_OK(list->Admit({.id = "a", .section = "neuro"}));
  EXPECT_EQ(Alarms(), "");
  ASSERT_OK(list->SetSections("bo", {"body"}));
  EXPECT_EQ(Alarms(), "section_unread:neuro");
  Restart();
  EXPECT_EQ(Alarms(), "section_unread:neuro");
  ASSERT_OK(list->SetSections("ann", {"neuro"}));
  ASSERT_OK(list->Next("bo"));
  EXPECT_EQ(Alarms(), "");
  ASSERT_OK(list->Leave("ann"));
  EXPECT_EQ(Alarms(), "section_unread:neuro");
}

TEST_F(Alarming, ACaseThatStarvesAndAListThatIsFull) {
  options.capacity = 1;
  Restart();
  Add("a", 0.1);
  Wait(479);
  EXPECT_CODE(list->Admit({.id = "b"}), kResourceExhausted);
  EXPECT_EQ(Alarms(), "list_full");
  Wait(2);
  EXPECT_EQ(Alarms(), "list_full long_wait");
  EXPECT_TRUE(Warned("Waiting for over 8 hours: case a, for 8 hours."));
  ASSERT_OK(list->Close("a"));
  EXPECT_EQ(Alarms(), "");
}

TEST_F(Alarming, MaxWaitCancelsTriageOnlyOnABacklog) {
  Restart("max_wait: 60");
  Add("a", 0.1);
  Wait(30);
  for (const char* id : {"b", "c"}) Add(id, 0.1);
  Wait(31);
  Add("bleed", 0.9);
  EXPECT_EQ(Alarms(), "");
  Wait(30);
  EXPECT_EQ(Brief(), "a b c bleed");
  EXPECT_EQ(Alarms(), "max_wait");
  EXPECT_TRUE(Warned("3 overdue cases go before case bleed"));
  ASSERT_OK(list->Take("ann", "bleed"));
  EXPECT_EQ(Alarms(), "");
}

TEST_F(Alarming, ResultsAndOrdersThatMatchNothing) {
  ASSERT_OK(list->Score("low", 0.1));
  ASSERT_OK(list->Score("high", 0.9));
  ASSERT_OK(list->Order("stat", {.stat = true}));
  ASSERT_OK(list->Order("plain", {.level = "OP"}));
  EXPECT_EQ(Alarms(), "unmatched_result:high");
  Wait(6);
  Archive();
  EXPECT_EQ(Alarms(),
            "unmatched_order:stat unmatched_result:high unmatched_result:low");
  ASSERT_OK(list->Admit({.id = "a", .label = "stat"}));
  ASSERT_OK(list->Cancel("low"));
  ASSERT_OK(list->Dismiss("unmatched_result", "high", "ann"));
  Restart();
  EXPECT_EQ(Alarms(), "");
  ASSERT_OK(list->Admit({.id = "b", .label = "high"}));
  EXPECT_EQ(list->Describe("b")->score, 0.9);
  EXPECT_EQ(Story("b"), "score dismiss:ann arrive");
}

TEST_F(Alarming, AFlagAfterARoutineFinish) {
  for (const char* id : {"a", "b", "urgent", "low"}) Add(id, 0.1);
  Add("seen", 0.8);
  for (const char* id : {"a", "b", "low", "seen"}) {
    ASSERT_OK(list->Finish("ann", id, "routine"));
  }
  ASSERT_OK(list->Finish("ann", "urgent", "urgent"));
  Archive();
  for (const char* id : {"a", "b", "urgent", "seen"}) {
    EXPECT_EQ(list->Score(id, 0.9).value(), StudyState::kFinished);
  }
  ASSERT_OK(list->Score("low", 0.2));
  Archive();
  EXPECT_EQ(Alarms(), "late_flag:b late_flag:a");
  EXPECT_EQ(Finished().score[0], 0.1);
  ASSERT_OK(list->Reopen("a"));
  EXPECT_EQ(list->Describe("a")->probability, 0.9);
  ASSERT_OK(list->Dismiss("late_flag", "b", "bo"));
  ASSERT_OK(list->Score("b", 0.9));  // It is sent again.
  EXPECT_EQ(Alarms(), "");
  EXPECT_EQ(Story("b"), "arrive score finish:ann score dismiss:bo");
}

TEST_F(Alarming, AFlagOnAStudyThatARuleKeepsOut) {
  ASSERT_OK(list->Score("a", 0.9));
  Together([](pacs::Batch& batch) {
    ASSERT_OK(batch.KeepOut({.id = "a"}, {"pacs", "a prior"}));
  });
  EXPECT_EQ(Alarms(), "late_flag:a");
  ASSERT_OK(list->Reopen("a"));
  EXPECT_EQ(Alarms(), "");
}

TEST_F(Alarming, AFloodOfUnmatchedResultsDoesNotHideAFlaggedOne) {
  Together([](pacs::Batch& batch) {
    for (int i = 0; i < 1200; ++i) {
      ASSERT_OK(batch.Score(std::to_string(i), {.score = i == 1199 ? 1 : 0}));
    }
  });
  Wait(6);
  const std::vector<Alarm> alarms = list->List()->alarms;
  EXPECT_EQ(alarms.front().subject, "1199");
  EXPECT_EQ(alarms.back().text,
            "There are at least 901 more alarms of this kind.");
}

TEST_F(Alarming, ADeviceThatHasGoneQuiet) {
  Restart(
      "devices {name: 'bleed' quiet_minutes: 30} devices {name: 'spine'} "
      "devices {name: 'rare' alerts_only: true}");
  ASSERT_OK(list->Admit({.id = "a"}));
  for (const char* device : {"spine", "rare"}) {
    ASSERT_OK(list->Flag("a", true, device));
  }
  Wait(121);
  EXPECT_EQ(Alarms(), "device_quiet:bleed");
  for (int i = 0; i < 10; ++i) ASSERT_OK(list->Admit({std::to_string(i)}));
  ASSERT_OK(list->Flag("0", false, "bleed"));
  Archive();
  EXPECT_EQ(Alarms(), "device_quiet:spine");
  ASSERT_OK(list->Dismiss("device_quiet", "spine"));
  EXPECT_EQ(Alarms(), "");
}

TEST_F(Alarming, TimesInTheWrongUnitAreTakenAllTheSame) {
  for (const int64_t scale : {1000, 1'000'000}) {
    ASSERT_OK(list->Admit({.id = "a", .arrived = {now.count / scale}}));
    EXPECT_EQ(Alarms(), "long_wait time_unit:studies");
    ASSERT_OK(list->Cancel("a"));
    Site site;
    site.now.count /= scale;
    site.Restart();
    site.Add("a", 0.5);
    EXPECT_EQ(site.Alarms(), "time_unit:clock");
  }
  EXPECT_EQ(Alarms(), "");
  Site from_zero;
  from_zero.now = {};
  from_zero.Restart();
  from_zero.Add("a", 0.5);
  EXPECT_EQ(from_zero.Alarms(), "");
}

TEST_F(Alarming, AHostsAlarmsAreLoggedOnceAndItsNoticesOutlastARestart) {
  const pacs::Hosting hosting(*list);
  for (int i = 0; i < 2; ++i)
    hosting.RaiseAlarm("feed", "ris", "It is\nsilent.");
  Together([](pacs::Batch& batch) {
    ASSERT_OK(batch.RaiseNotice("merged", "x", "It was merged."));
  });
  EXPECT_EQ(Alarms(), "feed:ris merged:x");
  hosting.ClearAlarm("feed", "ris");
  EXPECT_EQ(warnings,
            (std::vector<std::string>{"alarm feed: It is?silent.",
                                      "alarm merged: It was merged.",
                                      "alarm feed for ris has cleared"}));
  for (int i = 0; i < 130; ++i) {
    hosting.RaiseAlarm("flood", std::to_string(i), "One of many.");
  }
  const std::vector<Alarm> alarms = list->List()->alarms;
  ASSERT_EQ(alarms.size(), 102);
  EXPECT_EQ(alarms[100].text, "There are 30 more alarms of this kind.");
  Archive();
  EXPECT_EQ(Alarms(), "merged:x");
  ASSERT_OK(list->Dismiss("merged", "x"));
  EXPECT_EQ(Alarms(), "");
}

double AgeOf(const Site& site, const char* id) {
  return (site.now - site.list->Describe(id)->study.arrived).minutes();
}

TEST_F(Clock, AJumpAheadAndBackLeavesTrueTimes) {
  for (const bool archived : {false, true}) {
    Site site;
    site.Restart();
    site.Add("before", 0.1);
    site.Add("held", 0.9);
    ASSERT_OK(site.list->Next("ann"));
    site.Wait(kYear + 10);
    ASSERT_OK(site.list->Finish("ann", "held", "routine"));
    site.Add("during", 0.1);
    EXPECT_EQ(site.Alarms(), "clock:leap long_wait");
    site.Wait(5);
    site.Add("read", 0.9);
    ASSERT_OK(site.list->Next("ann"));
    if (archived) site.Archive();
    site.Wait(-kYear);
    if (archived) site.Restart();
    EXPECT_EQ(site.list->List()->now, site.now);
    EXPECT_EQ(site.Alarms(), "clock:step");
    EXPECT_TRUE(site.Warned("The clock stepped back by 365 days"));
    site.Wait(7);
    ASSERT_OK(site.list->Finish("ann", "read", "routine"));
    site.Restart();
    EXPECT_EQ(AgeOf(site, "before"), 22);
    EXPECT_EQ(AgeOf(site, "during"), 12);
    EXPECT_EQ(site.Finished().read,
              (std::vector<int64_t>{600'000'000, 420'000'000}));
    EXPECT_EQ(site.Finished().read_end[0], kStart.count + 600'000'000);
    site.Wait(60);
    EXPECT_EQ(site.Alarms(), "");
  }
}

TEST_F(Clock, AJumpBackAndAheadLeavesTrueTimes) {
  Add("before", 0.1);
  Wait(10);
  Add("closed", 0.1);
  ASSERT_OK(list->Close("closed"));
  Archive();
  Wait(-20 * kYear);
  Add("during", 0.1);
  EXPECT_EQ(AgeOf(*this, "before"), 10);
  Wait(5);
  ASSERT_OK(list->Tick());
  Wait(20 * kYear);
  EXPECT_EQ(AgeOf(*this, "before"), 15);
  EXPECT_EQ(AgeOf(*this, "during"), 5);
  EXPECT_EQ(AgeOf(*this, "closed"), 5);
  EXPECT_EQ(Alarms(), "clock:step");
}

TEST_F(Clock, ASmallStepBackIsWaitedOut) {
  Add("a", 0.1);
  Wait(-10);
  EXPECT_EQ(Alarms(), "clock:behind");
  Wait(10);
  EXPECT_EQ(Alarms(), "");
}

}  // namespace
}  // namespace alphapoint
