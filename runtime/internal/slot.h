// All that the scheduler keeps of one unfinished case. It fills one cache line.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_SLOT_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_SLOT_H_

#include <cstdint>

#include "runtime/events.h"
#include "runtime/types.h"

namespace alphapoint::internal {

inline constexpr uint32_t kNoSlot = ~uint32_t{0};

// A lane holds the cases of one section. Lane 0 is for those with none.
constexpr uint32_t LaneOf(uint32_t section) { return section + 1; }
static_assert(LaneOf(kNoSection) == 0);

// A case's neighbours in its run: see runs.h.
struct Links {
  uint32_t ahead;
  uint32_t behind;
};

struct alignas(64) Slot {
  CaseHandle handle;  // None while the slot is free.
  Micros arrival;
  Micros expected;
  // The expected weight before any look, scaled so that the lightest class is 0
  // and the heaviest is 1. With two classes it is the chance of the urgent one.
  // The level's floor is not in it.
  double p;
  // An unopened case needs neither `left` nor `theta`, since they equal
  // `expected` and `p`. While it is in its queue, Runs uses their room.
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
  // The class that each look named, 3 bits each. Of sure looks, only the last.
  uint16_t seen;
  Stage stage;
  uint8_t lane : 7;
  bool stat : 1;
  uint8_t looks : 3;
  uint8_t level : 3;
  bool was_set_aside : 1;
  bool theta_given : 1;    // The host gave it, so `seen` does not explain it.
  uint8_t fixed_rank : 7;  // Above kUnflaggedRank where it has none.
  bool flagged : 1;

  void StartOver() {
    stage = Stage::kWaiting;
    looks = 0;
    was_set_aside = theta_given = false;
  }
  bool known_urgent() const { return looks > 0 && theta == 1; }
  bool has_fixed_rank() const { return fixed_rank <= kUnflaggedRank; }

  // The fixed rank. Without one, a flag counts as the last of the flagged.
  uint32_t flag_rank() const {
    return has_fixed_rank() ? fixed_rank : kUnflaggedRank - flagged;
  }
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_SLOT_H_
