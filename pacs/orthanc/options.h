// The plugin's section of Orthanc's configuration, and the few settings of
// Orthanc's own that bear on it. docs/orthanc.md describes the keys.

#ifndef ALPHAPOINT_PACS_ORTHANC_OPTIONS_H_
#define ALPHAPOINT_PACS_ORTHANC_OPTIONS_H_

#include <orthanc/OrthancCPlugin.h>

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "pacs/orthanc/tags.h"
#include "pacs/web/site.h"
#include "pacs/worklist.h"

namespace alphapoint::orthanc {

struct Options {
  WorklistOptions worklist;
  web::Host host;  // Without its functions.
  TagRules tags;   // Without its devices, which the worklist's file names.

  // Studies that were last changed before this are not caught up on.
  Micros since;
  // A study that is dated more than this many days before it came is a prior.
  int64_t prior_after_days = 30;
  bool keep_out_priors = false;

  // The HL7 feed. It is off where `mllp` is empty.
  std::string mllp;
  std::string mllp_peers;
  std::string notify;

  // Orthanc's own settings.
  bool checks_passwords = false;
  bool recycles = false;  // It deletes old studies to make room.
  bool remembers_jobs = true;
  Micros stable_age = Micros::Minutes(1);
};

absl::StatusOr<Options> ReadOptions(OrthancPluginContext* context);

// Adds the devices of the worklist's configuration to `rules`, and checks the
// rules' levels against that configuration.
absl::Status FitRulesToList(Worklist& worklist, TagRules& rules);

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_OPTIONS_H_
