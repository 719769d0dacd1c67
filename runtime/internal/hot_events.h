// The events that every case goes through, and that a replay spends its time
// in. Each is written once, and compiled for each shape of list: see rules.h.
// They keep the contracts of Scheduler's methods of the same names.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_HOT_EVENTS_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_HOT_EVENTS_H_

#include "runtime/config.h"
#include "runtime/events.h"
#include "runtime/types.h"

namespace alphapoint::internal {

struct Core;

struct HotEvents {
  Result<CaseHandle> (*arrive)(Core& core, Micros now, const Case& arrival);
  Result<Decision> (*next)(Core& core, Micros now, ReaderId reader);
  Result<Decision> (*look)(Core& core, Micros now, ReaderId reader,
                           CaseHandle handle, const Finding& finding);
  Result<Decision> (*interrupt)(Core& core, Micros now);
};

// `plain` says that the list has the traits of a PlainShape.
const HotEvents& HotEventsFor(Policy policy, bool plain);

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_HOT_EVENTS_H_
