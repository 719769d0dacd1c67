// Replays that keep only the few figures by which plans are compared, on all of
// a scenario's cases or on a sample of them.

#ifndef ALPHAPOINT_REPLAY_TUNE_TRIALS_H_
#define ALPHAPOINT_REPLAY_TUNE_TRIALS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "replay/analysis/uncertainty.h"
#include "replay/sim/scenario.h"
#include "replay/tune/tuning.h"

namespace alphapoint {

// How one plan did.
struct Trial {
  std::optional<double> SetAsidesPerHour() const {
    if (reader_hours <= 0) return std::nullopt;
    return set_asides / reader_hours;
  }

  double cost = 0;            // Weighted turnaround.
  std::vector<double> costs;  // The same for each block, or each slice.
  double worst_wait = 0;
  double set_asides = 0;
  double reader_hours = 0;
};

// The cases that plans are tried on.
class Ground {
 public:
  // All the cases.
  explicit Ground(const Scenario& scenario);

  // A dozen slices from all through a long scenario, which start and end where
  // the list is calm, so that they can be replayed from an empty list. With
  // `busiest`, its worst backlogs are replayed too, for their waits alone. None
  // where the list is too seldom calm for a sample to be much smaller.
  static absl::StatusOr<std::optional<Ground>> Sample(const Scenario& scenario,
                                                      bool busiest,
                                                      Progress* progress);

  // Those that count towards a cost.
  size_t cases() const;
  // Only of all the cases.
  const Blocks& blocks() const { return blocks_; }
  // For a caller to change their assumptions, on a copy.
  std::vector<Scenario>& slices() { return slices_; }

  // On a sample, a plan that is soon well behind `to_beat` is given up, and its
  // cost is infinite.
  absl::StatusOr<Trial> Try(const Plan& plan, Progress* progress,
                            const Trial* to_beat = nullptr) const;

 private:
  Ground() = default;

  std::vector<Scenario> slices_;
  size_t costed_ = 1;  // The slices after these count only for their waits.
  Blocks blocks_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_TUNE_TRIALS_H_
