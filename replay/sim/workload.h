// A log in order of arrival, with the totals that every replay of it needs.

#ifndef ALPHAPOINT_REPLAY_SIM_WORKLOAD_H_
#define ALPHAPOINT_REPLAY_SIM_WORKLOAD_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "trace/log.h"

namespace alphapoint {

inline double ToMinutes(double micros) { return micros / kMicrosPerMinute; }

// Cases are numbered by arrival, then by row.
struct Workload {
  // `log` has at least one case.
  explicit Workload(Log unsorted);

  // The cases from `begin` up to `end`, which is above it.
  Workload Slice(size_t begin, size_t end) const;

  size_t size() const { return log.size(); }
  size_t Row(size_t i) const { return rows.empty() ? i : rows[i]; }
  std::string Id(size_t i) const {
    return log.id.empty() ? std::to_string(Row(i) + 1) : std::string(log.id[i]);
  }
  int64_t span() const { return log.arrival.back() - log.arrival.front(); }
  // A time of the log, in minutes on the clock of the results.
  double Clock(int64_t time) const { return ToMinutes(time - origin); }

  Log log;
  std::vector<uint32_t> rows;  // Empty where they are 0, 1, 2...
  int64_t origin = 0;
  int64_t work = 0;  // All reads, summed.
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_WORKLOAD_H_
