// A description of a log.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_INSPECT_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_INSPECT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "replay/sim/scenario.h"
#include "trace/checks/classifier.h"

namespace alphapoint {

// Times are minutes. A figure that the log leaves undefined is empty.
struct Inspection {
  struct Class {
    std::string name;
    uint64_t cases = 0;
    std::optional<double> mean_read;
  };

  uint64_t cases = 0;
  std::vector<Class> classes;
  uint64_t stat = 0;
  uint64_t procedures = 0;
  uint64_t named_readers = 0;
  bool recorded = false;

  std::optional<double> span;
  std::optional<std::string> first_arrival;  // In RFC 3339, for a dated log.
  std::optional<std::string> last_arrival;
  std::optional<double> mean_read;
  uint32_t readers = 0;
  std::optional<double> load;

  double flag_threshold = 0;
  ClassifierQuality classifier;
};

// A file of scores alone has neither arrivals nor reads.
Inspection Inspect(const Scenario& scenario, bool has_arrivals, bool has_reads);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_INSPECT_H_
