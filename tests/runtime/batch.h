// Exact expected costs of cases that all arrive at 0, for one reader.

#ifndef ALPHAPOINT_TESTS_RUNTIME_BATCH_H_
#define ALPHAPOINT_TESTS_RUNTIME_BATCH_H_

#include <vector>

#include "runtime/config.h"

namespace alphapoint {

struct BatchCase {
  std::vector<double> chances;  // Of each class.
  double minutes = 1;
  double alpha = 0;  // 0 takes the configuration's looks.
  uint32_t level = 0;
};
using Batch = std::vector<BatchCase>;

// The least weighted turnaround, by dynamic programming, of any policy that
// switches only at looks and never leaves a read known to be urgent.
double OptimalCost(const Config& config, const Batch& batch);

// That of the runtime, over every outcome of every look. Resuming really takes
// `resume_factor` times as long, whatever `config` says.
double SchedulerCost(const Config& config, const Batch& batch,
                     double resume_factor);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_RUNTIME_BATCH_H_
