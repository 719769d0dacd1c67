// The one mechanism behind every decision. Nothing here changes the state.
//
// Every policy puts STAT cases first and overdue cases second, and keeps a
// reader on such a case or on one known to be urgent. Only below that do its
// own rank and test count.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_CHOICE_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_CHOICE_H_

#include "runtime/events.h"
#include "runtime/internal/core.h"

namespace alphapoint::internal {

// For a reader with empty hands.
Decision ChooseFree(const Core& core, Micros now, ReaderId reader);

// For a reader with a case in hand, at an α-point.
Decision ChooseAtLook(const Core& core, Micros now, ReaderId reader);

// Of the readers who would switch now, that of the lowest ranked read, then of
// the latest arrival; or idle.
Decision ChooseInterruption(const Core& core, Micros now);

// The decision that `reader` takes up `slot` in place of the case in hand.
Decision Switch(const Core& core, ReaderId reader, const Slot& slot,
                Reason reason);

// The order in which unopened cases are opened.
bool OpensBefore(const Core& core, Micros now, const Slot& a, const Slot& b);

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_CHOICE_H_
