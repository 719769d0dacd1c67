// The cells that the table of a comparison shares with that of a sweep.

#ifndef ALPHAPOINT_REPLAY_OUTPUT_COMPARISON_TABLE_H_
#define ALPHAPOINT_REPLAY_OUTPUT_COMPARISON_TABLE_H_

#include <string>
#include <vector>

#include "replay/analysis/comparison.h"

namespace alphapoint {

// One figure of a group, or "-" where it has no cases.
std::string GroupCell(const Turnaround& group, double Turnaround::*figure);

// The change against the baseline, and its interval.
std::vector<std::string> ChangeCells(const Comparison& comparison,
                                     const PolicyResult& result);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_OUTPUT_COMPARISON_TABLE_H_
