// Keeps most unopened cases of equal rank out of their heap.
//
// Flags, rounded scores and `fifo` give long queues of few ranks. A run is a
// list of cases with one key, in order of arrival; only its head is in the
// heap. A key may have several runs, which the heap then merges.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_RUNS_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_RUNS_H_

#include <algorithm>
#include <cstdint>

#include "runtime/internal/heap.h"
#include "runtime/internal/slot.h"

namespace alphapoint::internal {

class Runs {
 public:
  Runs(PagePool& pool, Slot* slots)
      : tails_(pool.Take()),
        slots_(slots),
        mask_((1U << std::min<uint32_t>(pool.shift(), 8)) - 1) {
    std::fill_n(tails_, mask_ + 1, Entry{kNoKey, {}});
  }

  void Push(Heap& heap, Slot& slot, uint64_t key) {
    slot.key = key;
    Entry& tail = Tail(slot);
    if (tail.key == key && tail.handle.bits < slot.handle.bits &&
        slots_[tail.handle.slot()].lane == slot.lane) {
      slot.links = {tail.handle.slot(), kNoSlot};
      slots_[tail.handle.slot()].links.behind = slot.handle.slot();
    } else {
      slot.links = {kNoSlot, kNoSlot};
      heap.Push({key, slot.handle});
    }
    tail = {key, slot.handle};
  }

  void Remove(Heap& heap, Slot& slot) {
    const auto [ahead, behind] = slot.links;
    Entry& tail = Tail(slot);
    if (ahead == kNoSlot) {
      tail.key = tail.handle == slot.handle ? kNoKey : tail.key;
      heap.Remove(slot.handle.slot());
      if (behind != kNoSlot) heap.Push({slot.key, slots_[behind].handle});
    } else {
      if (tail.handle == slot.handle) tail.handle = slots_[ahead].handle;
      slots_[ahead].links.behind = behind;
    }
    if (behind != kNoSlot) slots_[behind].links.ahead = ahead;
  }

  // Whether each remembered tail is one. `holds` tests an entry of the queue.
  template <typename Predicate>
  bool IsConsistent(Predicate holds) const {
    return std::all_of(tails_, tails_ + mask_ + 1, [&](const Entry& tail) {
      return tail.key == kNoKey ||
             (holds(tail) &&
              slots_[tail.handle.slot()].links.behind == kNoSlot);
    });
  }

 private:
  static constexpr uint64_t kNoKey = ~uint64_t{0};

  Entry& Tail(const Slot& slot) const {
    return tails_[((slot.key + slot.lane) * 0x9E3779B97F4A7C15) >> 56 & mask_];
  }

  // The last case of the latest run, by a hash of its key and lane. A collision
  // only ends a run early.
  Entry* const tails_;
  Slot* const slots_;
  const uint32_t mask_;
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_RUNS_H_
