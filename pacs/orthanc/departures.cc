#include "pacs/orthanc/departures.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/text.h"
#include "pacs/orthanc/cases.h"

namespace alphapoint::orthanc {
namespace {

constexpr char kMissingAlarm[] = "studies_missing";

// This many unread studies are more likely lost than deleted in one downtime.
constexpr size_t kMassDisappearance = 5;

// Orthanc tells of a deletion at most this long after the job that made it.
constexpr int64_t kEventLag = 5'000'000;

constexpr size_t kMaxLateSeries = 1000;
constexpr size_t kNamesInAlarm = 3;

std::string MissingText(const std::vector<std::string>& names) {
  const size_t shown = std::min(names.size(), kNamesInAlarm);
  return absl::StrCat("Orthanc no longer holds the images of ",
                      Counted(names.size(), "unread case"),
                      ", marked \"missing\": ",
                      absl::StrJoin(names.begin(), names.begin() + shown, ", "),
                      shown < names.size() ? " and more" : "",
                      ". Restore Orthanc's index, send the studies again, or "
                      "cancel the cases.");
}

// With one of two namesakes deleted, the other's UID is its own again.
absl::Status ForgetNamesake(pacs::Batch& batch, const ListedStudy& gone) {
  if (!HasMark(gone, kSharedUidMark) || gone.study.uid.empty()) {
    return batch.ClearNotice(kSharedUidAlarm, gone.study.id);
  }
  AP_RETURN_IF_ERROR(batch.ClearNotice(kSharedUidAlarm, gone.study.uid));
  return batch
      .Amend(gone.study.uid, {.remove_marks = {kSharedUidMark}}, Because(""))
      .status();
}

// Results name a study by its UID, so the case that has the UID as its id goes
// on, with the heir's images, and the heir's own case ends.
absl::Status KeepIdForHeir(pacs::Batch& batch, const ListedStudy& gone,
                           const ListedStudy& heir, bool deliberate) {
  const std::string& id = gone.study.id;
  const pacs::Cause end = Because("it goes on as case " + id);
  if (IsOnList(heir)) {
    AP_RETURN_IF_ERROR(batch.Cancel(heir.study.id, end).status());
  }
  AP_RETURN_IF_ERROR(
      batch.Amend(heir.study.id, {.label = "", .reference = "", .uid = ""}, end)
          .status());
  AP_RETURN_IF_ERROR(
      batch
          .Amend(id,
                 {.label = heir.study.label, .remove_marks = {kMissingMark}},
                 Because(""))
          .status());
  if (heir.study.stat) {
    AP_RETURN_IF_ERROR(batch.Order(id, {.stat = true}, Because("")).status());
  }
  return ChangePatient(batch, gone, heir.study.reference, deliberate);
}

}  // namespace

absl::Status Departures::Deleted(const std::string& study, Micros time,
                                 bool promptly) {
  present_.erase(study);
  AP_ASSIGN_OR_RETURN(const bool back, server_.Holds(study));
  if (back) return absl::OkStatus();
  std::optional<ListedStudy> gone;
  AP_RETURN_IF_ERROR(Together([&](pacs::Batch& batch) -> absl::Status {
    AP_ASSIGN_OR_RETURN(gone, CaseOf(batch, study));
    return gone ? ForgetNamesake(batch, *gone) : absl::OkStatus();
  }));
  // It may have been stored and merged away before its turn came here.
  if (!gone) return PassToMerge(gone, time).status();
  if (!IsOnList(*gone)) return absl::OkStatus();
  AP_ASSIGN_OR_RETURN(bool done, PassToHeir(*gone));
  if (!done) {
    AP_ASSIGN_OR_RETURN(done, PassToMerge(gone, time));
  }
  if (!done && !(promptly && options_.remembers_jobs)) {
    AP_ASSIGN_OR_RETURN(done, HoldIfPerhapsMerged(*gone));
  }
  if (done) return absl::OkStatus();
  return Cancel(*gone, options_.recycles ? "perhaps to make room" : "");
}

absl::StatusOr<size_t> Departures::Audit() {
  AP_ASSIGN_OR_RETURN(const Listing listing, worklist_.List());
  std::set<std::string> present;
  std::set<std::string> listed;
  std::vector<ListedStudy> gone;
  std::vector<std::string> missing;
  for (const ListedStudy& each : listing.studies) {
    const std::string& study = each.study.reference;
    listed.insert(each.study.id);
    if (HasMark(each, kMissingMark)) {
      missing.push_back(NameOf(each));
      continue;
    }
    bool there = study.empty() || present_.contains(study);
    if (!there) {
      AP_ASSIGN_OR_RETURN(there, server_.Holds(study));
    }
    if (there) {
      present.insert(study);
    } else {
      gone.push_back(each);
    }
  }
  present_ = std::move(present);

  const pacs::Hosting hosting(worklist_);
  if (missing.empty()) {
    hosting.ClearAlarm(kMissingAlarm, "");
  } else {
    hosting.RaiseAlarm(kMissingAlarm, "", MissingText(missing));
  }
  for (const Alarm& alarm : listing.alarms) {
    if (alarm.kind != kLateSeriesAlarm || !listed.contains(alarm.subject)) {
      continue;
    }
    AP_RETURN_IF_ERROR(Together([&](pacs::Batch& batch) {
      return batch.ClearNotice(alarm.kind, alarm.subject);
    }));
  }
  // After the first audit, a case with no study is one that a person has
  // reopened. And cases that are held may be a part of a larger loss.
  const bool hold = has_audited_ || !missing.empty();
  AP_RETURN_IF_ERROR(Account(gone, listing.studies.size(), hold));
  has_audited_ = true;
  // Each of `gone` is now marked or off the list, and the alarm must say so.
  return gone.empty() ? listing.studies.size() : Audit();
}

void Departures::NoteLateSeries(const std::string& case_id, Micros time) {
  late_series_[case_id] = std::max(late_series_[case_id], time);
  if (late_series_.size() <= kMaxLateSeries) return;
  late_series_.erase(std::ranges::min_element(
      late_series_, {}, [](const auto& each) { return each.second; }));
}

// Deals with cases whose studies went unseen, on a list of `listed` cases. With
// `hold`, none is cancelled unless it has an heir.
absl::Status Departures::Account(const std::vector<ListedStudy>& gone,
                                 size_t listed, bool hold) {
  std::vector<const ListedStudy*> unexplained;
  for (const ListedStudy& each : gone) {
    AP_ASSIGN_OR_RETURN(const bool passed, PassToHeir(each));
    if (!passed) unexplained.push_back(&each);
  }
  const size_t count = unexplained.size();
  hold = hold || count >= kMassDisappearance ||
         (count >= 2 && 2 * count >= listed);
  if (!hold && count > 0 && present_.empty()) {
    AP_ASSIGN_OR_RETURN(const auto studies, server_.Studies());
    hold = studies.empty();
  }
  for (const ListedStudy* each : unexplained) {
    if (hold) {
      AP_RETURN_IF_ERROR(Hold(*each));
      continue;
    }
    AP_ASSIGN_OR_RETURN(const bool held, HoldIfPerhapsMerged(*each));
    if (!held)
      AP_RETURN_IF_ERROR(Cancel(*each, "while the list was not running"));
  }
  return absl::OkStatus();
}

// Returns whether a copy or a namesake of the study has taken its place.
absl::StatusOr<bool> Departures::PassToHeir(const ListedStudy& gone) {
  const std::string prefix = HeirPrefix(gone.study.reference);
  std::vector<std::pair<std::string, std::string>> notes;
  AP_RETURN_IF_ERROR(Together([&](pacs::Batch& batch) -> absl::Status {
    AP_ASSIGN_OR_RETURN(notes, batch.ScanNotes(prefix));
    return absl::OkStatus();
  }));
  std::ranges::sort(notes, {}, [](const auto& note) { return note.second; });
  for (const auto& note : notes) {
    const std::string study = note.first.substr(prefix.size());
    const bool twin = note.second == kTwinHeir;
    AP_ASSIGN_OR_RETURN(const bool there, server_.Holds(study));
    if (!there) continue;
    bool passed = false;
    AP_RETURN_IF_ERROR(Together([&](pacs::Batch& batch) -> absl::Status {
      AP_ASSIGN_OR_RETURN(const auto heir, CaseOf(batch, study));
      if (!heir || heir->state == StudyState::kFinished ||
          heir->state == StudyState::kCancelled) {
        return absl::OkStatus();
      }
      const bool untouched = heir->results.empty() && heir->reader.empty();
      const bool same_uid = heir->study.uid == gone.study.id;
      passed = !twin || untouched;
      if (!passed) return absl::OkStatus();
      return same_uid && untouched
                 ? KeepIdForHeir(batch, gone, *heir, /*deliberate=*/!twin)
                 : Succeed(batch, worklist_, gone, *heir, kReplaced);
    }));
    if (passed) return true;
  }
  return false;
}

// Returns whether a merge job explains the deletion. A job moves at least one
// instance of each study that it deletes.
absl::StatusOr<bool> Departures::PassToMerge(
    const std::optional<ListedStudy>& gone, Micros time) {
  AP_ASSIGN_OR_RETURN(const std::vector<Merge> merges, server_.Merges());
  std::erase_if(explained_, [&](const auto& each) {
    return std::ranges::count(merges, each.first, &Merge::job) == 0;
  });
  const auto merge = std::ranges::find_if(merges, [&](const Merge& each) {
    return each.started <= time &&
           (!each.ended || time.count <= each.ended->count + kEventLag) &&
           (!gone ||
            gone->study.arrived.count <= each.started.count + kOrthancTick) &&
           explained_[each.job] < each.instances;
  });
  if (merge == merges.end()) return false;
  bool passed = false;
  const auto pass = [&](pacs::Batch& batch) -> absl::Status {
    AP_ASSIGN_OR_RETURN(const auto target, CaseOf(batch, merge->target));
    passed = target && (!gone || target->study.id != gone->study.id);
    if (!passed) return absl::OkStatus();
    const std::string& id = target->study.id;
    const std::string news =
        absl::StrCat("An unread study", gone ? ", " + NameOf(*gone) + "," : "",
                     " was merged into case ", NameOf(*target));
    if (gone) {
      AP_RETURN_IF_ERROR(Succeed(batch, worklist_, *gone, *target, kMerged));
    } else if (!IsOnList(*target)) {
      AP_RETURN_IF_ERROR(batch.Reopen(id, Because(news)).status());
    }
    if (IsOnList(*target)) return absl::OkStatus();
    AP_RETURN_IF_ERROR(batch.ClearNotice(kLateSeriesAlarm, id));
    return batch.RaiseNotice(kMergedAlarm, id,
                             news + ", which is therefore back on the list.");
  };
  AP_RETURN_IF_ERROR(Together(pass));
  if (passed) ++explained_[merge->job];
  return passed;
}

// With no job to go by, a merge shows only as a new series in another study.
absl::StatusOr<bool> Departures::HoldIfPerhapsMerged(const ListedStudy& gone) {
  std::vector<std::pair<Micros, std::string>> targets;
  for (const auto& [id, time] : late_series_) {
    if (time.count + kOrthancTick > gone.study.arrived.count) {
      targets.emplace_back(time, id);
    }
  }
  if (targets.empty()) return false;
  std::ranges::sort(targets, std::greater());
  targets.resize(std::min(targets.size(), kNamesInAlarm));
  const auto append_id = [](std::string* text, const auto& target) {
    *text += target.second;
  };
  AP_RETURN_IF_ERROR(Together([&](pacs::Batch& batch) {
    return batch.RaiseNotice(
        kMergedAlarm, gone.study.id,
        absl::StrCat("The study of unread case ", NameOf(gone),
                     " is gone, and may have been merged into case ",
                     absl::StrJoin(targets, " or ", append_id),
                     ", which has left the list. If so, reopen that one."));
  }));
  AP_RETURN_IF_ERROR(Hold(gone));
  return true;
}

absl::Status Departures::Hold(const ListedStudy& gone) {
  return Together([&](pacs::Batch& batch) {
    return batch
        .Amend(gone.study.id, {.add_marks = {kMissingMark}},
               Because("its study is not in Orthanc"))
        .status();
  });
}

// `doubt` says why the deletion may not have been meant, if it may not.
absl::Status Departures::Cancel(const ListedStudy& gone,
                                const std::string& doubt) {
  const std::string& id = gone.study.id;
  const pacs::Cause cause = Because("its study was deleted in Orthanc");
  return Together([&](pacs::Batch& batch) -> absl::Status {
    AP_ASSIGN_OR_RETURN(const auto now, batch.Get(id));
    if (!now || !IsOnList(*now)) return absl::OkStatus();
    AP_RETURN_IF_ERROR(
        batch.Amend(id, {.add_marks = {kMissingMark}}, cause).status());
    AP_RETURN_IF_ERROR(batch.Cancel(id, cause).status());
    if (doubt.empty()) return absl::OkStatus();
    return batch.RaiseNotice(
        kDeletedAlarm, id,
        absl::StrCat("The study of unread case ", NameOf(gone),
                     " was deleted in Orthanc, ", doubt,
                     ". Its case is cancelled, and comes back if the study is "
                     "sent again."));
  });
}

}  // namespace alphapoint::orthanc
