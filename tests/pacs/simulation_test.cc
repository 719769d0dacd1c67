// Two seeded simulations. One holds the list against a naive model through days
// of faults. The other holds it against a replay of the same cases.
//
// For a longer run of the first, set ALPHAPOINT_SEEDS to the number of seeds.

#include <sys/resource.h>

#include <algorithm>
#include <cstdlib>
#include <map>
#include <random>
#include <set>

#include "absl/strings/str_cat.h"
#include "google/protobuf/text_format.h"
#include "replay/sim/prepare.h"
#include "replay/sim/simulate.h"
#include "tests/pacs/fixture.h"

namespace alphapoint {
namespace {

// The rule: a study leaves the list only by a deliberate act that is recorded,
// and that can be undone. What the list cannot resolve, it shows as an alarm.
class Days : public Site {
 public:
  explicit Days(uint32_t seed) : random_(seed) {
    options.capacity = 12;
    options.snapshot_after_bytes = 3000;
    Restart("levels {name: 'ED' weight: 8} levels {name: 'OP' weight: 1}");
    EXPECT_TRUE(list->SetSections("bo", {"body"}).ok());
  }

  void Step(int step) {
    Wait(random_() % 8);
    Fault();
    const std::string id = std::to_string(step / 6 + random_() % 12);
    const bool full = random_() % 15 == 0;
    LimitFiles(full ? ReadBytes(journal()).size() : RLIM_INFINITY);
    const absl::Status status = Act(id, cases_[id]);
    const std::string alarms = Alarms();
    LimitFiles(RLIM_INFINITY);
    if (absl::IsUnavailable(status)) {
      ASSERT_TRUE(full) << status;
      ASSERT_NE(alarms.find("disk"), std::string::npos);
      ++seen["full disk"];
    }
    ASSERT_FALSE(absl::IsInternal(status) || absl::IsDataLoss(status))
        << status;
    Check(step % 100 == 99 ? 0 : step / 6);
  }

  std::map<std::string, int> seen;

 private:
  // All that has been acknowledged of one study.
  struct Known {
    bool arrived = false;
    Micros true_arrival;
    std::string ended;  // Its last act and who did it, if it is off the list.
    std::map<std::string, double> scores;
  };

  void Fault() {
    const uint32_t pick = random_() % 200;
    if (pick < 6) {
      Restart();
    } else if (pick < 10) {
      // A kill leaves the files as they are now.
      const std::string events = ReadBytes(journal());
      list = nullptr;
      WriteBytes(journal(), events + "a torn record");
      Restart();
    } else if (pick < 12) {
      const std::string copy = options.directory + "+";
      ASSERT_OK(list->Backup(copy));
      options.directory = copy;
      Restart();
    } else if (pick < 14) {
      ASSERT_OK(list->Tick());
      skew_ = skew_.count == 0 ? kYear : Micros{};
      now = skew_.count == 0 ? now - kYear : now + kYear;
      ASSERT_NE(Alarms().find("clock"), std::string::npos);
      ++seen["clock"];
    }
  }

  absl::Status Act(const std::string& id, Known& known) {
    const std::string reader = random_() % 2 ? "ann" : "bo";
    const std::string name = random_() % 2 ? id : "A" + id;
    const Study study = {.id = id,
                         .label = "A" + id,
                         .level = random_() % 9 ? "OP" : "odd",
                         .section = random_() % 2 ? "neuro" : ""};
    const bool listed = known.arrived && known.ended.empty();
    // Notes an act that was acknowledged, where it must have had its effect.
    const auto noted = [&](absl::Status status, bool effect, std::string act) {
      if (effect && (status.ok() || absl::IsResourceExhausted(status))) {
        if (!known.arrived) known.true_arrival = now - skew_;
        known.arrived = true;
        ++seen[act.substr(0, act.find(':'))];
        known.ended = std::move(act);
      }
      return status;
    };
    const auto hosted = [&](auto request) {
      return pacs::Hosting(*list).Together(
          [&](pacs::Batch& batch) { return request(batch).status(); });
    };
    switch (random_() % 16) {
      case 0:
        return noted(hosted([&](pacs::Batch& batch) {
                       return batch.KeepOut(study, {"rule", "a prior"});
                     }),
                     !known.arrived, "keep_out:rule");
      case 1:
        return noted(list->Cancel(id, reader).status(), listed,
                     "cancel:" + reader);
      case 2:
        return noted(list->Close(name, "", "", "ris"),
                     !known.ended.starts_with("finish"), "close:ris");
      case 3:
      case 4:
        return noted(list->Finish(reader, id, "routine"), listed,
                     "finish:" + reader);
      case 5:
        seen["reopen"] += !known.ended.empty();
        return noted(list->Reopen(name, reader).status(), true, "");
      case 6:
      case 7:
        return Score(known.arrived ? id : "A" + id, known);
      case 8:
        return list->Next(reader).status();
      case 9:
        return list->TakeOver(reader, id).status();
      case 10:
        return list->Look(reader, id, "routine").status();
      case 11:
        return listed ? list->Order(name, {.stat = random_() % 2}).status()
                      : list->Leave(reader);
      default:
        // An offer admits a study that was kept out, which is a new arrival.
        if (known.ended.starts_with("keep_out")) return absl::OkStatus();
        return noted(
            hosted([&](pacs::Batch& batch) { return batch.Admit(study); }),
            !known.arrived, "");
    }
  }

