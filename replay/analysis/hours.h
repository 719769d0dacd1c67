// Waits by the hour of day at which cases arrive. Set beside the recorded ones,
// they show when a replay is true to what happened, and when it is not.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_HOURS_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_HOURS_H_

#include <array>
#include <cstdint>
#include <vector>

#include "replay/sim/scenario.h"
#include "replay/sim/simulate.h"

namespace alphapoint {

inline constexpr size_t kHours = 24;

struct WaitTotal {
  void Add(const WaitTotal& other) {
    cases += other.cases;
    minutes += other.minutes;
  }

  uint64_t cases = 0;
  double minutes = 0;
};

// By hour, and then by class.
using HourlyWaits = std::array<std::vector<WaitTotal>, kHours>;

// The hours of a log's arrivals, in its own time zone. In a log with no dates,
// minute 0 is midnight.
class ArrivalHours {
 public:
  // `log` is in order of arrival.
  explicit ArrivalHours(const Log& log);

  // `scenario` is of the same log.
  HourlyWaits Waits(const Scenario& scenario, const Schedule& schedule) const;

 private:
  // Successive cases that arrive within one hour.
  struct Run {
    uint32_t end;
    uint32_t hour;
  };
  std::vector<Run> runs_;
};

// Of all classes, in the hours from `from` up to `to`.
WaitTotal WaitsBetween(const HourlyWaits& waits, size_t from, size_t to);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_HOURS_H_
