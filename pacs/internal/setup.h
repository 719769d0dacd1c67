// This run's configuration, and what recorded facts mean under it.

#ifndef ALPHAPOINT_PACS_INTERNAL_SETUP_H_
#define ALPHAPOINT_PACS_INTERNAL_SETUP_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "proto/journal.pb.h"
#include "runtime/config.h"
#include "runtime/events.h"

namespace alphapoint::pacs {

struct Setup {
  // An empty path gives the defaults.
  static absl::StatusOr<Setup> Read(const std::string& path);

  // The class of that name, in any case of letters.
  absl::StatusOr<journal::Finding> FindingNamed(std::string_view name) const;
  uint32_t ClassOf(const journal::Finding& finding) const;

  // What the scheduler is told of a study.
  Case CaseOf(const journal::Study& study) const;

  Config config;
  std::vector<std::string> classes;
  std::string timezone;
  absl::flat_hash_map<std::string, Micros> expected_by_procedure;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_SETUP_H_
