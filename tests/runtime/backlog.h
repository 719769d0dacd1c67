// A department that can barely keep up: three readers at a load of 0.995, with
// lognormal reads of 10 minutes. Of three levels, the first two each have a
// quarter of the cases.

#ifndef ALPHAPOINT_TESTS_RUNTIME_BACKLOG_H_
#define ALPHAPOINT_TESTS_RUNTIME_BACKLOG_H_

#include <cstdint>
#include <vector>

#include "runtime/config.h"

namespace alphapoint {

// Turnarounds are in minutes.
struct BacklogResult {
  double flagged_mean = 0;
  double top_level_mean = 0;
  double lowest_level_worst = 0;
  int flagged_passed_over = 0;   // Decisions that said so.
  std::vector<uint64_t> opened;  // The cases' serial numbers, in that order.
};

// Each case has one of `scores`. The readers take no looks. With `as_fifo` they
// ask NextAsFifo in place of Next. Every run has the same cases.
BacklogResult RunBacklog(const Config& config,
                         const std::vector<double>& scores, uint32_t cases,
                         bool as_fifo = false);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_RUNTIME_BACKLOG_H_