  absl::Status Score(const std::string& name, Known& known) {
    const char* device = random_() % 2 ? "bleed" : "spine";
    const double score = random_() % 1000 / 1000.0;
    absl::Status status = list->Score(name, score, device).status();
    if (status.ok()) known.scores[device] = score;
    return status;
  }

  void Check(int from) {
    const Listing listing = list->List().value();
    std::map<std::string, const ListedStudy*> listed;
    for (const ListedStudy& each : listing.studies) {
      ASSERT_TRUE(listed.emplace(each.study.id, &each).second);
      ASSERT_TRUE(cases_[each.study.id].arrived);
    }
    const std::string alarms = Alarms() + " ";
    for (const auto& [id, known] : cases_) {
      SCOPED_TRACE("study " + id);
      ASSERT_EQ(listed.contains(id), known.arrived && known.ended.empty());
      if (listed.contains(id)) {
        CheckListed(*listed[id], known);
      } else if (!known.arrived) {
        const bool flagged = std::ranges::any_of(
            known.scores, [](const auto& each) { return each.second >= 0.5; });
        ASSERT_TRUE(!flagged || alarms.find("unmatched_result:A" + id + " ") !=
                                    std::string::npos);
      } else if (std::stoi(id) >= from) {
        // Nothing but results may follow the act that took it off the list.
        const std::string story = Story(id);
        const size_t at = story.rfind(known.ended);
        ASSERT_NE(at, std::string::npos) << story;
        ASSERT_EQ(story.find("reopen", at), std::string::npos) << story;
      }
    }
  }

  void CheckListed(const ListedStudy& listed, const Known& known) const {
    // While the clock is wrong, so are the ages of those who came before.
    if (skew_.count == 0) {
      EXPECT_EQ(listed.study.arrived.count, known.true_arrival.count);
    }
    std::map<std::string, double> scores;
    for (const DeviceResult& each : listed.results) {
      scores[each.device] = each.score.value_or(-1);
    }
    EXPECT_EQ(scores, known.scores);
    // The scheduler has them too: a device's "no" takes nothing from a "yes".
    if (listed.probability && listed.score) {
      EXPECT_GE(*listed.probability, *listed.score - 1e-9);
    }
  }

  static constexpr Micros kYear = Micros::Minutes(365 * 24 * 60);

  std::mt19937 random_;
  std::map<std::string, Known> cases_;
  Micros skew_;  // How far the clock is ahead.
};

TEST(Simulation, NoStudyLeavesTheListButByARecordedAct) {
  const char* asked = std::getenv("ALPHAPOINT_SEEDS");
  std::map<std::string, int> seen;
  for (int seed = 1; seed <= (asked ? std::stoi(asked) : 3); ++seed) {
    Days days(seed);
    for (int step = 0; step < 800; ++step) {
      days.Step(step);
      ASSERT_FALSE(testing::Test::HasFailure())
          << "seed " << seed << ", step " << step;
    }
    for (const auto& [what, count] : days.seen) seen[what] += count;
  }
  for (const char* what : {"finish", "close", "cancel", "keep_out", "reopen",
                           "full disk", "clock"}) {
    EXPECT_GT(seen[what], 10) << what;
  }
}

// Two sections, three levels and two devices whose results come late.
Log BusyDay(size_t cases) {
  std::mt19937 random(7);
  Log log = {.dated = true, .devices = {{.name = "bleed"}, {.name = "spine"}}};
  log.section.names = {"neuro", "body", ""};
  log.level.names = {"ED", "IP", "OP"};
  int64_t time = Site::kStart.count;
  for (size_t i = 0; i < cases; ++i) {
    const bool urgent = random() % 6 == 0;
    log.arrival.push_back(time += random() % 360'000'000);
    log.read.push_back((60 + random() % 1100) * 1'000'000);
    log.truth.push_back(!urgent);
    log.stat.push_back(random() % 30 == 0);
    log.section.index.push_back(random() % 3);
    log.level.index.push_back(random() % 3);
    for (DeviceColumns& device : log.devices) {
      const double score = (random() % 600 + (urgent ? 400 : 0)) / 1000.0;
      device.score.push_back(random() % 3 ? score : kNoNumber);
      device.scored_at.push_back(time + random() % 600'000'000);
    }
  }
  return log;
}

// Readers who work through a log as the live list tells them.
class LiveDay : public Site {
 public:
  explicit LiveDay(const Log& log) : log_(log), done_(log.size()) {
    options.absent_after = kMaxTime;
    options.snapshot_after_bytes = 20'000;
    for (size_t i = 0; i < log.size(); ++i) {
      news_.emplace(log.arrival[i], std::pair(i, nullptr));
      for (const DeviceColumns& device : log.devices) {
        if (device.score[i] >= 0) {
          news_.emplace(device.scored_at[i], std::pair(i, &device));
        }
      }
    }
  }

