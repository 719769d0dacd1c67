// How long groups of cases took under one schedule.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_TURNAROUND_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_TURNAROUND_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "replay/sim/scenario.h"
#include "replay/sim/simulate.h"

namespace alphapoint {

// In minutes. With no cases, the other fields mean nothing.
struct Turnaround {
  uint64_t cases = 0;
  double total = 0;
  double mean = 0;
  double mean_wait = 0;
  double worst_wait = 0;
  double p50 = 0;  // Exact, by nearest rank.
  double p90 = 0;
  double p99 = 0;
  double max = 0;
  std::optional<double> within_target;  // A share, where there is a target.

  // The share finished within each of about a hundred rising times.
  struct Point {
    double minutes;
    double share;
  };
  std::vector<Point> curve;
};

std::vector<Turnaround> ByClass(const Scenario& scenario,
                                const Schedule& schedule);

// Empty where the scenario has no levels.
std::vector<Turnaround> ByLevel(const Scenario& scenario,
                                const Schedule& schedule);

// Empty where it has no sections. Cases with no section come last, if there are
// any. A case is held to its level's target, or with no levels to its class's.
std::vector<Turnaround> BySection(const Scenario& scenario,
                                  const Schedule& schedule);

// For the urgent cases that the classifier did not flag, or never scored.
Turnaround OfMissedCases(const Scenario& scenario, const Schedule& schedule);

// For all the cases that it flagged, rightly or not.
Turnaround OfFlaggedCases(const Scenario& scenario, const Schedule& schedule);

// The sum of every case's turnaround in minutes, times its true weight.
double WeightedTurnaround(const Scenario& scenario, const Schedule& schedule);

struct ProcedureTurnaround {
  std::string name;
  struct Part {
    uint64_t cases = 0;
    double total = 0;
    double max = 0;
  };
  std::vector<Part> classes;
};

// The 100 most frequent procedures, by falling count and then by name.
std::vector<ProcedureTurnaround> ByProcedure(const Scenario& scenario,
                                             const Schedule& schedule);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_TURNAROUND_H_
