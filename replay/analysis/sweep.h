// A replay or the closed forms, repeated over a grid of settings.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_SWEEP_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_SWEEP_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/config.pb.h"
#include "replay/analysis/comparison.h"
#include "replay/theory/theory.h"

namespace alphapoint {

struct Axis {
  std::string name;  // A numeric field of Settings.
  std::vector<double> values;
};

// Parses NAME=FROM:TO:STEP[,...], for at most 10,000 points in all. The caller
// checks the names. Errors are usage errors.
absl::StatusOr<std::vector<Axis>> ParseAxes(const std::string& text);

struct Sweep {
  struct Point {
    std::vector<double> values;  // One for each axis.
    // Just one of these.
    std::optional<Comparison> comparison;
    std::optional<Theory> theory;
  };

  std::vector<Axis> axes;
  std::vector<Point> points;  // The last axis changes fastest.
  // What was assumed of the log, and which settings had no effect.
  std::vector<std::string> notes;
};

struct SweepOptions {
  // The log to replay. `epsilon` replaces its predictions by drawn ones.
  const Log* log = nullptr;
  // Else whether to replay a log generated at each point, from the same seed
  // and from `source` if that is set. Else the closed forms.
  bool generate = false;
  const Log* source = nullptr;
  std::vector<Strategy> strategies;  // Empty for the usual ones.
  // The flags that were given, so that those with no effect can be noted.
  std::vector<std::string> flags;
  Progress* progress = nullptr;  // Counts points.
};

// Uses all cores; the result does not depend on how many there are.
absl::StatusOr<Sweep> RunSweep(const Settings& settings, std::vector<Axis> axes,
                               const SweepOptions& options);

// "alpha=0.4, epsilon=0.1".
std::string PointName(const Sweep& sweep, const Sweep::Point& point);

// The first few of the points' warnings, each once.
std::vector<std::string> WarningsOf(const Sweep& sweep);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_SWEEP_H_
