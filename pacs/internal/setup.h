// This run's configuration, and what recorded facts mean under it.

#ifndef ALPHAPOINT_PACS_INTERNAL_SETUP_H_
#define ALPHAPOINT_PACS_INTERNAL_SETUP_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/status/statusor.h"
#include "model/model.h"
#include "proto/config.pb.h"
#include "proto/journal.pb.h"
#include "runtime/config.h"
#include "runtime/events.h"

namespace alphapoint::pacs {

struct Setup {
  using Results = absl::InlinedVector<Prediction, 4>;

  // An empty path gives the defaults.
  static absl::StatusOr<Setup> Read(const std::string& path);

  const Config& config() const { return model.config(); }

  // The class of that name, whatever the case of its letters.
  absl::StatusOr<journal::Verdict> VerdictNamed(std::string_view name) const;
  uint32_t ClassOf(const journal::Verdict& verdict) const;

  // The name under which to keep a result that a caller gave as from `device`.
  // Where the configuration names no devices, any name will do.
  absl::StatusOr<std::string> DeviceNamed(std::string_view device) const;

  // Whether the result is a flag, or a score that counts as one.
  bool Flags(const journal::DeviceAnswer& result) const;

  // How many of a study's results flagged it while it was off the list, for
  // something more urgent than its reader found.
  int CountOverlooked(const journal::Study& study) const;

  // The results that count, in the order that the model takes them.
  Results ResultsOf(const journal::Study& study) const;

  // What the scheduler is told of a study, but for its section. The prediction
  // may point into `room`.
  Case CaseOf(const journal::Study& study, Micros now, Chances& room) const;

  // Whether there are levels, and the study's is none of them.
  bool HasUnknownLevel(const journal::Study& study) const;

  Settings settings;
  Model model;
  std::vector<std::string> classes;
  std::vector<std::string> levels;
  std::vector<std::string> devices;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_SETUP_H_
