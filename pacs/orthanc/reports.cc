#include "pacs/orthanc/reports.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "pacs/orthanc/cases.h"

namespace alphapoint::orthanc {
namespace {

// The name under which to score. Some devices store a report as a study of its
// own, and the images may come after the report.
absl::StatusOr<std::string> SubjectOf(const StoredStudy& study,
                                      const ListedStudy& home,
                                      const Tags& report) {
  if (!HasMark(home, kNoImagesMark)) return home.study.id;
  if (!home.study.uid.empty()) {
    return absl::FailedPreconditionError("another patient's study has its UID");
  }
  for (const std::string& uid : report.about) {
    if (uid != study.uid) return uid;
  }
  if (!report.accession.empty()) return report.accession;
  return home.study.id;
}

absl::Status Score(pacs::Batch& batch, const std::string& subject,
                   const StoredInstance& report, const ReportedScore& score) {
  if (!(score.score >= 0 && score.score <= 1)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "its score comes to ", score.score,
        ", which is not from 0 to 1. Set the device's score_scale"));
  }
  AP_ASSIGN_OR_RETURN(const std::vector<ListedStudy> cases,
                      batch.Named(subject));
  const auto is_newer = [&](const DeviceResult& result) {
    return result.device == score.device &&
           result.time.count > report.received.count + kOrthancTick;
  };
  if (cases.size() == 1 && std::ranges::any_of(cases[0].results, is_newer)) {
    return absl::OkStatus();
  }
  return batch
      .Score(subject,
             {.device = score.device,
              .score = score.score,
              .time = std::min(report.received, batch.now())},
             Because(score.device + ", in a structured report"))
      .status();
}

}  // namespace

absl::Status TakeScores(pacs::Batch& batch, const StoredStudy& study,
                        const ListedStudy& home, const StoredInstance& report) {
  const absl::StatusOr<std::string> subject =
      SubjectOf(study, home, report.tags);
  for (const ReportedScore& score : report.tags.scores) {
    const std::string key =
        absl::StrCat("orthanc/report/", report.id, "/", score.device);
    const std::string value = absl::StrCat(score.score);
    AP_ASSIGN_OR_RETURN(const auto taken, batch.GetNote(key));
    if (taken == value) continue;
    absl::Status status = subject.status();
    if (status.ok()) status = Score(batch, *subject, report, score);
    if (status.ok() && *subject == home.study.id && !IsOnList(home) &&
        HasMark(home, kNoImagesMark)) {
      status = absl::FailedPreconditionError(
          "it has no accession, and no images have come under its UID");
    }
    if (absl::IsInvalidArgument(status) || absl::IsFailedPrecondition(status)) {
      status = batch.RaiseNotice(
          kReportAlarm, home.study.id,
          absl::StrCat("The report of device ", score.device, " in study ",
                       NameOf(study.uid, study.accession),
                       " has scored no case: ", status.message()));
    }
    AP_RETURN_IF_ERROR(status);
    AP_RETURN_IF_ERROR(batch.PutNote(key, value));
  }
  return absl::OkStatus();
}

}  // namespace alphapoint::orthanc
