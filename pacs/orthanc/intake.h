// Keeps the worklist in step with the studies that Orthanc holds.
//
// Orthanc's change callback must not call Orthanc, so it only leaves a job for
// one worker. Jobs die with the process; a scan at each start makes up for it.
// A job that fails is tried again, and is the cause of an alarm meanwhile.

#ifndef ALPHAPOINT_PACS_ORTHANC_INTAKE_H_
#define ALPHAPOINT_PACS_ORTHANC_INTAKE_H_

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <utility>

#include "absl/status/status.h"
#include "pacs/orthanc/arrivals.h"
#include "pacs/orthanc/departures.h"
#include "pacs/orthanc/options.h"
#include "pacs/orthanc/server.h"
#include "pacs/worklist.h"

namespace alphapoint::orthanc {

class Intake {
 public:
  Intake(const Server& server, Worklist& worklist, const Options& options);
  ~Intake() { Stop(); }

  // Orthanc answers the worker only between its start and stop events.
  void Start();
  void Stop();

  // These take Orthanc's own ids.
  void InstanceStored(const std::string& id);
  void StudyDeleted(const std::string& id);
  bool IsArriving(const std::string& study);

  // Jobs that are not done yet.
  size_t pending();

 private:
  using Clock = std::chrono::steady_clock;

  struct Job {
    enum class Kind { kReview, kDeletion, kScan, kAudit };
    Kind kind = Kind::kScan;
    std::string study;  // For news, empty until it has been looked up.
    std::optional<News> news;
    Micros deleted;

    // Of the attempts that failed.
    int failures = 0;
    std::string error;
    Findings findings;
  };
  using AlarmKey = std::pair<std::string, std::string>;  // Kind and subject.

  void Add(Job job);
  void Work();
  std::optional<Job> TakeJob();
  void Postpone(Job job, const absl::Status& why);
  absl::Status Do(Job& job);
  absl::Status Review(Job& job);
  absl::Status Scan();
  void KeepUp();
  std::map<AlarmKey, std::string> WantedAlarms();

  const Server& server_;
  Worklist& worklist_;
  const Options& options_;
  std::thread worker_;

  // Only the worker uses these.
  const Arrivals arrivals_;
  Departures departures_;
  std::map<AlarmKey, std::string> alarms_;
  size_t before_since_ = 0;
  Clock::time_point audit_at_;

  std::mutex mutex_;  // Guards all below.
  std::condition_variable changed_;
  std::deque<Job> news_;
  std::deque<Job> chores_;  // Done while there is no news.
  // Jobs that the list could not take. They share one pause, since whatever
  // stops one of them stops the rest.
  std::deque<Job> unrecorded_;
  Clock::time_point unrecorded_at_;
  // Jobs in which Orthanc failed, by when to try each again.
  std::multimap<Clock::time_point, Job> unread_;
  std::map<std::string, Micros> last_image_;  // Of studies that are arriving.
  bool busy_ = false;
  bool stopping_ = false;
};

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_INTAKE_H_
