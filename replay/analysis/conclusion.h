// A comparison in plain words, claiming no more than its intervals support.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_CONCLUSION_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_CONCLUSION_H_

#include <optional>
#include <string>

#include "replay/analysis/comparison.h"

namespace alphapoint {

// Each text is a few whole sentences, or empty.
struct Conclusion {
  // The practical policy that beats every other, each at 95%.
  std::optional<std::string> winner;
  std::string finding;
  std::string who_waits;
  std::string meaning;  // Of the finding's terms.
  std::string readers;  // Which model of them, and what it cannot answer.
  std::string left_out;
  std::string headroom;
  std::string fidelity;
};

Conclusion Conclude(const Comparison& comparison);

// The shares of the best policy's weighted turnaround that each step would win,
// once the steps before it are taken.
struct HeadroomShares {
  double faster_ai = 0;
  double better_ai = 0;
  // At most this, by the lower bound. With no bound it is at least this, by
  // what one other policy achieves.
  double better_policy = 0;
};

// `comparison` has headroom.
HeadroomShares SplitHeadroom(const Comparison& comparison);

// What to call the urgent cases that have no flag: "missed by the AI", unless
// their scores may still have put them near the top.
std::string UnflaggedLabel(const Comparison& comparison);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_CONCLUSION_H_
