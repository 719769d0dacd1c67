// Works out whether setting a case aside is worth the work that resuming it
// adds. docs/policies.md has the rule, under "A cost to resume".
//
// The rule needs two sums over the unopened cases: over the "high" ones, which
// would go before the case once it had been set aside, and over the "low" rest.
// Which are high depends on that case's level, and which count depends on its
// reader's sections. So the sums are kept for each section and level.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_RESUME_COST_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_RESUME_COST_H_

#include <cstdint>

#include "runtime/events.h"
#include "runtime/internal/beliefs.h"
#include "runtime/internal/estimates.h"

namespace alphapoint::internal {

// The sums are integers, so that they cannot drift.
struct Backlog {
  struct Sum {
    int64_t cases = 0;
    int64_t scaled_p = 0;
  };
  Sum high;
  Sum low;
};

class ResumeCost {
 public:
  // Both are in weight times reads.
  struct Balance {
    double gain;
    double cost;
  };

  // `backlogs` has room for each level in each of `lanes`.
  ResumeCost(const Beliefs& beliefs, Backlog* backlogs, uint32_t lanes);

  // `change` is 1 where a case joins the unopened ones, and -1 where it leaves.
  // `p` includes its level's floor.
  void Count(uint32_t lane, double p, int change);

  // For a case of `level` and `weight`, with the share `left` to go. Its reader
  // reads `sections`, has `set_aside` cases, and is one of `readers`.
  Balance Weigh(SectionSet sections, uint32_t level, double weight, double left,
                uint32_t set_aside, uint32_t readers) const;

  void CopyFrom(const ResumeCost& other, uint32_t lanes);

  Load load;

 private:
  const Beliefs& beliefs_;
  Backlog* const backlogs_;
  const double routine_threshold_;
  const double scale_;  // Makes an integer of a p.
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_RESUME_COST_H_
