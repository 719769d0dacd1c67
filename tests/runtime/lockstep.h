// Drives the runtime and the naive model with the same events.

#ifndef ALPHAPOINT_TESTS_RUNTIME_LOCKSTEP_H_
#define ALPHAPOINT_TESTS_RUNTIME_LOCKSTEP_H_

#include <cstdint>
#include <map>
#include <span>
#include <string>

#include "runtime/events.h"

namespace alphapoint {

// What runs have met, so that a test can tell that it was not idle.
struct Coverage {
  std::map<Error, int> errors;
  std::map<Reason, int> reasons;
  std::map<Passed, int> passed_over;
  int settled = 0;    // Decisions for which the model has one answer.
  int unsettled = 0;  // The others, which only have to be possible.
  uint32_t largest_backlog = 0;
};

// Reads `bytes` as a Script. After each event the runtime must be consistent
// and agree with the model, and after an error its storage must be as it was.
// Returns the first difference, or nothing.
std::string RunLockstep(std::span<const uint8_t> bytes, Coverage& coverage);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_RUNTIME_LOCKSTEP_H_
