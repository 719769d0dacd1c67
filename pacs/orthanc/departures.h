// Decides what it means for an unread case that Orthanc no longer holds its
// study. The images may live on in another study, by a correction or a merge.
// Somebody may have deleted them. Or Orthanc may have lost its index.
//
// Only the intake's worker calls this class.

#ifndef ALPHAPOINT_PACS_ORTHANC_DEPARTURES_H_
#define ALPHAPOINT_PACS_ORTHANC_DEPARTURES_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "pacs/hosting.h"
#include "pacs/orthanc/options.h"
#include "pacs/orthanc/server.h"
#include "pacs/worklist.h"

namespace alphapoint::orthanc {

class Departures {
 public:
  Departures(const Server& server, Worklist& worklist, const Options& options)
      : server_(server), worklist_(worklist), options_(options) {}

  // Orthanc said at `time` that it had deleted a study. Unless this is called
  // `promptly`, Orthanc may have forgotten the job that did it.
  absl::Status Deleted(const std::string& study, Micros time, bool promptly);

  // Checks the cases that have come onto the list since the last audit, and
  // keeps the alarm for missing studies true. The first audit finds the
  // deletions that the plugin was not there to see. Returns the list's length.
  absl::StatusOr<size_t> Audit();
  bool has_audited() const { return has_audited_; }

  // A case that had left the list gained a series at `time`, as in a merge.
  void NoteLateSeries(const std::string& case_id, Micros time);

 private:
  absl::StatusOr<bool> PassToHeir(const ListedStudy& gone);
  absl::StatusOr<bool> PassToMerge(const std::optional<ListedStudy>& gone,
                                   Micros time);
  absl::StatusOr<bool> HoldIfPerhapsMerged(const ListedStudy& gone);
  absl::Status Hold(const ListedStudy& gone);
  absl::Status Cancel(const ListedStudy& gone, const std::string& doubt);
  absl::Status Account(const std::vector<ListedStudy>& gone, size_t listed,
                       bool hold);
  absl::Status Together(absl::FunctionRef<absl::Status(pacs::Batch&)> work) {
    return pacs::Hosting(worklist_).Together(work);
  }

  const Server& server_;
  Worklist& worklist_;
  const Options& options_;

  bool has_audited_ = false;
  std::set<std::string> present_;  // Listed studies that were found in Orthanc.
  std::map<std::string, Micros> late_series_;  // By case.
  std::map<std::string, uint64_t> explained_;  // Deletions, by merge job.
};

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_DEPARTURES_H_
