// The first half of a review: asking Orthanc about a study. arrivals.cc has the
// second, which changes the list.

#ifndef ALPHAPOINT_PACS_ORTHANC_SURVEY_H_
#define ALPHAPOINT_PACS_ORTHANC_SURVEY_H_

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "pacs/orthanc/arrivals.h"

namespace alphapoint::orthanc {

// All that is asked of Orthanc about a study before the list is changed, since
// Orthanc is not to be called under the list's lock.
struct Arrivals::Survey {
  StoredStudy study;
  std::optional<News> news;
  std::optional<ListedStudy> known;  // Its case, when the review began.
  // Oldest first. Just the new one, unless the whole study was sampled.
  std::vector<StoredInstance> images;
  std::vector<StoredInstance> reports;

  // For a study with no case: the id that it would like; the case that has that
  // id already; and the case of the study of which it is a copy.
  std::string id;
  std::optional<ListedStudy> namesake;
  bool namesake_is_stored = false;
  std::optional<ListedStudy> original;
  bool original_is_stored = false;

  bool IsNews(const StoredInstance& instance) const {
    return news && news->instance == instance.id;
  }
  // When an instance came, more finely than Orthanc records it where we can.
  Micros TimeOf(const StoredInstance& instance) const {
    if (!IsNews(instance)) return instance.received;
    return std::min(news->time, {instance.received.count + kOrthancTick});
  }
};

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_SURVEY_H_
