// How many readers are on duty, and when.

#ifndef ALPHAPOINT_REPLAY_SIM_STAFFING_H_
#define ALPHAPOINT_REPLAY_SIM_STAFFING_H_

#include <cstdint>
#include <vector>

#include "trace/import/roster.h"

namespace alphapoint {

class Staffing {
 public:
  struct Change {
    int64_t time;
    uint32_t reader;
    bool on_duty;
  };

  // Always on duty.
  explicit Staffing(uint32_t readers = 1) : readers_(readers) {}
  explicit Staffing(const Roster& roster);

  bool rostered() const { return rostered_; }
  uint32_t readers() const { return readers_; }

  // By time, with ends of shifts before starts. Rostered readers begin off
  // duty.
  const std::vector<Change>& changes() const { return changes_; }

  // Time on duty between two instants, summed over the readers, in
  // microseconds.
  double Between(int64_t from, int64_t to) const {
    return rostered_ ? Until(to) - Until(from)
                     : static_cast<double>(to - from) * readers_;
  }

 private:
  struct Total {
    double worked;  // Up to the change of the same index.
    int on_duty;    // After it.
  };

  double Until(int64_t time) const;

  uint32_t readers_;
  bool rostered_ = false;
  std::vector<Change> changes_;
  std::vector<Total> totals_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_STAFFING_H_
