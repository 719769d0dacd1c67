// The questions that the plugin asks of Orthanc, through its REST API. Ids here
// are Orthanc's own. The error is kNotFound for what has been deleted, and
// kAborted where Orthanc failed, so that it is told from a failure of the list.

#ifndef ALPHAPOINT_PACS_ORTHANC_SERVER_H_
#define ALPHAPOINT_PACS_ORTHANC_SERVER_H_

#include <orthanc/OrthancCPlugin.h>

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/civil_time.h"
#include "nlohmann/json_fwd.hpp"
#include "pacs/orthanc/tags.h"
#include "pacs/web/site.h"
#include "runtime/types.h"

namespace alphapoint::orthanc {

// Orthanc records the times of studies and instances in whole seconds, rounded
// down.
inline constexpr int64_t kOrthancTick = 1'000'000;

// What Orthanc's index says of a study. It has the tags of the first instance,
// and later ones do not change them.
struct StoredStudy {
  std::string id;
  std::string uid;
  std::string accession;
  std::string procedure;
  std::optional<absl::CivilDay> date;
  Micros last_update;
  // The study from which Orthanc made this one, if it did.
  std::string copy_of;
  bool anonymized = false;
};

struct StoredInstance {
  std::string id;
  Micros received;
  bool first_of_series = false;
  bool by_rest = false;   // It was uploaded, or made by a job such as a merge.
  bool modified = false;  // Orthanc made it from another instance.
  // Where the file cannot be read, these are the few that the index has.
  Tags tags;
  absl::Status tags_status;
};

// A job that moves the images of some studies into `target`, and by default
// then deletes those studies. Orthanc does not say which they are.
struct Merge {
  std::string job;
  std::string target;
  uint64_t instances = 0;
  Micros started;
  std::optional<Micros> ended;
};

class Server {
 public:
  Server(OrthancPluginContext* context, TagRules rules)
      : context_(context), rules_(std::move(rules)) {}

  absl::StatusOr<std::vector<std::string>> Studies() const;
  absl::StatusOr<bool> Holds(const std::string& study) const;
  absl::StatusOr<StoredStudy> Study(const std::string& id) const;
  absl::StatusOr<std::string> StudyOf(const std::string& instance) const;
  absl::StatusOr<web::Patient> PatientOf(const std::string& study) const;

  absl::StatusOr<StoredInstance> Instance(const std::string& id) const;
  // The first and last instance of each series, and every structured report,
  // oldest first.
  absl::StatusOr<std::vector<StoredInstance>> Sample(
      const std::string& study) const;

  // Those that are running or that Orthanc remembers, newest first.
  absl::StatusOr<std::vector<Merge>> Merges() const;

 private:
  absl::StatusOr<nlohmann::json> Get(const std::string& path) const;
  absl::StatusOr<StoredInstance> Read(const std::string& id,
                                      const nlohmann::json& series) const;

  OrthancPluginContext* const context_;
  const TagRules rules_;
};

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_SERVER_H_
