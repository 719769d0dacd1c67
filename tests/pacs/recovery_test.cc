// Restarts, crashes, damage and full disks.

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <map>
#include <random>
#include <set>
#include <thread>

#include "absl/strings/str_cat.h"
#include "tests/pacs/fixture.h"

namespace alphapoint {
namespace {

using Recovery = WorklistTest;

// Makes the request that `seed` picks, among the studies near `step`.
std::string RandomRequest(Site& site, uint32_t seed, int step) {
  std::mt19937 random(seed);
  Worklist& list = *site.list;
  const std::string reader = random() % 2 ? "ann" : "bo";
  std::string id = std::to_string(step / 8 + random() % 8);
  const char* finding = random() % 3 ? "routine" : "urgent";
  const Listing listing = list.List().value();
  for (const ListedStudy& each : listing.studies) {
    const bool hand =
        each.state == StudyState::kInHand && each.reader == reader;
    if (hand && random() % 2) id = each.study.id;
  }
  const uint32_t pick = random() % 48;
  const char* section = random() % 2 ? "neuro" : "body";
  if (pick >= 40) {
    const OrderChange change = {.stat = random() % 4 == 0,
                                .level = random() % 2 ? "ED" : "OP",
                                .section = section};
    if (pick < 42) return list.Order(id, change).status().ToString();
    if (pick < 43) return list.Close(id).ToString();
    if (pick < 45) return list.Reopen(id).status().ToString();
    if (pick < 46) return Said(list.TakeOver(reader, id));
    if (pick < 47) return list.Flag(id, random() % 2, "x").status().ToString();
    return list.SetSections(reader, {section}).ToString();
  }
  if (pick < 11) {
    return list.Admit({.id = id, .stat = pick == 0}).status().ToString();
  }
  if (pick < 17) return list.Score(id, random() % 9 / 8.0).status().ToString();
  if (pick < 18) return list.Flag(id, random() % 2).status().ToString();
  if (pick < 19) return list.Cancel(id).ToString();
  if (pick < 20) return list.PutBack(reader, id).ToString();
  if (pick < 21) return list.Leave(reader).ToString();
  if (pick < 23) return Said(list.Take(reader, id));
  if (pick < 28) return Said(list.Next(reader));
  if (pick < 35) return Said(list.Look(reader, id, finding));
  return list.Finish(reader, id, finding).ToString();
}

TEST_F(Recovery, AWorklistThatRestartsAgreesWithOneThatNeverDoes) {
  std::mt19937 random(1);
  for (const char* config : {
           "policy: 'fifo'",
           "policy: 'beta' learn_memory: 10 flag_threshold: 0.3",
           "policy: 'beta' alpha: [0.2, 0.5] look_accuracy: 0.8 max_wait: 30",
           "policy: 'preemptive'",
           "policy: 'wsrpt' resume_factor: 1.5",
           "policy: 'gittins' resume_factor: 2 look_accuracy: 0.7",
           "policy: 'interrupt'",
           ("levels {name: 'ED' weight: 8 target_minutes: 9} "
            "levels {name: 'OP' weight: 1 target_minutes: 20}"),
       }) {
    SCOPED_TRACE(config);
    Site steady;
    Site shaky;
    shaky.options.snapshot_after_bytes = 0;
    for (Site* site : {&steady, &shaky}) {
      site->options.capacity = 8;
      site->options.absent_after = kMaxTime;
      site->Restart(config);
    }
    for (int step = 0; step < 600; ++step) {
      const uint32_t seed = random();
      steady.Wait(seed % 3);
      shaky.now = steady.now;
      if (random() % 10 == 0) shaky.Restart();
      ASSERT_EQ(RandomRequest(shaky, seed, step),
                RandomRequest(steady, seed, step));
      ASSERT_EQ(shaky.Dump(), steady.Dump()) << "step " << step;
    }
    EXPECT_GT(steady.Finished().size(), 10);
    EXPECT_TRUE(shaky.list->Trace().value() == steady.list->Trace().value());
    const Log log = steady.Finished();
    for (size_t row = 0; row < log.size(); ++row) {
      EXPECT_EQ(shaky.Story(log.Id(row)), steady.Story(log.Id(row)));
    }
  }
}

TEST_F(Recovery, ANewConfigurationReordersTheListButNotThePast) {
  for (const uint64_t snapshot_after : {0, 1 << 20}) {
    Site site;
    site.options.snapshot_after_bytes = snapshot_after;
    site.Restart();
    double score = 0;
    for (const char* id : {"a", "b", "c", "d", "e"}) site.Add(id, score += 0.1);
    ASSERT_OK(site.list->Finish("ann", "e", "urgent"));
    ASSERT_OK(site.list->Next("ann"));
    ASSERT_OK(site.list->Look("ann", "d", "routine"));
    EXPECT_EQ(site.Brief(), "c@ann d~ann b a");
    site.options.capacity = 1;
    site.Restart(
        "policy: 'fifo' classes {name: 'now' weight: 9} "
        "classes {name: 'soon' weight: 3} classes {name: 'later' weight: 1}");
    EXPECT_EQ(site.Brief(), "c@ann d~ann a b");
    ASSERT_OK(site.list->Finish("ann", "d"));
    ASSERT_OK(site.list->Finish("ann", "c", "soon"));
    EXPECT_EQ(site.Finished().truth, (std::vector<uint8_t>{0, 2, 1}));
    EXPECT_CODE(site.list->Admit({.id = "f"}), kResourceExhausted);
    site.options.capacity = 3;
    site.Restart("");
    EXPECT_EQ(site.Brief(), "b a f");
  }
}

// The list, by the size that the journal had when it was so.
std::map<size_t, std::string> MakeHistory(Site& site) {
  std::map<size_t, std::string> history;
  for (int step = 0; history.size() < 14; ++step) {
    history[ReadBytes(site.journal()).size()] = site.Dump();
    RandomRequest(site, step, 0);
  }
  return history;
}

TEST_F(Recovery, NothingIsAcknowledgedBeforeItIsSynced) {
  for (int step = 0; step < 100; ++step) {
    RandomRequest(*this, step, step);
    if (Brief().empty()) continue;
    ASSERT_EQ(disk.synced_size, ReadBytes(journal()).size());
  }
  EXPECT_GT(disk.synced_size, 1000);
}

TEST_F(Recovery, AJournalCutAtAnyByteGivesAllItsWholeRecords) {
  const auto history = MakeHistory(*this);
  list = nullptr;
  const std::string whole = ReadBytes(journal());
  for (size_t cut = history.begin()->first; cut <= history.rbegin()->first;
       ++cut) {
    const auto& [size, dump] = *std::prev(history.upper_bound(cut));
    // A power cut can also leave the file longer than what reached it.
    const bool padded = cut % 2 == 0 && cut < size + 12;
    list = nullptr;
    warnings.clear();
    WriteBytes(journal(), whole.substr(0, cut) + std::string(padded * 99, 0));
    ASSERT_OK(Open()) << cut;
    ASSERT_EQ(Dump(), dump) << cut;
    ASSERT_EQ(Warned("torn"), cut != size || padded) << cut;
    ASSERT_EQ(ReadBytes(journal()), whole.substr(0, size));
  }
}

TEST_F(Recovery, DamageToAnyByteOfAnyRecordIsRefusedWithARemedy) {
  const auto history = MakeHistory(*this);
  list = nullptr;
  const std::string whole = ReadBytes(journal());
  for (size_t at = 0; at < history.rbegin()->first; ++at) {
    std::string damaged = whole;
    damaged[at] ^= 0x40;
    WriteBytes(journal(), damaged);
    const auto after = history.upper_bound(at);
    const size_t good = after == history.begin() ? 0 : std::prev(after)->first;
    const absl::Status status = Open();
    ASSERT_TRUE(absl::IsDataLoss(status)) << at << ": " << status;
    ASSERT_NE(status.message().find(absl::StrCat("truncate -s ", good, " ")),
              std::string::npos)
        << status;
    ASSERT_EQ(ReadBytes(journal()), damaged);
  }
}

TEST_F(Recovery, ALostFileIsRefusedUntilTheOperatorConsents) {
  options.snapshot_after_bytes = 0;
  Restart();
  const std::string empty_archive = ReadBytes(archive());
  Add("read", 0.5);
  ASSERT_OK(list->Finish("ann", "read", "urgent"));
  for (const char* id : {"a", "b", "c"}) Add(id, 0.5);
  list = nullptr;
  const std::string events = ReadBytes(journal());
  std::string cases = ReadBytes(archive());

  unlink(journal().c_str());
  EXPECT_CODE(Open(), kDataLoss);
  WriteBytes(journal(), "alphapoint journal 3\nmore");
  EXPECT_CODE(Open(), kFailedPrecondition);
  WriteBytes(journal(), "");
  Restart();
  EXPECT_EQ(Brief(), "");
  EXPECT_EQ(list->Find("read").value(), StudyState::kFinished);

  list = nullptr;
  WriteBytes(journal(), events);
  cases[cases.find("ann")] = 'A';
  WriteBytes(archive(), cases);
  Restart();
  EXPECT_CODE(list->Trace(), kDataLoss);
  list = nullptr;
  for (const std::string& wrong : {empty_archive, std::string(5000, 'x')}) {
    WriteBytes(archive(), wrong);
    EXPECT_CODE(Open(), kDataLoss);
  }
  unlink(archive().c_str());
  for (int i = 0; i < 2; ++i) EXPECT_CODE(Open(), kDataLoss);
  WriteBytes(archive(), "");
  for (int i = 0; i < 2; ++i) Restart();
  EXPECT_EQ(Brief(), "a b c");
  EXPECT_TRUE(Warned("1 finished cases are forgotten"));
}

TEST_F(Recovery, ASecondWorklistOnTheFolderIsRefused) {
  EXPECT_CODE(Worklist::Open(options), kFailedPrecondition);
  Add("a", 0.5);
  Restart();
  EXPECT_EQ(Brief(), "a");
}

TEST_F(Recovery, AFullOrFailingDiskChangesNothing) {
  Site sound;
  sound.Restart();
  int failures = 0;
  for (int step = 0; step < 300; ++step) {
    const std::string before = Dump();
    const std::string bytes = ReadBytes(journal());
    LimitFiles(step % 2 ? bytes.size() + step % 20 : RLIM_INFINITY);
    disk.fail_every = step % 2 ? 0 : 1;
    const std::string answer = RandomRequest(*this, step, step);
    disk.fail_every = 0;
    const std::string after = Dump();
    LimitFiles(RLIM_INFINITY);
    failures += answer.find(journal()) != std::string::npos;
    ASSERT_EQ(after, before);
    ASSERT_EQ(ReadBytes(journal()), bytes);
    ASSERT_EQ(RandomRequest(*this, step, step),
              RandomRequest(sound, step, step));
  }
  EXPECT_GT(failures, 100);
}

TEST_F(Recovery, OnAFullDiskTheListIsShownWithAnAlarmAndNotReadAgain) {
  Add("a", 0.5);
  ASSERT_OK(list->Next("ann"));
  LimitFiles(ReadBytes(journal()).size());
  Wait(121);  // Ann's release cannot be recorded, and that is no error.
  const std::string brief = Brief();
  const std::string alarms = Alarms();
  // Were the journal read for each refusal, this damage would be found.
  const std::string whole = ReadBytes(journal());
  std::fstream(journal()) << '?';
  int refused = 0;
  for (int i = 0; i < 5; ++i) {
    refused += absl::IsUnavailable(list->Admit({.id = "b"}).status());
  }
  const absl::Status swallowed =
      pacs::Hosting(*list).Together([](pacs::Batch& batch) {
        batch.PutNote("key", "value").IgnoreError();
        return absl::OkStatus();
      });
  std::fstream(journal()) << whole[0];
  LimitFiles(RLIM_INFINITY);
  EXPECT_EQ(brief, "a@ann");
  EXPECT_EQ(alarms, "disk");
  EXPECT_EQ(refused, 5);
  EXPECT_CODE(swallowed, kUnavailable);
  EXPECT_EQ(Alarms(), "");
  EXPECT_EQ(Brief(), "a");
  EXPECT_TRUE(Warned("alarm disk: ") && Warned("alarm disk has cleared"));
}

TEST_F(Recovery, AForkedChildIsRefusedAndLeavesTheFolderAlone) {
  Add("a", 0.5);
  const std::string before = ReadBytes(journal());
  const pid_t child = fork();
  ASSERT_GE(child, 0);
  if (child == 0) {
    const bool refused =
        absl::IsFailedPrecondition(list->Admit({.id = "b"}).status()) &&
        absl::IsFailedPrecondition(list->List().status()) &&
        absl::IsFailedPrecondition(list->Backup(options.directory + ".copy"));
    list = nullptr;
    _exit(refused && absl::IsFailedPrecondition(Open()) ? 0 : 1);
  }
  int status = 0;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  EXPECT_EQ(ReadBytes(journal()), before);
  Add("c", 0.1);
  Restart();
  EXPECT_EQ(Brief(), "a c");
}

TEST_F(Recovery, ABackupTakenUnderLoadHasAllThatWasAcknowledgedBeforeIt) {
  options.snapshot_after_bytes = 2000;
  Restart();
  std::atomic<int> finished = 0;
  std::jthread worker([&](const std::stop_token& stop) {
    for (int id = 0; !stop.stop_requested(); finished = ++id) {
      Add(std::to_string(id), 0.5);
      ASSERT_OK(list->Finish("ann", std::to_string(id), "routine"));
    }
  });
  for (int round = 1; round <= 8; ++round) {
    while (finished < round * 40) std::this_thread::yield();
    const size_t before = finished;
    Site copy;  // Its folder is there, and empty.
    ASSERT_OK(list->Backup(copy.options.directory));
    EXPECT_CODE(list->Backup(copy.options.directory), kFailedPrecondition);
    copy.Restart();
    const Log log = copy.Finished();
    ASSERT_GE(log.size(), before);
    for (size_t row = 0; row < log.size(); ++row) {
      ASSERT_EQ(log.Id(row), std::to_string(row));
    }
    EXPECT_LE(copy.list->List()->backlog, 1);
    EXPECT_FALSE(copy.Warned("torn"));
  }
}

TEST_F(Recovery, ABackupThatFailsLeavesNothing) {
  Add("a", 0.5);
  const std::string parent = options.directory + ".backups";
  LimitFiles(100);
  const absl::Status status = list->Backup(parent + "/monday");
  LimitFiles(RLIM_INFINITY);
  EXPECT_CODE(status, kUnavailable);
  EXPECT_TRUE(std::filesystem::is_empty(parent));
}

TEST_F(Recovery, ASnapshotThatFailsIsOnlyPutOff) {
  options.snapshot_after_bytes = 0;
  Restart();
  LimitFiles(4000);  // Room for events, but not for the archive.
  for (const char* id : {"a", "b", "c"}) {
    Add(id, 0.5);
    EXPECT_TRUE(list->Finish("ann", id, "urgent").ok());
  }
  LimitFiles(RLIM_INFINITY);
  EXPECT_TRUE(Warned("no snapshot for now"));
  for (const char* id : {"d", "e", "f"}) Add(id, 0.5);
  EXPECT_EQ(ReadBytes(journal()).find("urgent"), std::string::npos);
  Restart();
  EXPECT_EQ(Brief(), "d e f");
  EXPECT_EQ(Finished().id.bytes, "abc");
}

// What a process that is about to be killed has been told, by study.
struct Acknowledged {
  static constexpr int kCases = 1 << 20;
  std::atomic<int> count;
  struct {
    std::atomic<bool> admitted, scored, looked, finished;
    std::atomic<char> reader;
  } cases[kCases];
};

double ScoreOf(int id) { return id % 7 / 8.0; }

[[noreturn]] void WorkUntilKilled(Worklist& list, char name,
                                  Acknowledged& told) {
  const std::string reader(1, name);
  const auto must = [](const auto& answer) {
    if (!answer.ok()) _exit(1);
  };
  const auto note = [&](const absl::StatusOr<Advice>& advice) {
    must(advice);
    if (!advice->id.empty()) told.cases[std::stoi(advice->id)].reader = name;
    return advice->id;
  };
  for (;;) {
    const int id = told.count++;
    must(list.Admit({.id = std::to_string(id)}));
    told.cases[id].admitted = true;
    must(list.Score(std::to_string(id), ScoreOf(id)));
    told.cases[id].scored = true;
    if (id < 20) continue;  // Leaves a backlog.
    const std::string first = note(list.Next(reader));
    if (first.empty()) continue;
    const std::string hand = note(list.Look(reader, first, "routine"));
    told.cases[std::stoi(first)].looked = true;
    must(list.Finish(reader, hand, "routine"));
    told.cases[std::stoi(hand)].finished = true;
  }
}

TEST_F(Recovery, TwoHundredKillsLoseNoAcknowledgedEvent) {
  auto& told = *static_cast<Acknowledged*>(
      mmap(nullptr, sizeof(Acknowledged), PROT_READ | PROT_WRITE,
           MAP_SHARED | MAP_ANONYMOUS, -1, 0));
  options.snapshot_after_bytes = 4000;
  std::mt19937 random(2);
  std::set<int> unfinished;
  for (int kills = 0, seen = 0; kills < 200; ++kills) {
    list = nullptr;
    disk.real = kills % 2 == 0;
    const pid_t child = fork();
    ASSERT_GE(child, 0);
    if (child == 0) {
      if (!Open().ok()) _exit(1);
      for (const char name : {'a', 'b', 'c'}) {
        std::thread([&, name] { WorkUntilKilled(*list, name, told); }).detach();
      }
      WorkUntilKilled(*list, 'd', told);
    }
    // Most kills come under load; the rest may come during recovery.
    for (int i = 0; i < 10'000 && kills % 10 != 0 && told.count < seen + 8;
         ++i) {
      usleep(500);
    }
    usleep(random() % 8000);
    kill(child, SIGKILL);
    int status = 0;
    waitpid(child, &status, 0);
    ASSERT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) << status;

    disk.real = false;
    ASSERT_OK(Open());
    while (seen < told.count) unfinished.insert(seen++);
    const Listing listing = list->List().value();
    std::set<int> listed;
    for (const ListedStudy& each : listing.studies) {
      const int id = std::stoi(each.study.id);
      const auto& was = told.cases[id];
      ASSERT_FALSE(was.finished) << id;
      ASSERT_TRUE(!was.scored || each.score == ScoreOf(id)) << id;
      ASSERT_TRUE(!was.reader || each.reader[0] == was.reader) << id;
      ASSERT_TRUE(!was.looked || each.finding == "routine") << id;
      listed.insert(id);
    }
    for (const int id : unfinished) {
      if (listed.contains(id) || !told.cases[id].admitted) continue;
      ASSERT_EQ(list->Find(std::to_string(id)).value(), StudyState::kFinished);
    }
    unfinished = listed;
  }
  const Log log = Finished();
  std::multiset<int> finished;
  for (size_t i = 0; i < log.size(); ++i) finished.insert(std::stoi(log.Id(i)));
  for (int id = 0; id < told.count; ++id) {
    ASSERT_LE(finished.count(id), 1);
    ASSERT_TRUE(!told.cases[id].finished || finished.contains(id)) << id;
  }
  EXPECT_GT(finished.size(), 1000);
  munmap(&told, sizeof told);
}

// Every later release must open these files, which hold each kind of event.
TEST_F(Recovery, OpensTheGoldenFolderOfVersion1) {
  list = nullptr;
  WriteBytes(journal(), ReadBytes("tests/golden/journal_v1/journal"));
  WriteBytes(archive(), ReadBytes("tests/golden/journal_v1/archive"));
  options.capacity = 5;
  Wait(30);
  Restart();
  EXPECT_EQ(Dump(), R"(open 4: an earlier reader found it urgent
2|5|CT head|A2|r2|0|1|0.8|ann|routine|4|first in the list, with p = 0.80
3|4|CT head|A3|r3|0|2|0.5|ann||11|next case p = 0.50 is above β = 0.035
4|3|CT head|A4|r4|0|3|0.1|||0|
9|3|CT head|A9|r9|1|25|0.1|||0|
5|3|CT head|A5|r5|0|4|0.02|||0|
8|2|CT head|A8|r8|0|24|-1|||0|
)");
  EXPECT_EQ(list->Find("early").value(), StudyState::kExpected);
  const Log log = Finished();
  EXPECT_EQ(log.id.bytes, "16");
  EXPECT_EQ(log.read, (std::vector<int64_t>{600'000'000, 180'000'000}));
  EXPECT_EQ(log.truth, (std::vector<uint8_t>{0, 1}));
  EXPECT_FALSE(Warned("torn"));

  // It is now of version 2, and its old cases take the new calls.
  EXPECT_TRUE(ReadBytes(journal()).starts_with("alphapoint journal 2\n"));
  const std::string dump = Dump();
  Restart();
  EXPECT_EQ(Dump(), dump);
  EXPECT_EQ(Story("1"), "arrive score open:ann finish:ann");
  ASSERT_OK(list->Reopen("1"));
  ASSERT_OK(list->Score("A5", 0.95));
  Archive();
  EXPECT_EQ(Brief(), "2~ann 3@ann 4 9 5 1 8?");
  EXPECT_EQ(Finished().id.bytes, "6");
}

TEST_F(Recovery, OpensTheGoldenFolderOfVersion2) {
  list = nullptr;
  WriteBytes(journal(), ReadBytes("tests/golden/journal_v2/journal"));
  WriteBytes(archive(), ReadBytes("tests/golden/journal_v2/archive"));
  Wait(97);
  Restart("levels {name: 'ED' weight: 8} levels {name: 'OP' weight: 1}");
  EXPECT_EQ(Brief(), "6~ann 7@ann 8 3 4");
  EXPECT_EQ(Alarms(), "late_flag:2 unmatched_result:early");
  EXPECT_EQ(list->List("ann")->reader_sections.at(0), "neuro");
  EXPECT_EQ(list->Describe("1.2.8")->score, 0.3);
  EXPECT_EQ(list->Describe("prior")->why_ended, "too old");
  EXPECT_EQ(Story("A2"), "arrive close:ris score:spine");
  EXPECT_EQ(Story("r3"), "arrive cancel:desk reopen:ann");
  EXPECT_EQ(Story("4"), "arrive open:bo release:clock");
  EXPECT_EQ(Story("5"),
            "arrive order:ward open:bo take_over:cy open:cy finish:cy");
  Together([](pacs::Batch& batch) {
    EXPECT_EQ(*batch.ScanNotes(""),
              (std::vector<std::pair<std::string, std::string>>{
                  {"kept", "in the archive"}, {"new", "in the journal"}}));
  });
  const Log log = Finished();
  EXPECT_EQ(log.id.bytes, "125");
  EXPECT_EQ(log.read,
            (std::vector<int64_t>{600'000'000, kNoTime, 180'000'000}));
  // It arrived while the clock was a year ahead, in the last call before the
  // clock came back. The next call was in minute 16.
  EXPECT_EQ(Micros{log.arrival[2]} - kStart, Micros::Minutes(16));
  EXPECT_EQ(log.level[2] + "/" + log.section[2], "ED/body");
}

// An upgrade changes the archive and then the journal, and may stop between.
TEST_F(Recovery, AnUpgradeThatWasCutShortIsTakenUpAgain) {
  const std::string old = ReadBytes("tests/golden/journal_v1/journal");
  list = nullptr;
  WriteBytes(journal(), old);
  WriteBytes(archive(), ReadBytes("tests/golden/journal_v1/archive"));
  Wait(5000);  // Who holds what is kept, though they gave no sign of life.
  Restart();
  const std::string dump = Dump();
  EXPECT_TRUE(Brief().starts_with("2~ann 3@ann"));
  list = nullptr;
  WriteBytes(journal(), old);
  Restart();
  EXPECT_EQ(Dump(), dump);
  EXPECT_EQ(Finished().id.bytes, "16");
}

}  // namespace
}  // namespace alphapoint
