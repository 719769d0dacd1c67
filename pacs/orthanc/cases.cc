#include "pacs/orthanc/cases.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace alphapoint::orthanc {
namespace {

double Strength(const DeviceResult& result) {
  return result.score.value_or(result.flagged ? 1 : 0);
}

// Results only ever raise the heir, so a wrong guess at it delays nobody.
absl::Status PassOnResults(pacs::Batch& batch, const ListedStudy& gone,
                           const ListedStudy& heir, const pacs::Cause& cause) {
  for (const DeviceResult& result : gone.results) {
    const auto own =
        std::ranges::find(heir.results, result.device, &DeviceResult::device);
    if (own != heir.results.end() && Strength(*own) >= Strength(result)) {
      continue;
    }
    pacs::ResultReport report = {.device = result.device,
                                 .score = result.score};
    if (!result.score) report.flagged = result.flagged;
    const absl::Status status =
        batch.Score(heir.study.id, report, cause).status();
    // The configuration may no longer have that device.
    if (!absl::IsInvalidArgument(status)) AP_RETURN_IF_ERROR(status);
  }
  return absl::OkStatus();
}

absl::Status PassOnOrder(pacs::Batch& batch, const Worklist& worklist,
                         const Study& gone, const Study& heir,
                         const pacs::Cause& cause) {
  const auto place = [&](const Study& study) {
    return std::ranges::find(worklist.levels(), study.level);
  };
  OrderChange change;
  if (gone.stat && !heir.stat) change.stat = true;
  if (!gone.level.empty() &&
      (heir.level.empty() || place(gone) < place(heir))) {
    change.level = gone.level;
  }
  if (!gone.section.empty() && heir.section.empty()) {
    change.section = gone.section;
  }
  if (!change.stat.has_value() && !change.level && !change.section) {
    return absl::OkStatus();
  }
  return batch.Order(heir.id, change, cause).status();
}

}  // namespace

bool HasMark(const ListedStudy& listed, std::string_view mark) {
  return std::ranges::count(listed.study.marks, mark) > 0;
}

bool AwaitsReading(const ListedStudy& listed) {
  return IsOnList(listed) || (listed.state == StudyState::kCancelled &&
                              HasMark(listed, kMissingMark));
}

std::string NameOf(const std::string& id, const std::string& accession) {
  return accession.empty() || accession == id
             ? id
             : absl::StrCat(accession, " (", id, ")");
}

absl::StatusOr<std::optional<ListedStudy>> CaseOf(pacs::Batch& batch,
                                                  const std::string& study) {
  AP_ASSIGN_OR_RETURN(std::vector<ListedStudy> named, batch.Named(study));
  for (ListedStudy& listed : named) {
    if (listed.study.reference == study) return std::move(listed);
  }
  return std::nullopt;
}

absl::Status Succeed(pacs::Batch& batch, const Worklist& worklist,
                     const ListedStudy& gone, const ListedStudy& heir,
                     const std::string& how) {
  const std::string& id = heir.study.id;
  const pacs::Cause cause = Because(
      absl::StrCat("unread case ", gone.study.id, " was ", how, " this one"));
  if (!IsOnList(heir)) AP_RETURN_IF_ERROR(batch.Reopen(id, cause).status());
  pacs::Amendment amendment = {.remove_marks = {kCopyMark, kNoImagesMark}};
  if (gone.study.arrived < heir.study.arrived) {
    amendment.arrived = gone.study.arrived;
  }
  AP_RETURN_IF_ERROR(batch.Amend(id, amendment, cause).status());
  AP_RETURN_IF_ERROR(PassOnResults(batch, gone, heir, cause));
  // A case that a reader has found urgent must not go back among the rest.
  Study order = gone.study;
  order.stat = order.stat || gone.finding == worklist.classes().front();
  AP_RETURN_IF_ERROR(PassOnOrder(batch, worklist, order, heir.study, cause));
  if (!IsOnList(gone)) return absl::OkStatus();
  const pacs::Cause end = Because(absl::StrCat("it was ", how, " case ", id));
  AP_RETURN_IF_ERROR(
      batch.Amend(gone.study.id, {.add_marks = {kMissingMark}}, end).status());
  return batch.Cancel(gone.study.id, end).status();
}

absl::Status ChangePatient(pacs::Batch& batch, const ListedStudy& listed,
                           const std::string& study, bool deliberate) {
  const std::string& id = listed.study.id;
  AP_RETURN_IF_ERROR(
      batch
          .Amend(id, {.reference = study, .remove_marks = {kSharedUidMark}},
                 Because("its study is now under another patient"))
          .status());
  AP_RETURN_IF_ERROR(batch.ClearNotice(kSharedUidAlarm, id));
  if (deliberate) return absl::OkStatus();
  return batch.RaiseNotice(
      kPatientChangedAlarm, id,
      absl::StrCat("The study of case ", NameOf(listed),
                   " was deleted, and its UID is now under another patient. "
                   "The case keeps its place and its results. Check that they "
                   "are this patient's."));
}

}  // namespace alphapoint::orthanc
