// Keeps the worklist in step with the studies that Orthanc holds.
//
// Orthanc's change callback must not call Orthanc, so it only leaves a note for
// one worker. Notes die with the process; a scan at each start makes up for it.

#ifndef ALPHAPOINT_PACS_ORTHANC_INTAKE_H_
#define ALPHAPOINT_PACS_ORTHANC_INTAKE_H_

#include <orthanc/OrthancCPlugin.h>

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "nlohmann/json_fwd.hpp"
#include "pacs/worklist.h"

namespace alphapoint::orthanc {

class Intake {
 public:
  // The scan passes over studies last changed before `since`, as YYYYMMDD.
  Intake(OrthancPluginContext* context, Worklist& worklist, std::string since)
      : context_(context), worklist_(worklist), since_(std::move(since)) {}
  ~Intake() { Stop(); }

  // Orthanc answers the worker only between its start and stop events.
  void Start();
  void Stop();

  // These take Orthanc's own ids.
  void InstanceStored(const std::string& id);
  void StudyDeleted(const std::string& id);

  // Notes that are not dealt with yet.
  size_t pending();

 private:
  struct Job {
    enum class Kind { kInstance, kDeletions, kScan, kStudy };
    Kind kind = Kind::kScan;
    std::vector<std::string> ids;
    Micros time;
  };

  void Work();
  absl::Status Do(const Job& job);
  absl::Status Scan();
  absl::Status OfferInstance(const std::string& id, Micros time);
  absl::Status OfferStudy(const std::string& id);
  absl::Status Offer(const nlohmann::json& study,
                     const std::vector<std::string>& instances, Micros time);
  absl::Status CancelDeleted(const std::vector<std::string>* among);

  // A GET, or a POST if there is a body. kNotFound where it has been deleted.
  absl::StatusOr<std::string> Fetch(const std::string& path,
                                    const std::string& body = "");
  absl::StatusOr<nlohmann::json> FetchJson(const std::string& path,
                                           const std::string& body = "");

  OrthancPluginContext* const context_;
  Worklist& worklist_;
  const std::string since_;
  std::thread worker_;

  std::mutex mutex_;  // Guards all below.
  std::condition_variable changed_;
  std::deque<Job> news_;
  std::deque<Job> chores_;  // Done while there is no news.
  std::deque<Job> failed_;  // Become chores after a pause.
  bool busy_ = false;
  bool stopping_ = false;
};

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_INTAKE_H_
