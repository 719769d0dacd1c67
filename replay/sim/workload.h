// A log in order of arrival, with a record of what was made up to complete it.

#ifndef ALPHAPOINT_REPLAY_SIM_WORKLOAD_H_
#define ALPHAPOINT_REPLAY_SIM_WORKLOAD_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "trace/log.h"

namespace alphapoint {

inline double ToMinutes(double micros) { return micros / kMicrosPerMinute; }

// What the log lacked, and was made up.
struct Drawn {
  bool any() const { return truths > 0 || predictions > 0; }

  // Counts of cases. A missing read gets a typical length, and no random one.
  uint64_t truths = 0;
  uint64_t predictions = 0;
  uint64_t reads = 0;
  // What was drawn and at which rates, as a clause for the conclusion.
  std::string how;

  // Which cases those are. Empty where there are none.
  std::vector<bool> truth_missing;
  std::vector<bool> read_missing;
};

// Cases are numbered by arrival, then by row.
struct Workload {
  // `log` has at least one case.
  explicit Workload(Log unsorted);

  // The cases from `begin` up to `end`, which is above it.
  Workload Slice(size_t begin, size_t end) const;

  size_t size() const { return log.size(); }
  size_t Row(size_t i) const { return rows.empty() ? first_row + i : rows[i]; }
  std::string Id(size_t i) const {
    return log.id.empty() ? std::to_string(Row(i) + 1) : std::string(log.id[i]);
  }
  int64_t span() const { return log.arrival.back() - log.arrival.front(); }
  // A time of the log, in minutes on the clock of the results.
  double Clock(int64_t time) const { return ToMinutes(time - origin); }

  // Sets `work`. To be called after any change to the reads.
  void SumWork();

  Log log;
  // Each case's row in the file. Empty where they count up from `first_row`.
  std::vector<uint32_t> rows;
  size_t first_row = 0;
  int64_t origin = 0;
  int64_t work = 0;  // All known reads, summed.
  Drawn drawn;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_WORKLOAD_H_
