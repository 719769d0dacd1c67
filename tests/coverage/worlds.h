// Measures how often the intervals hold. A world is a source of logs. One very
// long log gives its true ratios, and then many short ones each give intervals.

#ifndef ALPHAPOINT_TESTS_COVERAGE_WORLDS_H_
#define ALPHAPOINT_TESTS_COVERAGE_WORLDS_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

#include "replay/sim/scenario.h"
#include "tests/department/department.h"

namespace alphapoint {

// Makes a scenario of about so many cases, from a seed.
using World = std::function<Scenario(size_t cases, uint64_t seed)>;

// Generated logs with simulated readers. `settings` are in text format.
World Simulated(const std::string& settings);
// The same with no truths and no AI, so that the replay draws both.
World AllDrawn(const std::string& settings);
// The same on the turns that its readers had under fifo.
World OnTurns(const std::string& settings);
// The test department's fifo log on its turns, with or without their starts.
World DepartmentOnTurns(const test_department::Design& design, bool starts);

// The weighted turnarounds of fifo, priority and beta.
using Costs = std::array<double, 3>;
Costs LongRun(const World& world, size_t cases);

// How one pair of policies fared over many logs.
struct Coverage {
  double given = 0;  // The share of logs that had an interval.
  double held = 0;   // The share of those intervals that held the truth.
  double width = 0;  // Their median.
  // The range of the middle 95% of the logs' own ratios. No honest interval can
  // be much narrower.
  double spread = 0;
};

// Priority over fifo, beta over fifo, and beta over priority.
std::array<Coverage, 3> MeasureCoverage(const World& world, const Costs& truth,
                                        size_t cases, size_t logs);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_COVERAGE_WORLDS_H_
