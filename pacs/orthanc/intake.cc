#include "pacs/orthanc/intake.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "base/status.h"
#include "nlohmann/json.hpp"
#include "pacs/guard.h"

namespace alphapoint::orthanc {
namespace {

using nlohmann::json;

constexpr auto kRetryPause = std::chrono::seconds(2);

// Empty where the key is missing or is not text.
std::string TextAt(const json& object, const char* key) {
  const auto found = object.find(key);
  if (found == object.end() || !found->is_string()) return "";
  return std::string(absl::StripAsciiWhitespace(found->get<std::string>()));
}

// RequestedProcedurePriority, which modalities may also copy from their
// worklist into the RequestAttributesSequence; or the retired StudyPriorityID.
bool SaysStat(const json& tags) {
  const auto says = [](const json& item) {
    return absl::EqualsIgnoreCase(TextAt(item, "0040,1003"), "STAT") ||
           absl::EqualsIgnoreCase(TextAt(item, "0032,000c"), "STAT");
  };
  const auto requests = tags.find("0040,0275");
  return says(tags) || (requests != tags.end() &&
                        std::any_of(requests->begin(), requests->end(), says));
}

}  // namespace

void Intake::Start() {
  const std::lock_guard lock(mutex_);
  chores_.push_back({Job::Kind::kScan});
  worker_ = std::thread(&Intake::Work, this);
}

void Intake::Stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  if (worker_.joinable()) worker_.join();
}

void Intake::InstanceStored(const std::string& id) {
  const std::lock_guard lock(mutex_);
  news_.push_back(
      {Job::Kind::kInstance, {id}, {absl::ToUnixMicros(absl::Now())}});
  changed_.notify_one();
}

void Intake::StudyDeleted(const std::string& id) {
  const std::lock_guard lock(mutex_);
  if (news_.empty() || news_.back().kind != Job::Kind::kDeletions) {
    news_.push_back({Job::Kind::kDeletions});
  }
  news_.back().ids.push_back(id);
  changed_.notify_one();
}

size_t Intake::pending() {
  const std::lock_guard lock(mutex_);
  return news_.size() + chores_.size() + failed_.size() + busy_;
}

void Intake::Work() {
  std::unique_lock lock(mutex_);
  auto retry_at = std::chrono::steady_clock::now();
  while (!stopping_) {
    if (chores_.empty() && std::chrono::steady_clock::now() >= retry_at) {
      chores_.swap(failed_);
    }
    std::deque<Job>& jobs = news_.empty() ? chores_ : news_;
    if (jobs.empty()) {
      changed_.wait_for(lock, kRetryPause);
      continue;
    }
    Job job = std::move(jobs.front());
    jobs.pop_front();
    busy_ = true;
    lock.unlock();
    const absl::Status status = pacs::Guard([&] { return Do(job); });
    lock.lock();
    busy_ = false;
    // A study that is refused for want of room is the worklist's to keep.
    if (status.ok() || absl::IsNotFound(status) ||
        absl::IsResourceExhausted(status)) {
      continue;
    }
    pacs::Guard([&] {
      if (failed_.empty()) {
        retry_at = std::chrono::steady_clock::now() + kRetryPause;
        const std::string text = absl::StrCat(
            "Alphapoint is behind, and will try again: ", status.message());
        OrthancPluginLogError(context_, text.c_str());
      }
      failed_.push_back(std::move(job));
      return absl::OkStatus();
    }).IgnoreError();
  }
}

absl::Status Intake::Do(const Job& job) {
  switch (job.kind) {
    case Job::Kind::kInstance:
      return OfferInstance(job.ids[0], job.time);
    case Job::Kind::kDeletions:
      return CancelDeleted(&job.ids);
    case Job::Kind::kStudy:
      return OfferStudy(job.ids[0]);
    default:
      return Scan();
  }
}

absl::Status Intake::Scan() {
  AP_RETURN_IF_ERROR(CancelDeleted(nullptr));
  AP_ASSIGN_OR_RETURN(const json ids, FetchJson("/studies"));
  const std::lock_guard lock(mutex_);
  for (const json& id : ids) {
    chores_.push_back({Job::Kind::kStudy, {id.get<std::string>()}});
  }
  return absl::OkStatus();
}

absl::Status Intake::OfferInstance(const std::string& id, Micros time) {
  AP_ASSIGN_OR_RETURN(const json study,
                      FetchJson("/instances/" + id + "/study"));
  return Offer(study, {id}, time);
}

