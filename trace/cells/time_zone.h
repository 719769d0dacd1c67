// Time zones by name, never the machine's own.

#ifndef ALPHAPOINT_TRACE_CELLS_TIME_ZONE_H_
#define ALPHAPOINT_TRACE_CELLS_TIME_ZONE_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace alphapoint {

// An IANA zone; "" is UTC. An unknown name is a usage error.
absl::StatusOr<absl::TimeZone> LoadZone(const std::string& name);

// The instants that a wall clock's reading may mean, in microseconds.
struct Instants {
  int64_t first;  // In a skipped hour, as if the clocks had not yet changed.
  int64_t last;   // Later than `first` only in a repeated hour.
  bool skipped = false;
};

// Turns readings of a wall clock, counted as if it showed UTC, into instants.
class WallClock {
 public:
  explicit WallClock(absl::TimeZone zone) : zone_(zone) {}
  Instants Resolve(int64_t wall);
  // What the clock shows at `instant`.
  int64_t Reading(int64_t instant) const;

 private:
  absl::TimeZone zone_;
  // The last day asked about that had one offset throughout.
  int64_t plain_day_ = INT64_MIN;
  int64_t offset_ = 0;
};

// The days from 1970-01-01 to the day that holds `micros`.
int64_t DayOf(int64_t micros);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CELLS_TIME_ZONE_H_
