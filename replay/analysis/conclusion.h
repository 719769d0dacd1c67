// A comparison in plain words, claiming no more than its intervals support.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_CONCLUSION_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_CONCLUSION_H_

#include <optional>
#include <string>

#include "replay/analysis/comparison.h"

namespace alphapoint {

// Each text is one or two whole sentences, or empty.
struct Conclusion {
  // The practical policy that beats every other, each at 95%.
  std::optional<std::string> winner;
  std::string finding;
  std::string who_waits;
  std::string headroom;
  std::string fidelity;
};

Conclusion Conclude(const Comparison& comparison);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_CONCLUSION_H_
