// One unfinished case.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_SLOT_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_SLOT_H_

#include <cstdint>

#include "runtime/events.h"
#include "runtime/types.h"

namespace alphapoint::internal {

inline constexpr uint32_t kNoSlot = ~uint32_t{0};

struct Links {
  uint32_t ahead;
  uint32_t behind;
};

// A cache line.
struct alignas(64) Slot {
  CaseHandle handle;  // None while the slot is free.
  Micros arrival;
  Micros expected;
  double p;  // Expected weight before any look, scaled from 0 to 1.
  // In the queue of unopened cases `left` is `expected` and `theta` is `p`, so
  // Runs borrows their room.
  union {
    Micros left = {};  // Expected work left when the case was last put down.
    Links links;
    uint32_t next_free;
  };
  union {
    double theta;  // As `p`, after the looks so far.
    uint64_t key;
  };
  float alpha;  // The case's own, or 0.
  float claim;  // The classifier's chance of class 0, or -1: for learning.
  uint16_t reader;
  uint16_t seen;  // The class that each look named, 3 bits each.
  Stage stage;
  uint8_t looks;
  uint8_t bucket;  // For Runs.
  bool flagged : 1;
  bool stat : 1;
  bool was_set_aside : 1;
  bool theta_given : 1;  // By the host, so `seen` does not explain it.

  void StartOver() {
    stage = Stage::kWaiting;
    looks = 0;
    was_set_aside = theta_given = false;
  }
  bool known_urgent() const { return looks > 0 && theta == 1; }
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_SLOT_H_