  // When each case is finished.
  std::vector<int64_t> Run() {
    std::vector<int64_t> finish(log_.size());
    for (int instant = 0; NextInstant(); ++instant) {
      if (instant % 97 == 0) Restart();
      for (; !news_.empty() && news_.begin()->first == now.count;
           news_.erase(news_.begin())) {
        Tell(news_.begin()->second.first, news_.begin()->second.second);
      }
      for (Reader& reader : readers_) {
        if (reader.hand < 0 || done_[reader.hand] < log_.read[reader.hand]) {
          continue;
        }
        EXPECT_TRUE(list->Finish(reader.name, log_.Id(reader.hand)).ok());
        finish[std::exchange(reader.hand, -1)] = now.count;
      }
      for (Reader& reader : readers_) {
        if (reader.hand < 0) Follow(reader, list->Next(reader.name).value());
      }
      for (Reader& reader : readers_) {
        if (reader.until != now.count || reader.hand < 0) continue;
        const std::string& truth = log_.class_names[log_.truth[reader.hand]];
        Follow(reader,
               list->Look(reader.name, log_.Id(reader.hand), truth).value());
      }
    }
    return finish;
  }

 private:
  struct Reader {
    const char* name;
    int hand = -1;
    int64_t until = 0;  // The look or the finish.
  };

  bool NextInstant() {
    int64_t next = news_.empty() ? INT64_MAX : news_.begin()->first;
    for (const Reader& reader : readers_) {
      if (reader.hand >= 0) next = std::min(next, reader.until);
    }
    if (next == INT64_MAX) return false;
    for (const Reader& reader : readers_) {
      if (reader.hand >= 0) done_[reader.hand] += next - now.count;
    }
    now = {next};
    return true;
  }

  void Tell(size_t i, const DeviceColumns* device) {
    ASSERT_OK(device ? list->Score(log_.Id(i), device->score[i], device->name)
                     : list->Admit({.id = log_.Id(i),
                                    .stat = log_.stat[i] != 0,
                                    .level = log_.level[i],
                                    .section = log_.section[i]}));
  }

  void Follow(Reader& reader, const Advice& advice) {
    if (advice.action == Action::kIdle) return;
    const int i = reader.hand = std::stoi(advice.id) - 1;
    const int64_t look = log_.read[i] / 5 * 2;
    reader.until =
        now.count - done_[i] + (done_[i] < look ? look : log_.read[i]);
  }

  const Log& log_;
  std::multimap<int64_t, std::pair<size_t, const DeviceColumns*>> news_;
  std::vector<int64_t> done_;
  Reader readers_[3] = {{"ann"}, {"bo"}, {"cy"}};
};

TEST(Simulation, TheSameEventsGiveTheSameOrderLiveAndInAReplay) {
  const Log log = BusyDay(300);
  const std::string roster = testing::TempDir() + "roster.csv";
  WriteBytes(roster, "reader,sections\nann,neuro\nbo,body\ncy,\n");
  std::set<std::vector<int64_t>> orders;
  for (const auto& [policy, protocol] : {std::pair{"fifo", "combined"},
                                         {"priority", "combined"},
                                         {"priority", "pooled"},
                                         {"priority", "ranked"},
                                         {"beta", "combined"}}) {
    SCOPED_TRACE(absl::StrCat(policy, ", ", protocol));
    Settings settings;
    ASSERT_TRUE(google::protobuf::TextFormat::ParseFromString(
        "levels {name: 'ED' weight: 8 target_minutes: 20} "
        "levels {name: 'IP' weight: 3 target_minutes: 40} "
        "levels {name: 'OP' weight: 2 target_minutes: 60}",
        &settings));
    settings.set_roster(roster);
    settings.set_protocol(protocol);
    const Scenario scenario = Prepare(log, settings).value();
    const Schedule replayed =
        Simulate(scenario, StrategyNamed(policy).value()).value();

    Settings fitted = scenario.settings;
    fitted.set_policy(policy);
    LiveDay live(log);
    live.Restart(fitted.DebugString().c_str());
    ASSERT_OK(live.list->SetSections("ann", {"neuro"}));
    ASSERT_OK(live.list->SetSections("bo", {"body"}));
    EXPECT_EQ(live.Run(), replayed.finish);
    orders.insert(replayed.finish);

    // The list's own trace replays to the same, too.
    EXPECT_EQ(Simulate(Prepare(live.Finished(), fitted).value(),
                       StrategyNamed(policy).value())
                  ->finish,
              replayed.finish);
  }
  EXPECT_EQ(orders.size(), 5);
}

}  // namespace
}  // namespace alphapoint
