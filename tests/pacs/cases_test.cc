// Orders, sections, devices, the acts that end a case and their undoing, names,
// and the calls that only the project's own hosts have.

#include <map>
#include <random>

#include "absl/strings/str_cat.h"
#include "tests/pacs/fixture.h"

namespace alphapoint {
namespace {

using Cases = WorklistTest;
using Hosts = WorklistTest;
using pacs::Batch;

constexpr char kLevels[] =
    "levels {name: 'ED|E' weight: 8 target_minutes: 60} "
    "levels {name: 'IP' weight: 4} levels {name: 'OP' weight: 3 "
    "target_minutes: 720}";

TEST_F(Cases, AnOrderSetsAndWithdrawsStatAndOutranksTheImages) {
  Restart(kLevels);
  Add("a", 0.01);
  EXPECT_EQ(list->Order("B1", {.level = "e"}).value(), StudyState::kExpected);
  ASSERT_OK(list->Admit({.id = "b", .label = "B1", .level = "OP"}));
  ASSERT_OK(list->Admit({.id = "c", .stat = true}));
  ASSERT_OK(list->Score("c", 0));
  EXPECT_EQ(Brief(), "c b a");
  EXPECT_EQ(list->Describe("b")->study.level, "ED");
  EXPECT_DOUBLE_EQ(list->Describe("b")->weight, 20 * 0.1 + 8 * 0.9);
  ASSERT_OK(list->Order("c", {.stat = false}, "ward"));
  Restart();
  ASSERT_OK(list->Admit({.id = "c", .stat = true}));
  EXPECT_EQ(Brief(), "b a c");
  EXPECT_EQ(Story("c"), "arrive score order:ward");
  EXPECT_EQ(list->Find("B1").value(), StudyState::kUnknown);
}

TEST_F(Cases, ALateCaseGainsGroundButNotOnAFlaggedOne) {
  Restart(kLevels);
  ASSERT_OK(list->Admit({.id = "old"}));
  Wait(719);
  ASSERT_OK(list->Admit({.id = "ward", .level = "IP"}));
  Add("flagged", 0.9);
  EXPECT_EQ(Brief(), "flagged ward old");
  Wait(2);
  EXPECT_EQ(Brief(), "flagged old ward");
  EXPECT_TRUE(list->Describe("old")->late);
}

TEST_F(Cases, AReaderGetsTheirSectionsAcrossRestarts) {
  ASSERT_OK(list->Admit({.id = "knee", .stat = true, .section = "msk"}));
  ASSERT_OK(list->Admit({.id = "head", .section = "Neuro"}));
  ASSERT_OK(list->Admit({.id = "any"}));
  ASSERT_OK(list->SetSections("ann", {"neuro", "spine"}));
  ASSERT_OK(list->Leave("ann"));
  Archive();
  EXPECT_EQ(list->List("ann")->next.id, "head");
  EXPECT_EQ(list->List("bo")->next.id, "knee");
  EXPECT_EQ(Said(list->Next("ann")), "open head");
  EXPECT_EQ(Said(list->Look("ann", "head", "routine")), "open any, aside head");
  ASSERT_OK(list->Order("knee", {.section = "SPINE"}));
  EXPECT_EQ(list->List("ann")->next.id, "knee");
  std::vector<std::string> many(65);
  for (size_t i = 0; i < many.size(); ++i) many[i] = std::to_string(i);
  EXPECT_CODE(list->SetSections("ann", many), kInvalidArgument);
  EXPECT_CODE(list->SetSections("ann", {" "}), kInvalidArgument);
  ASSERT_OK(list->SetSections("ann", {}));
  EXPECT_TRUE(list->List("ann")->reader_sections.empty());
}

TEST_F(Cases, OneDevicesNoNeverErasesAnothersYes) {
  for (const char* config :
       {"", "devices {name: 'bleed'} devices {name: 'spine'}",
        "devices {name: 'bleed'} devices {name: 'spine'} protocol: 'pooled' "
        "policy: 'priority'"}) {
    SCOPED_TRACE(config);
    Site site;
    site.Restart(config);
    for (const char* id : {"a", "b"}) ASSERT_OK(site.list->Admit({.id = id}));
    ASSERT_OK(site.list->Score("a", 0.3, "bleed"));
    ASSERT_OK(site.list->Score("b", 0.95, "bleed"));
    site.Wait(1);
    ASSERT_OK(site.list->Flag("b", false, "spine"));
    site.Restart();
    EXPECT_EQ(site.Brief(), "b a");
    ASSERT_OK(site.list->Score("b", 0.01, "BLEED"));
    EXPECT_EQ(site.Brief(), "a b");
    EXPECT_EQ(site.list->Score("a", 1, "other").ok(), config[0] == 0);
    ASSERT_OK(site.list->Finish("ann", "b", "routine"));
    const Log log = site.Finished();
    ASSERT_EQ(log.devices.size(), 2);
    EXPECT_EQ(log.devices[0].score, std::vector<double>{0.01});
    EXPECT_EQ(log.devices[1].predicted, std::vector<uint8_t>{1});
    EXPECT_EQ(log.devices[1].scored_at[0], site.now.count);
  }
}

TEST_F(Cases, AChanceIsCalibratedOnlyWhereTheSiteSaidWhatAResultMeans) {
  Add("a", 0.5);
  EXPECT_FALSE(list->Describe("a")->calibrated);
  Restart(
      "calibration {score: 0 probability: 0} "
      "calibration {score: 1 probability: 0.2}");
  EXPECT_TRUE(list->Describe("a")->calibrated);
  EXPECT_EQ(list->Describe("a")->probability, 0.1);
  ASSERT_OK(list->Next("ann"));
  const ListedStudy listed = *list->Describe("a");
  EXPECT_NE(listed.reason.find("p ="), std::string::npos);
  EXPECT_FALSE(listed.plain_reason.empty());
  EXPECT_EQ(listed.plain_reason.find("p ="), std::string::npos);
}

TEST_F(Cases, EachWayOffTheListIsRecordedAndCanBeUndoneEvenFromTheArchive) {
  for (const bool archived : {false, true}) {
    Site site;
    site.Restart();
    Worklist* same = site.list.get();
    for (const char* id : {"a", "b", "c", "d"}) {
      ASSERT_OK(same->Admit({.id = id, .label = absl::StrCat("#", id)}));
      ASSERT_OK(same->Score(id, 0.4));
      site.Wait(1);
    }
    const std::string before = site.Dump();
    ASSERT_OK(same->Next("ann"));
    ASSERT_OK(same->Finish("ann", "a", "routine"));
    ASSERT_OK(same->Take("bo", "b"));
    ASSERT_OK(same->Close("#b", "", "", "ris"));
    ASSERT_OK(same->Cancel("#c", "desk"));
    EXPECT_CODE(same->Cancel("#a", "desk"), kFailedPrecondition);
    if (archived) site.Archive();
    EXPECT_EQ(site.Brief(), "d");
    const Listing listing = *site.list->List();
    ASSERT_EQ(listing.recent.size(), 3);
    EXPECT_EQ(listing.recent[0].state, StudyState::kCancelled);
    EXPECT_TRUE(listing.recent[1].closed);
    EXPECT_EQ(site.list->List("ann")->recent.size(), 1);
    for (const char* name : {"#c", "#a", "#b", "#b"}) {
      EXPECT_EQ(site.list->Reopen(name, "cy").value(), StudyState::kWaiting);
    }
    EXPECT_EQ(site.Dump(), before);
    site.Archive();
    EXPECT_EQ(site.Dump(), before);
    EXPECT_TRUE(site.list->List()->recent.empty());
    EXPECT_CODE(site.list->Trace(), kNotFound);
    EXPECT_EQ(site.Story("b"), "arrive score open:bo close:ris reopen:cy");
    ASSERT_OK(site.list->Finish("bo", "a", "urgent"));
    site.Archive();
    EXPECT_EQ(site.Finished().truth, std::vector<uint8_t>{0});
    EXPECT_EQ(site.Story("a"),
              "arrive score open:ann finish:ann reopen:cy finish:bo");
  }
}

TEST_F(Cases, ACaseThatWasNotReadHereHasNoStartOrReadTime) {
  for (const char* id : {"a", "b", "c", "d"}) {
    ASSERT_OK(list->Admit({.id = id, .level = "E", .section = "body"}));
  }
  ASSERT_OK(list->Next("ann"));
  Wait(5);
  ASSERT_OK(list->Finish("ann", "a", "routine"));
  ASSERT_OK(list->Close("b", "bo", "urgent"));
  ASSERT_OK(list->Close("c"));
  ASSERT_OK(list->Close("c", "late", "urgent"));
  ASSERT_OK(list->Finish("ann", "d", "routine"));
  EXPECT_CODE(list->Close("e"), kNotFound);
  const Log log = Finished();
  EXPECT_EQ(log.read,
            (std::vector<int64_t>{300'000'000, kNoTime, kNoTime, kNoTime}));
  EXPECT_EQ(log.read_start,
            (std::vector<int64_t>{kStart.count, kNoTime, kNoTime, kNoTime}));
  EXPECT_EQ(log.read_end, std::vector<int64_t>(4, now.count));
  EXPECT_EQ(log.truth, (std::vector<uint8_t>{1, 0, kNoClass, 1}));
  EXPECT_EQ(log.reader[1] + "/" + log.reader[2], "bo/");
  EXPECT_EQ(log.level[3] + "/" + log.section[3], "E/body");
}

TEST_F(Cases, AColleagueTakesOverOnTheRecord) {
  Add("a", 0.5);
  ASSERT_OK(list->Next("ann"));
  Wait(30);
  EXPECT_EQ(Said(list->TakeOver("bo", "a")), "open a");
  EXPECT_EQ(Said(list->TakeOver("bo", "a")), "continue a");
  EXPECT_CODE(list->Finish("ann", "a", "routine"), kFailedPrecondition);
  Restart();
  EXPECT_EQ(Story("a"), "arrive score open:ann take_over:bo open:bo");
  EXPECT_EQ(list->History("a")->at(3).detail, "from ann");
  EXPECT_EQ(list->Describe("a")->worked, Micros{});
}

TEST_F(Cases, TheClockReleasesACaseAndARestartDoesNotResetIt) {
  Add("a", 0.5);
  ASSERT_OK(list->Next("ann"));
  Wait(50);
  ASSERT_OK(list->Next("ann"));  // A sign of life that changes nothing.
  Wait(100);
  Restart();
  Wait(19);
  Archive();
  EXPECT_EQ(Brief(), "a@ann");
  Wait(2);
  ASSERT_OK(list->Tick());
  EXPECT_TRUE(Warned("reader ann is absent"));
  EXPECT_EQ(Story("a"), "arrive score open:ann release:clock");
}

TEST_F(Cases, AnIdWinsAndANameOfSeveralCasesIsAConflict) {
  ASSERT_OK(list->Admit({.id = "a", .label = "X", .reference = "b"}));
  ASSERT_OK(list->Admit({.id = "b", .label = "X", .uid = "1.2"}));
  EXPECT_EQ(list->Describe("b")->study.id, "b");
  EXPECT_EQ(list->Describe("1.2")->study.id, "b");
  EXPECT_CODE(list->Score("X", 0.9), kFailedPrecondition);
  EXPECT_CODE(list->Describe("Y"), kNotFound);
  ASSERT_OK(list->Cancel("X"));  // The first release's calls take ids alone.
  EXPECT_EQ(list->Find("1.2").value(), StudyState::kUnknown);
  ASSERT_OK(list->Finish("ann", "a", "routine"));
  Archive();
  EXPECT_CODE(list->Close("X"), kFailedPrecondition);
  ASSERT_OK(list->Cancel("b"));
  EXPECT_EQ(list->Describe("X")->study.id, "a");
}

TEST_F(Cases, AResultWaitsUnderAnyNameUntilItsStudyHasThatName) {
  ASSERT_OK(list->Score("A1", 0.2, "bleed"));
  Wait(1);
  ASSERT_OK(list->Score("1.2", 0.3, "bleed"));
  ASSERT_OK(list->Score("A2", 0.4, "spine"));
  Archive();
  Together([](Batch& batch) {
    ASSERT_OK(batch.KeepOut({.id = "copy", .label = "A1"}, {"pacs", "a copy"}));
  });
  ASSERT_OK(list->Flag("A1", false, "chest"));
  ASSERT_OK(list->Admit({.id = "a", .label = "A1", .uid = "1.2"}));
  EXPECT_EQ(list->Describe("a")->score, 0.3);
  EXPECT_EQ(list->Describe("a")->results.size(), 2);
  Together([](Batch& batch) { ASSERT_OK(batch.Amend("a", {.label = "A2"})); });
  EXPECT_EQ(list->Describe("A2")->score, 0.4);
  EXPECT_GE(list->Describe("A2")->probability, 0.4);
  EXPECT_EQ(list->Describe("A1")->study.id, "copy");
  Wait(10);
  EXPECT_EQ(Alarms(), "");
}

TEST_F(Cases, AResultThatWaitedCountsWhenItsStudyReturnsToTheList) {
  for (const char* id : {"a", "b"}) {
    const Study study = {.id = id, .label = absl::StrCat("#", id)};
    Together([&](Batch& batch) { ASSERT_OK(batch.KeepOut(study, {})); });
    ASSERT_OK(list->Score(study.label, 0.9));
    ASSERT_OK(id[0] == 'a' ? list->Reopen(id) : list->Admit(study));
    EXPECT_EQ(list->Describe(id)->probability, 0.9);
  }
}

TEST_F(Cases, AVeryLongHistoryKeepsItsEnds) {
  ASSERT_OK(list->Admit({.id = "a"}));
  for (int i = 0; i < 1500; ++i) ASSERT_OK(list->Score("a", i / 1500.0));
  ASSERT_OK(list->Close("a"));
  const std::string story = Story("a");
  EXPECT_TRUE(story.starts_with("arrive ") && story.ends_with(" close"));
  EXPECT_NE(story.find(" gap "), std::string::npos);
  EXPECT_LT(list->History("a")->size(), 1500);
}

TEST_F(Hosts, AStudyThatIsKeptOutOrCancelledStaysSoUntilReopened) {
  Add("b", 0.1);
  const Study prior = {
      .id = "a", .arrived = now - Micros{5}, .marks = {"prior"}};
  ASSERT_OK(list->Cancel("b", "desk"));
  Together([&](Batch& batch) {
    EXPECT_EQ(*batch.KeepOut(prior, {"pacs", "old"}), StudyState::kKeptOut);
    EXPECT_EQ(*batch.Admit({.id = "b"}), StudyState::kCancelled);
  });
  Archive();
  EXPECT_EQ(Brief(), "");
  EXPECT_EQ(list->Describe("a")->why_ended, "old");
  for (const char* id : {"a", "b"}) ASSERT_OK(list->Reopen(id));
  Together([&](Batch& batch) {
    EXPECT_EQ(*batch.KeepOut(prior, {"pacs", "old"}), StudyState::kWaiting);
  });
  EXPECT_EQ(Brief(), "a b");
  EXPECT_EQ(list->Describe("a")->study.marks, prior.marks);
}

TEST_F(Hosts, FactsKeepTheirOwnTimesAndCanBeCorrectedInTheArchive) {
  Restart("policy: 'fifo'");
  const auto ago = [&](int minutes) { return now - Micros::Minutes(minutes); };
  Together([&](Batch& batch) {
    ASSERT_OK(batch.Admit({.id = "c", .arrived = ago(10)}));
    ASSERT_OK(batch.Admit({.id = "a", .arrived = ago(30)}));
    ASSERT_OK(batch.Admit({.id = "b", .arrived = ago(-1)}));
  });
  EXPECT_EQ(Brief(), "a c b");
  Together(
      [&](Batch& batch) { ASSERT_OK(batch.Amend("b", {.arrived = ago(20)})); });
  EXPECT_EQ(Brief(), "a b c");
  Together([&](Batch& batch) {
    ASSERT_OK(batch.Close("c", {"cy", "routine", ago(2)}));
    ASSERT_OK(batch.Close("a", {"", "", ago(1)}));
  });
  Archive();
  Together([&](Batch& batch) {
    ASSERT_OK(batch.Close("a", {"ann", "urgent", ago(5)}));
    ASSERT_OK(batch.Score("c", {.score = 0.9, .time = ago(8)}));
    ASSERT_OK(batch.Order("c", {.stat = true}));
  });
  Restart();
  const Log log = Finished();
  EXPECT_EQ(log.id.bytes, "ac");
  EXPECT_EQ(log.read_end, (std::vector<int64_t>{ago(5).count, ago(2).count}));
  EXPECT_EQ(log.truth, (std::vector<uint8_t>{0, 1}));
  EXPECT_EQ(log.scored_at, (std::vector<int64_t>{kNoTime, ago(8).count}));
  EXPECT_EQ(log.stat, (std::vector<uint8_t>{0, 1}));
  EXPECT_TRUE(log.read.empty());
  EXPECT_EQ(Alarms(), "");
}

TEST_F(Hosts, ABatchTakesOneSyncAndIsKeptWholeOrNotAtAll) {
  const pacs::Hosting hosting(*list);
  std::vector<std::string> observed;
  hosting.Observe([&](Batch& batch, const std::string& id) {
    observed.push_back(id);
    return batch.PutNote("seen " + id, absl::StrCat((*batch.Get(id))->weight));
  });
  const int64_t syncs = disk.syncs;
  Together([](Batch& batch) {
    ASSERT_OK(batch.Admit({.id = "a"}));
    EXPECT_CODE(batch.Close("none", {}), kNotFound);
    ASSERT_OK(batch.Score("a", {.score = 1}));
    ASSERT_OK(batch.Admit({.id = "b"}));
  });
  EXPECT_EQ(disk.syncs, syncs + 1);
  ASSERT_OK(list->Score("b", 0));
  EXPECT_EQ(observed, (std::vector<std::string>{"a", "b", "b"}));
  EXPECT_CODE(hosting.Together([](Batch& batch) {
    batch.Admit({.id = "c"}).IgnoreError();
    return absl::UnavailableError("no");
  }),
              kUnavailable);
  Restart();
  EXPECT_EQ(Brief(), "a b");
  Together([](Batch& batch) {
    EXPECT_EQ(*batch.ScanNotes("seen"),
              (std::vector<std::pair<std::string, std::string>>{
                  {"seen a", "20"}, {"seen b", "1"}}));
  });
}

TEST_F(Hosts, NotesAgreeWithAMap) {
  options.snapshot_after_bytes = 3000;
  Restart();
  std::mt19937 random(3);
  const auto text = [&](size_t most) {
    std::string made(random() % (most + 1), 0);
    for (char& byte : made) byte = "\0a\xFF"[random() % 3];
    return made;
  };
  std::map<std::string, std::string> model;
  for (int step = 0; step < 1500; ++step) {
    if (step % 200 == 0) Restart();
    const std::string key = text(6), value = text(3), prefix = text(2);
    const size_t limit = random() % 2 ? SIZE_MAX : random() % 40;
    const bool erase = random() % 4 == 0;
    Together([&](Batch& batch) {
      EXPECT_EQ(*batch.GetNote(key),
                model.contains(key) ? std::optional(model[key]) : std::nullopt);
      ASSERT_OK(erase ? batch.EraseNote(key) : batch.PutNote(key, value));
      model[key] = value;
      if (erase) model.erase(key);
      std::vector<std::pair<std::string, std::string>> expected;
      for (const auto& note : model) {
        if (note.first.starts_with(prefix) && expected.size() < limit) {
          expected.emplace_back(note);
        }
      }
      ASSERT_EQ(*batch.ScanNotes(prefix, limit), expected);
    });
  }
  EXPECT_GT(model.size(), 256);  // More than one page of the archive.
}

TEST_F(Hosts, AQueryNarrowsTheListBeforeItsLimit) {
  Restart(kLevels);
  ASSERT_OK(list->Admit({.id = "a", .level = "ED", .section = "body"}));
  ASSERT_OK(
      list->Admit({.id = "b", .procedure = "CT Head", .section = "neuro"}));
  const auto first = [&](pacs::Query query) {
    query.limit = 1;
    return pacs::Hosting(*list).List(query)->studies.at(0).study.id;
  };
  EXPECT_EQ(first({.level = "e"}), "a");
  EXPECT_EQ(first({.level = "op"}), "b");
  EXPECT_EQ(first({.section = "NEURO"}), "b");
  EXPECT_EQ(first({.search = "head"}), "b");
}

}  // namespace
}  // namespace alphapoint
