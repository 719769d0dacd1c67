// Keeps most unopened cases of equal rank out of their heap.
//
// With flags, rounded scores or `fifo`, a long queue has only a few different
// ranks. Cases with the same key are linked into a list in order of arrival,
// called a run, and only its first case is in the heap. So most cases join and
// leave in O(1). A key may have several runs, and the heap then merges them.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_RUNS_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_RUNS_H_

#include <algorithm>
#include <cstdint>
#include <utility>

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

  // `has_lanes` is false where every case is in lane 0.
  void Push(Heap& heap, Slot& slot, uint64_t key, bool has_lanes) {
    slot.key = key;
    Entry& tail = Tail(slot, has_lanes);
    const Entry last = std::exchange(tail, {key, slot.handle});
    if (last.key == key && last.handle.bits < slot.handle.bits &&
        (!has_lanes || slots_[last.handle.slot()].lane == slot.lane)) {
      slot.links = {last.handle.slot(), kNoSlot};
      slots_[last.handle.slot()].links.behind = slot.handle.slot();
    } else {
      slot.links = {kNoSlot, kNoSlot};
      heap.Push({key, slot.handle});
    }
  }

  void Remove(Heap& heap, Slot& slot, bool has_lanes) {
    const auto [ahead, behind] = slot.links;
    if (behind != kNoSlot) {
      slots_[behind].links.ahead = ahead;
    } else if (Entry& tail = Tail(slot, has_lanes); ahead == kNoSlot) {
      tail.key |= -uint64_t{tail.handle == slot.handle};  // To kNoKey.
    } else if (tail.handle == slot.handle) {
      tail.handle = slots_[ahead].handle;
    }
    if (ahead != kNoSlot) {
      slots_[ahead].links.behind = behind;
      return;
    }
    heap.Remove(slot.handle.slot());
    if (behind != kNoSlot) heap.Push({slot.key, slots_[behind].handle});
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

  Entry& Tail(const Slot& slot, bool has_lanes) const {
    const uint64_t mixed = slot.key + (has_lanes ? slot.lane : 0);
    return tails_[(mixed * 0x9E3779B97F4A7C15) >> 56 & mask_];
  }

  // The last case of the latest run, by a hash of its key and lane. A collision
  // only ends a run early.
  Entry* const tails_;
  Slot* const slots_;
  const uint32_t mask_;
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_RUNS_H_
