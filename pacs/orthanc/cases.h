// What the handling of arrivals and of departures share: the plugin's words in
// the worklist, and the steps that tie a case to one of Orthanc's studies.
//
// A case's reference is Orthanc's id of its study. Its id is the study's UID,
// unless another patient's study had that UID first.

#ifndef ALPHAPOINT_PACS_ORTHANC_CASES_H_
#define ALPHAPOINT_PACS_ORTHANC_CASES_H_

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "pacs/hosting.h"
#include "pacs/worklist.h"

namespace alphapoint::orthanc {

// Marks. They are stored with the case, so their spelling must stay.
inline constexpr char kPriorMark[] = "prior";
inline constexpr char kCopyMark[] = "copy";
inline constexpr char kNoImagesMark[] = "no images";
inline constexpr char kSharedUidMark[] = "shared UID";
inline constexpr char kMissingMark[] = "missing";

// Alarms that tell of an event, and stay until they are dismissed.
inline constexpr char kSharedUidAlarm[] = "shared_uid";
inline constexpr char kPatientChangedAlarm[] = "patient_changed";
inline constexpr char kMergedAlarm[] = "merged_unread";
inline constexpr char kDeletedAlarm[] = "deleted_unread";
inline constexpr char kLateSeriesAlarm[] = "images_after_finish";
inline constexpr char kReportAlarm[] = "report_unused";

// A study may take the place of another that is deleted unread. A note whose
// key is HeirPrefix(other) and its own id has one of these, the likeliest
// first.
inline constexpr char kModifiedHeir[] = "1 modified";
inline constexpr char kTwinHeir[] = "2 same UID";
inline constexpr char kAnonymizedHeir[] = "3 anonymized";
inline std::string HeirPrefix(const std::string& study) {
  return "orthanc/heir/" + study + "/";
}

// The plugin's acts go into a case's history under this name.
inline pacs::Cause Because(std::string why) {
  return {.by = "orthanc", .why = std::move(why)};
}

bool HasMark(const ListedStudy& listed, std::string_view mark);

inline bool IsOnList(const ListedStudy& listed) {
  return listed.state >= StudyState::kRefused &&
         listed.state < StudyState::kFinished;
}

// It is on the list, or left it only because its study went missing.
bool AwaitsReading(const ListedStudy& listed);

// For a message: the accession and the id, as "A7 (1.2.3)".
std::string NameOf(const std::string& id, const std::string& accession);
inline std::string NameOf(const ListedStudy& listed) {
  return NameOf(listed.study.id, listed.study.label);
}

// The case of one of Orthanc's studies, in any state.
absl::StatusOr<std::optional<ListedStudy>> CaseOf(pacs::Batch& batch,
                                                  const std::string& study);

inline constexpr char kReplaced[] = "replaced by";
inline constexpr char kMerged[] = "merged into";

// The images of `gone` are now in the study of `heir`. Puts the heir on the
// list, no lower than `gone` stood, and cancels `gone`. `how` is one of the
// two above.
absl::Status Succeed(pacs::Batch& batch, const Worklist& worklist,
                     const ListedStudy& gone, const ListedStudy& heir,
                     const std::string& how);

// Ties a case to the study that has its UID under another patient. Unless a
// person asked Orthanc for that change, an alarm asks one to check it.
absl::Status ChangePatient(pacs::Batch& batch, const ListedStudy& listed,
                           const std::string& study, bool deliberate);

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_CASES_H_
