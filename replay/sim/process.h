// The made-up department that `generate` draws from and `theory` solves.

#ifndef ALPHAPOINT_REPLAY_SIM_PROCESS_H_
#define ALPHAPOINT_REPLAY_SIM_PROCESS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/config.pb.h"
#include "runtime/config.h"

namespace alphapoint {

enum class ReadDistribution { kFixed, kExponential, kLognormal };

// Settings with their defaults filled in and their ranges checked.
struct Process {
  // The mean square of a read time over the square of its mean.
  double SecondMoment() const;

  Config config;  // `epsilon` is in its error rates.
  std::vector<std::string> class_names;
  uint64_t cases;
  uint32_t readers;
  std::optional<double> load;        // None is a batch.
  std::vector<double> read_minutes;  // The mean of each class.
  ReadDistribution distribution;
  double sigma;
  std::optional<double> auc;
  double stat_share;
  double ai_delay;
  double daily_swing;
  double weekend_share;
};

// Errors are usage errors.
absl::StatusOr<Process> MakeProcess(Settings settings, uint64_t default_cases);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_PROCESS_H_