// Goes by one instance of each series.
absl::Status Intake::OfferStudy(const std::string& id) {
  AP_ASSIGN_OR_RETURN(const json study, FetchJson("/studies/" + id));
  if (TextAt(study, "LastUpdate") < since_) return absl::OkStatus();
  const absl::StatusOr<StudyState> state =
      worklist_.Find(TextAt(study.at("MainDicomTags"), "StudyInstanceUID"));
  if (state.ok() && *state == StudyState::kFinished) return absl::OkStatus();
  AP_ASSIGN_OR_RETURN(const json all, FetchJson("/studies/" + id + "/series"));
  std::vector<std::string> instances;
  absl::Time first = absl::Now();
  for (const json& series : all) {
    if (series.at("Instances").empty()) continue;
    instances.push_back(series["Instances"][0].get<std::string>());
    const std::string received =
        Fetch("/instances/" + instances.back() + "/metadata/ReceptionDate")
            .value_or("");
    absl::Time time;
    if (absl::ParseTime("%E4Y%m%dT%H%M%S", received, &time, nullptr)) {
      first = std::clamp(time, absl::UnixEpoch(), first);
    }
  }
  return Offer(study, instances, {absl::ToUnixMicros(first)});
}

absl::Status Intake::Offer(const json& study,
                           const std::vector<std::string>& instances,
                           Micros time) {
  const json& summary = study.at("MainDicomTags");
  Study offer = {.id = TextAt(summary, "StudyInstanceUID"),
                 .procedure = TextAt(summary, "StudyDescription"),
                 .label = TextAt(summary, "AccessionNumber"),
                 .reference = TextAt(study, "ID"),
                 .arrived = time};
  if (offer.procedure.empty()) {
    offer.procedure = TextAt(summary, "RequestedProcedureDescription");
  }
  // Neither a malformed UID nor an unreadable image keeps a study off the list.
  const absl::StatusOr<StudyState> state = worklist_.Find(offer.id);
  if (absl::IsInvalidArgument(state.status())) offer.id = offer.reference;
  if (state.ok() && *state == StudyState::kFinished) return absl::OkStatus();
  for (const std::string& instance : instances) {
    const auto tags = FetchJson("/instances/" + instance + "/tags?short");
    offer.stat = offer.stat || (tags.ok() && SaysStat(*tags));
  }
  return worklist_.Admit(offer).status();
}

// Checks the listed studies that `among` names, or all.
absl::Status Intake::CancelDeleted(const std::vector<std::string>* among) {
  AP_ASSIGN_OR_RETURN(Listing listing, worklist_.List());
  for (ListedStudy& listed : listing.studies) {
    Study& study = listed.study;
    if (among && std::ranges::find(*among, study.reference) == among->end()) {
      continue;
    }
    const absl::Status found = Fetch("/studies/" + study.reference).status();
    if (!absl::IsNotFound(found)) {
      AP_RETURN_IF_ERROR(found);
      continue;
    }
    // The same UID may live on under another patient.
    AP_ASSIGN_OR_RETURN(const json twins, FetchJson("/tools/lookup", study.id));
    study.reference.clear();
    for (const json& twin : twins) {
      if (TextAt(twin, "Type") == "Study") study.reference = TextAt(twin, "ID");
    }
    const absl::Status status = study.reference.empty()
                                    ? worklist_.Cancel(study.id)
                                    : worklist_.Admit(study).status();
    if (!absl::IsResourceExhausted(status)) AP_RETURN_IF_ERROR(status);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> Intake::Fetch(const std::string& path,
                                          const std::string& body) {
  OrthancPluginMemoryBuffer buffer = {};
  const OrthancPluginErrorCode code =
      body.empty() ? OrthancPluginRestApiGet(context_, &buffer, path.c_str())
                   : OrthancPluginRestApiPost(context_, &buffer, path.c_str(),
                                              body.data(), body.size());
  if (code == OrthancPluginErrorCode_UnknownResource ||
      code == OrthancPluginErrorCode_InexistentItem) {
    return absl::NotFoundError(path);
  }
  if (code != OrthancPluginErrorCode_Success) {
    return absl::UnavailableError(absl::StrCat(
        path, ": ", OrthancPluginGetErrorDescription(context_, code)));
  }
  std::string answer(static_cast<const char*>(buffer.data), buffer.size);
  OrthancPluginFreeMemoryBuffer(context_, &buffer);
  return answer;
}

absl::StatusOr<json> Intake::FetchJson(const std::string& path,
                                       const std::string& body) {
  AP_ASSIGN_OR_RETURN(std::string text, Fetch(path, body));
  // Orthanc passes on a tag's bytes that are not UTF-8. Quoting mends those,
  // and reading the quotation gives the text back.
  json answer = json::parse(text, nullptr, /*allow_exceptions=*/false);
  if (answer.is_discarded()) {
    text = json::parse(
               json(text).dump(-1, ' ', false, json::error_handler_t::replace))
               .get<std::string>();
    answer = json::parse(text);
  }
  return answer;
}

}  // namespace alphapoint::orthanc
