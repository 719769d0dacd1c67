// Decides what a stored study means for the list: it joins, a rule keeps it
// out, or it corrects a case that is there. A review may be repeated at any
// time, and never undoes what a person has done.

#ifndef ALPHAPOINT_PACS_ORTHANC_ARRIVALS_H_
#define ALPHAPOINT_PACS_ORTHANC_ARRIVALS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "pacs/hosting.h"
#include "pacs/orthanc/options.h"
#include "pacs/orthanc/server.h"
#include "pacs/worklist.h"

namespace alphapoint::orthanc {

// An instance that Orthanc has said is new, and when it said so.
struct News {
  std::string instance;
  Micros time;
};

// What a review found out, as far as it got.
struct Findings {
  std::string name;     // The study, for a message.
  std::string case_id;  // Empty while it has no case.
  bool listed = false;  // It has a case, or a rule says that it needs none.
  bool before_since = false;
  Micros last_image;  // When the newest image came. 0 where none was read.
  // When the study gained a series by REST after its case had left the list, as
  // it does in a merge. 0 where it has not.
  Micros late_series;
};

class Arrivals {
 public:
  Arrivals(const Server& server, Worklist& worklist, const Options& options)
      : server_(server), worklist_(worklist), options_(options) {}

  // kAborted with `findings.listed` means that some tags could not be read: the
  // study has been dealt with by the rest, and should be reviewed again.
  absl::Status Review(const std::string& id, const std::optional<News>& news,
                      Findings& findings) const {
    return ReviewAt(0, id, news, findings);
  }

 private:
  struct Survey;

  absl::Status ReviewAt(int depth, const std::string& id,
                        const std::optional<News>& news,
                        Findings& findings) const;
  absl::Status ReadInstances(Survey& survey) const;
  absl::Status FindRelatives(int depth, Survey& survey) const;
  absl::Status Record(pacs::Batch& batch, const Survey& survey,
                      Findings& findings) const;
  absl::Status Introduce(pacs::Batch& batch, const Survey& survey,
                         const std::string& id) const;
  absl::Status Relate(pacs::Batch& batch, const Survey& survey,
                      const std::string& id) const;
  absl::Status Refresh(pacs::Batch& batch, const Survey& survey,
                       const ListedStudy& listed) const;
  absl::Status NoteLateSeries(pacs::Batch& batch, const Survey& survey,
                              const ListedStudy& listed,
                              Findings& findings) const;
  bool IsPrior(const Survey& survey) const;
  static bool IsNeedlessCopy(const Survey& survey);

  const Server& server_;
  Worklist& worklist_;
  const Options& options_;
};

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_ARRIVALS_H_
