// Keeps cases in order of age, for the rules that ask who has waited longest:
// the waiting limit, late cases, and what `fifo` would do.
//
// There is one such order for each level of each queue, so an empty one must
// cost almost nothing. Each is a leftist heap whose links are slot numbers.
// Cases mostly come in order of age, and then each hangs to the left of the one
// before: the heap is a plain list, and adding or removing a case takes O(1).
// In any other order they take O(log n) at worst.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_AGE_ORDER_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_AGE_ORDER_H_

#include <cstdint>

#include "runtime/internal/slot.h"

namespace alphapoint::internal {

// STAT cases come first, then the earliest arrival, then the first admitted.
inline bool Older(const Slot& a, const Slot& b) {
  if (a.stat != b.stat) return a.stat;
  return a.arrival != b.arrival ? a.arrival < b.arrival
                                : a.handle.bits < b.handle.bits;
}

struct AgeRoot {
  uint32_t oldest = kNoSlot;
  uint32_t newest = kNoSlot;  // Only a hint, of where the next case may hang.
};

struct AgeNode {
  uint32_t left;
  uint32_t right;
  uint32_t parent;
  uint32_t distance;  // The nodes on the way down to the right, this one too.
};

// The operations on any such heap. `nodes` has room for one node for each slot.
class AgeOrder {
 public:
  AgeOrder(const Slot* slots, AgeNode* nodes) : slots_(slots), nodes_(nodes) {}

  void Add(AgeRoot& root, uint32_t slot);
  void Remove(AgeRoot& root, uint32_t slot);

  // Takes over the nodes of the first `slots` slots.
  void CopyFrom(const AgeOrder& other, uint32_t slots);

  // Whether `slot` is soundly linked to its parent and children in the heap.
  bool IsLinked(const AgeRoot& root, uint32_t slot) const;
  const AgeNode& node(uint32_t slot) const { return nodes_[slot]; }

 private:
  uint32_t Distance(uint32_t slot) const {
    return slot == kNoSlot ? 0 : nodes_[slot].distance;
  }
  void Merge(uint32_t a, uint32_t b, uint32_t parent, uint32_t* link);

  const Slot* const slots_;
  AgeNode* const nodes_;
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_AGE_ORDER_H_
