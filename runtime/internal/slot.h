// One unfinished case.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_SLOT_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_SLOT_H_

#include <cstdint>

#include "runtime/events.h"
#include "runtime/types.h"

namespace alphapoint::internal {

// A cache line.
struct alignas(64) Slot {
  CaseHandle handle;  // None while the slot is free.
  Micros arrival;
  Micros expected;
  // Expected work left when the case was last put down. In a free slot, the
  // next free slot.
  Micros left;
  double p;      // Expected weight before any look, scaled from 0 to 1.
  double theta;  // The same after the looks so far.
  float alpha;   // The case's own, or 0.
  float claim;   // The classifier's chance of class 0, or -1: for learning.
  uint16_t reader;
  uint16_t seen;  // The class that each look named, 3 bits each.
  Stage stage;
  uint8_t looks;
  bool flagged;
  bool stat : 1;
  bool was_set_aside : 1;
  bool theta_given : 1;  // By the host, so `seen` does not explain it.

  bool known_urgent() const { return looks > 0 && theta == 1; }
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_SLOT_H_
