#include "pacs/orthanc/intake.h"

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "pacs/guard.h"
#include "pacs/hosting.h"

namespace alphapoint::orthanc {
namespace {

constexpr std::chrono::seconds kRetryPause(2);
constexpr std::chrono::seconds kLongestRetryPause(30);
constexpr std::chrono::milliseconds kUpkeepPause(500);

// An audit copies the list, so a long list is audited less often.
constexpr std::chrono::milliseconds kAuditPauseForEachCase(1);

// Studies beyond this many are counted in one alarm, and not named.
constexpr size_t kMaxNamedStudies = 1000;

// The clock may have been set back since.
bool IsRecent(Micros time, Micros span) {
  return std::abs(pacs::SystemTime().count - time.count) < span.count;
}

}  // namespace

Intake::Intake(const Server& server, Worklist& worklist, const Options& options)
    : server_(server),
      worklist_(worklist),
      options_(options),
      arrivals_(server, worklist, options),
      departures_(server, worklist, options),
      chores_({{.kind = Job::Kind::kScan}}) {}

void Intake::Start() {
  if (!worker_.joinable()) worker_ = std::thread(&Intake::Work, this);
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
  Add({.kind = Job::Kind::kReview, .news = News{id, pacs::SystemTime()}});
}

void Intake::StudyDeleted(const std::string& id) {
  Add({.kind = Job::Kind::kDeletion,
       .study = id,
       .deleted = pacs::SystemTime()});
}

bool Intake::IsArriving(const std::string& study) {
  const std::lock_guard lock(mutex_);
  const auto found = last_image_.find(study);
  return found != last_image_.end() &&
         IsRecent(found->second, options_.stable_age);
}

size_t Intake::pending() {
  const std::lock_guard lock(mutex_);
  return news_.size() + chores_.size() + unrecorded_.size() + unread_.size() +
         busy_;
}

void Intake::Add(Job job) {
  const std::lock_guard lock(mutex_);
  news_.push_back(std::move(job));
  changed_.notify_one();
}

void Intake::Work() {
  Clock::time_point upkeep_at;
  const auto step = [&] {
    if (Clock::now() >= upkeep_at) {
      upkeep_at = Clock::now() + kUpkeepPause;
      KeepUp();
    }
    std::unique_lock lock(mutex_);
    busy_ = false;
    if (stopping_) return absl::CancelledError();
    std::optional<Job> job = TakeJob();
    if (!job) {
      changed_.wait_until(lock, upkeep_at);
      return absl::OkStatus();
    }
    busy_ = true;
    lock.unlock();
    const absl::Status status = pacs::Guard([&] { return Do(*job); });
    if (!status.ok() && !absl::IsNotFound(status)) {
      Postpone(*std::move(job), status);
    }
    return absl::OkStatus();
  };
  while (!absl::IsCancelled(pacs::Guard(step))) {
  }
}

// The caller holds the lock.
std::optional<Intake::Job> Intake::TakeJob() {
  const Clock::time_point now = Clock::now();
  const auto take = [](std::deque<Job>& jobs) {
    Job job = std::move(jobs.front());
    jobs.pop_front();
    return job;
  };
  if (!unrecorded_.empty() && now >= unrecorded_at_) return take(unrecorded_);
  if (!news_.empty()) return take(news_);
  if (!unread_.empty() && now >= unread_.begin()->first) {
    return std::move(unread_.extract(unread_.begin()).mapped());
  }
  if (!chores_.empty()) return take(chores_);
  return std::nullopt;
}

void Intake::Postpone(Job job, const absl::Status& why) {
  job.error = std::string(why.message());
  const std::lock_guard lock(mutex_);
  const bool retried = job.failures++ > 0;
  if (absl::IsUnavailable(why) || absl::IsDataLoss(why)) {
    if (retried || unrecorded_.empty()) {
      unrecorded_at_ = Clock::now() + kRetryPause;
    }
    unrecorded_.push_back(std::move(job));
  } else {
    const auto pause = std::min(kRetryPause * job.failures, kLongestRetryPause);
    unread_.emplace(Clock::now() + pause, std::move(job));
  }
}

absl::Status Intake::Do(Job& job) {
  switch (job.kind) {
    case Job::Kind::kReview:
      return Review(job);
    case Job::Kind::kDeletion:
      return departures_.Deleted(job.study, job.deleted, job.failures == 0);
    case Job::Kind::kAudit:
      return departures_.Audit().status();
    default:
      return Scan();
  }
}

absl::Status Intake::Review(Job& job) {
  if (job.study.empty()) {
    AP_ASSIGN_OR_RETURN(job.study, server_.StudyOf(job.news->instance));
  }
  Findings& findings = job.findings = {};
  absl::Status status = arrivals_.Review(job.study, job.news, findings);
  before_since_ += findings.before_since;
  if (IsRecent(findings.last_image, options_.stable_age)) {
    const std::lock_guard lock(mutex_);
    last_image_[job.study] = findings.last_image;
  }
  if (findings.late_series.count != 0 && !findings.case_id.empty()) {
    departures_.NoteLateSeries(findings.case_id, findings.late_series);
  }
  return status;
}

// The audit comes last, when every study that could explain a missing one has
// been seen.
absl::Status Intake::Scan() {
  AP_ASSIGN_OR_RETURN(std::vector<std::string> ids, server_.Studies());
  const std::lock_guard lock(mutex_);
  for (std::string& id : ids) {
    chores_.push_back({.kind = Job::Kind::kReview, .study = std::move(id)});
  }
  chores_.push_back({.kind = Job::Kind::kAudit});
  return absl::OkStatus();
}

void Intake::KeepUp() {
  std::map<AlarmKey, std::string> wanted = WantedAlarms();
  const pacs::Hosting hosting(worklist_);
  for (const auto& [key, text] : wanted) {
    const auto old = alarms_.find(key);
    if (old != alarms_.end() && old->second == text) continue;
    hosting.RaiseAlarm(key.first, key.second, text);
  }
  for (const auto& [key, text] : alarms_) {
    if (!wanted.contains(key)) hosting.ClearAlarm(key.first, key.second);
  }
  alarms_ = std::move(wanted);

  bool idle = false;
  {
    const std::lock_guard lock(mutex_);
    std::erase_if(last_image_, [&](const auto& each) {
      return !IsRecent(each.second, options_.stable_age);
    });
    idle = news_.empty();
  }
  if (!idle || !departures_.has_audited() || Clock::now() < audit_at_) return;
  const absl::StatusOr<size_t> cases = departures_.Audit();
  audit_at_ = Clock::now();
  audit_at_ += cases.ok() ? kAuditPauseForEachCase * static_cast<int>(*cases)
                          : kRetryPause;
}

std::map<Intake::AlarmKey, std::string> Intake::WantedAlarms() {
  std::map<AlarmKey, std::string> wanted;
  size_t behind = 0;
  const std::string* error = nullptr;
  const auto add = [&](const Job& job, bool by_orthanc) {
    const Findings& findings = job.findings;
    const bool named =
        !findings.name.empty() && wanted.size() < kMaxNamedStudies;
    if (named && !findings.listed) {
      wanted.try_emplace(
          {"study_not_listed", job.study},
          absl::StrCat("Study ", findings.name,
                       " is stored, but is not on the list yet: ", job.error));
    } else if (named && by_orthanc) {
      wanted.try_emplace(
          {"tags_unreadable", job.study},
          absl::StrCat("A file of study ", findings.name,
                       " cannot be read, so a STAT or a score may be missed: ",
                       job.error));
    } else {
      ++behind;
      error = &job.error;
    }
  };
  const std::lock_guard lock(mutex_);
  for (const Job& job : unrecorded_) add(job, false);
  for (const auto& [due, job] : unread_) add(job, true);
  if (behind > 0) {
    wanted[{"intake_behind", ""}] = absl::StrCat(
        "The list is behind Orthanc by ", Counted(behind, "change"),
        ", and will try again: ", *error);
  }
  if (options_.since > pacs::SystemTime()) {
    wanted[{"since_in_future", ""}] = absl::StrCat(
        "\"Since\" is a date in the future, so studies that come while the "
        "list is not running are passed over (",
        before_since_,
        " at this start). Set it to the day when the plugin was installed.");
  }
  return wanted;
}

}  // namespace alphapoint::orthanc
