// A description of a log, which may lack truths, predictions or start times.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_INSPECT_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_INSPECT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "replay/analysis/ai.h"
#include "replay/sim/scenario.h"

namespace alphapoint {

// Times are minutes. A figure that the log leaves undefined is empty.
struct Inspection {
  // The cases of one class, section or level.
  struct Part {
    std::string name;
    uint64_t cases = 0;
    std::optional<double> urgent_share;  // Of those that have a truth.
    std::optional<double> mean_read;
    std::optional<double> mean_turnaround;  // As recorded.
  };
  // The commonest parts are listed, and `count` is of all.
  struct Parts {
    std::vector<Part> listed;
    uint64_t count = 0;
  };

  uint64_t cases = 0;
  uint64_t with_truth = 0;
  uint64_t with_read = 0;
  uint64_t with_end = 0;
  std::vector<Part> classes;
  Parts sections;
  Parts levels;
  uint64_t stat = 0;
  uint64_t procedures = 0;
  uint64_t named_readers = 0;

  std::optional<double> span;
  std::optional<std::string> first_arrival;  // In RFC 3339, for a dated log.
  std::optional<std::string> last_arrival;
  std::optional<double> mean_read;
  uint32_t readers = 0;
  bool turns = false;  // A replay would keep the readers' recorded turns.
  std::optional<double> load;

  double flag_threshold = 0;
  AiQuality ai;

  // These come from the importer.
  std::vector<std::string> proposals;  // Flags that may suit the file.
  std::vector<std::string> tables;  // As text: what a file of messages holds.
};

// `scenario` comes from PrepareToDescribe. A file of scores alone has neither
// arrivals nor reads, and its log has zeros for them.
Inspection Inspect(const Scenario& scenario, bool has_arrivals, bool has_reads);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_INSPECT_H_
