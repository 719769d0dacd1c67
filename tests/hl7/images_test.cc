// The feed beside a host whose images admit the cases, as in Orthanc. It runs
// the feed's threads, and sends the feed's own tiers to a second feed, so that
// the sanitizers see them.

#include <chrono>
#include <filesystem>
#include <fstream>
#include <functional>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "hl7/timestamp.h"
#include "pacs/feed/courier.h"
#include "pacs/feed/feed.h"
#include "pacs/hosting.h"

namespace alphapoint::feed {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

bool Eventually(const std::function<bool()>& holds) {
  for (int tries = 0; tries < 6000 && !holds(); ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return holds();
}

std::unique_ptr<Worklist> OpenList(const std::string& name) {
  const std::string folder = testing::TempDir() + name;
  std::filesystem::remove_all(folder);
  std::ofstream(folder + ".textproto")
      << "devices { name: 'bleed' hl7_sender: 'AI' hl7_code: 'ICH' }"
         "hl7 { images_minutes: 0.001 }";
  return Worklist::Open({.directory = folder,
                         .config_path = folder + ".textproto",
                         .warn = [](const std::string&) {}})
      .value();
}

double Metric(const Feed& feed, const std::string& name) {
  for (const auto& [each, value] : feed.Metrics()) {
    if (each == name) return value;
  }
  return -1;
}

class Images : public testing::Test {
 protected:
  void Start(const std::string& notify = "") {
    feed_ = Feed::Start(*list_,
                        {.listen = "0", .notify = notify, .images_admit = true})
                .value();
  }

  void Send(const std::string& sender, const std::string& type,
            const std::string& body) {
    const std::string id = absl::StrCat(++sent_);
    const std::string time = hl7::FormatTime(start_ + sent_ * 1'000'000);
    Courier courier(Endpoint::Parse(feed_->address(), "feed").value(),
                    std::chrono::seconds(60), -1);
    EXPECT_TRUE(courier
                    .Send(absl::StrCat("MSH|^~\\&|", sender, "||||", time, "||",
                                       type, "|", id, "|P|2.5\r", body),
                          id)
                    .value());
  }

  void Order(const std::string& accession, const std::string& control,
             const std::string& more = "") {
    Send("RIS", "ORM^O01",
         "ORC|" + control + "\rOBR|1||" + accession + "|^CT head|S\r" + more);
  }

  void Store(const std::string& uid, const std::string& accession) {
    EXPECT_TRUE(
        pacs::Hosting(*list_)
            .Together([&](pacs::Batch& batch) {
              return batch.Admit({.id = uid, .label = accession}).status();
            })
            .ok());
  }

  ListedStudy Case(const std::string& uid) {
    return list_->Describe(uid).value();
  }

  std::vector<std::string> Alarms() {
    const Listing listing = list_->List().value();
    std::vector<std::string> kinds;
    kinds.reserve(listing.alarms.size());
    for (const Alarm& alarm : listing.alarms) kinds.push_back(alarm.kind);
    return kinds;
  }

  const int64_t start_ = pacs::SystemTime().count - 600'000'000;
  int64_t sent_ = 0;
  std::unique_ptr<Worklist> list_ = OpenList("list");
  std::unique_ptr<Feed> feed_;
};

TEST_F(Images, JoinOrdersAndResultsWhicheverComesFirst) {
  Start();
  Order("A", "SC||||CM", "ZDS|1.1");
  Send("AI", "ORU^R01", "OBR|1||A\rOBX|1|NM|ICH||0.25");
  EXPECT_EQ(list_->List()->backlog, 0);
  EXPECT_TRUE(Eventually([&] { return !Alarms().empty(); }));
  EXPECT_THAT(Alarms(), ElementsAre("no_images"));

  Store("1.1", "");  // Only its UID finds the order, and so the result.
  EXPECT_TRUE(Case("1.1").study.stat);
  EXPECT_EQ(Case("1.1").score, 0.25);
  EXPECT_THAT(Alarms(), IsEmpty());

  Store("1.2", "B");
  Store("1.3", "B");
  Order("B", "NW");
  EXPECT_EQ(Case("1.2").study.procedure, "CT head");
  Send("RIS", "ORU^R01", "OBR|1||B" + std::string(22, '|') + "F");
  EXPECT_TRUE(Case("1.2").closed && Case("1.3").closed);
  EXPECT_EQ(list_->List()->backlog, 1);
}

TEST_F(Images, OfACancelledOrderAreNamedInAnAlarm) {
  Start();
  Order("A", "CA");
  Store("1.1", "A");
  EXPECT_EQ(Case("1.1").state, StudyState::kCancelled);
  EXPECT_THAT(Alarms(), ElementsAre("cancelled_with_images"));
  Order("A", "NW");
  EXPECT_EQ(Case("1.1").state, StudyState::kWaiting);
  EXPECT_THAT(Alarms(), IsEmpty());
}

TEST_F(Images, ThatComeAfterTheirReportAreNamedInAnAlarm) {
  Start();
  Order("A", "NW");
  Send("RIS", "ORU^R01", "OBR|1||A" + std::string(22, '|') + "F");
  Store("1.1", "A");
  EXPECT_TRUE(Case("1.1").closed);
  EXPECT_THAT(Alarms(), ElementsAre("reported_before_images"));
}

TEST_F(Images, ThatCameWithNoFeedAreJoinedAtItsStart) {
  Start();
  Order("A", "NW");
  feed_.reset();
  Store("1.1", "A");
  EXPECT_FALSE(Case("1.1").study.stat);

  const std::unique_ptr<Worklist> other = OpenList("other");
  const auto receiver = Feed::Start(*other, {.listen = "0"}).value();
  Start(receiver->address());
  EXPECT_TRUE(Case("1.1").study.stat);
  EXPECT_TRUE(Eventually(
      [&] { return Metric(*feed_, "alphapoint_notify_sent_total") == 1; }));
  EXPECT_EQ(Metric(*receiver, "alphapoint_hl7_passed_over_total"), 1);
  feed_.reset();
}

}  // namespace
}  // namespace alphapoint::feed
