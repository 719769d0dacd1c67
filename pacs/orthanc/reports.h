// Gives the scores in a structured report to the case that the report is about.

#ifndef ALPHAPOINT_PACS_ORTHANC_REPORTS_H_
#define ALPHAPOINT_PACS_ORTHANC_REPORTS_H_

#include "absl/status/status.h"
#include "pacs/hosting.h"
#include "pacs/orthanc/server.h"

namespace alphapoint::orthanc {

// `report` is stored in `study`, whose case is `home`. A report counts once, so
// a later scan does not put it back over a newer result. One that cannot be
// used raises an alarm.
absl::Status TakeScores(pacs::Batch& batch, const StoredStudy& study,
                        const ListedStudy& home, const StoredInstance& report);

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_REPORTS_H_
