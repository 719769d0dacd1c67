// The Gittins index of a case.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_GITTINS_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_GITTINS_H_

#include "runtime/internal/beliefs.h"
#include "runtime/internal/slot.h"

namespace alphapoint::internal {

// The best ratio of expected weight finished to expected time spent, over all
// rules for stopping at the looks that are left. Time is in whole reads of this
// case. The cost does not depend on the number of cases.
double GittinsIndex(const Beliefs& beliefs, const Slot& slot);

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_GITTINS_H_
