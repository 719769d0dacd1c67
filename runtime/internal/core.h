// A scheduler's state, and the moves of a case between its stages. Nothing here
// checks its arguments: scheduler.cc does, before it changes anything.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_CORE_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_CORE_H_

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

#include "runtime/capacity.h"
#include "runtime/internal/heap.h"
#include "runtime/internal/model.h"
#include "runtime/internal/policies.h"
#include "runtime/internal/resume_cost.h"
#include "runtime/internal/runs.h"
#include "runtime/internal/slot.h"

namespace alphapoint::internal {

// Cases that are not in hand. `by_age` is kept only under a waiting limit.
struct Queue {
  bool empty() const { return by_rank.empty(); }

  Heap by_rank;
  Heap by_age;
};

struct Reader {
  Queue set_asides;
  Slot* hand = nullptr;
  Micros since;  // When `hand` was taken up.
  bool on_duty = true;
};

// Keys put STAT first, then the highest rank. The bits of a double that is not
// negative rise with its value.
inline constexpr uint64_t kNotStat = uint64_t{1} << 63;
inline constexpr uint64_t kInfinityBits = uint64_t{0x7FF} << 52;

constexpr uint64_t RankKey(bool stat, double rank) {
  return (stat ? 0 : kNotStat) + kInfinityBits - std::bit_cast<uint64_t>(rank);
}
constexpr bool IsStat(const Entry& entry) { return entry.key < kNotStat; }
constexpr double KeyRank(uint64_t key) {
  return std::bit_cast<double>(kInfinityBits - (key & ~kNotStat));
}
constexpr uint64_t AgeKey(Micros arrival) { return (arrival + kMaxTime).count; }

struct Core {
  static constexpr uint64_t kMaxSerial =
      (uint64_t{1} << (64 - CaseHandle::kSlotBits)) - 1;

  // `storage` is aligned, and starts with this object.
  Core(const Config& config, Capacity limits, const Layout& layout,
       std::byte* storage);

  Slot* Find(CaseHandle handle) const {
    const bool live = handle && handle.slot() < slots_used &&
                      slots[handle.slot()].handle == handle;
    return live ? &slots[handle.slot()] : nullptr;
  }
  Slot& SlotOf(const Entry& entry) const { return slots[entry.handle.slot()]; }

  Queue& SetAsides(ReaderId reader) const {
    return readers[rules.shares_set_asides ? 0 : reader].set_asides;
  }

  bool Overdue(const Slot& slot, Micros at) const {
    return limited && at - slot.arrival > model.config.max_wait;
  }

  Micros Left(const Slot& slot, Micros at) const {
    if (slot.stage == Stage::kWaiting) return slot.expected;
    if (slot.stage == Stage::kSetAside) return slot.left;
    return std::max(slot.left - (at - readers[slot.reader].since),
                    Micros{} - kMaxTime);
  }

  // For a case that is detached or set aside.
  uint64_t Key(const Slot& slot) const {
    return RankKey(slot.stat, rules.rank(model, slot, Left(slot, now)));
  }

  // A waiting case with a new handle, in no queue; the caller sets the rest.
  Slot& Allocate() {
    uint32_t index = slots_used;
    if (size++ < slots_used) {
      index = first_free;
      first_free = slots[index].next_free;
    } else {
      ++slots_used;
    }
    Slot& slot = slots[index];
    slot.handle = {++serial << CaseHandle::kSlotBits | index};
    slot.reader = slot.seen = 0;
    slot.StartOver();
    return slot;
  }

  // Takes a detached slot.
  void Free(Slot& slot) {
    slot.next_free = first_free;
    first_free = slot.handle.slot();
    slot.handle = {};
    // An empty list starts again from the first slot, in the order of memory.
    slots_used = --size == 0 ? 0 : slots_used;
  }

  // Puts a detached case where its stage and reader say.
  void Attach(Slot& slot) {
    if (slot.stage == Stage::kInHand) {
      readers[slot.reader].hand = &slot;
      readers[slot.reader].since = now;
      return;
    }
    Queue& queue = Recount(slot, 1);
    if (slot.stage == Stage::kWaiting) {
      runs.Push(queue.by_rank, slot, Key(slot));
    } else {
      queue.by_rank.Push({Key(slot), slot.handle});
    }
    if (limited) queue.by_age.Push({AgeKey(slot.arrival), slot.handle});
  }

  // Takes a case out of its queue or its reader's hand, to be changed.
  void Detach(Slot& slot) {
    if (slot.stage == Stage::kInHand) {
      slot.left = Left(slot, now);
      readers[slot.reader].hand = nullptr;
      return;
    }
    Queue& queue = Recount(slot, -1);
    if (queue.by_rank.size() > kCachedCases) {
      for (int i = 0; i < 4; ++i)
        __builtin_prefetch(&SlotOf(queue.by_rank.runners_up()[i]));
    }
    if (slot.stage == Stage::kWaiting) {
      runs.Remove(queue.by_rank, slot);
    } else {
      queue.by_rank.Remove(slot.handle.slot());
    }
    if (limited) queue.by_age.Remove(slot.handle.slot());
  }

  // `reader` sets aside the case in hand, if any, and takes up `slot`.
  void TakeUp(ReaderId reader, Slot& slot) {
    Detach(slot);
    if (Slot* hand = readers[reader].hand) SetAside(*hand);
    slot.stage = Stage::kInHand;
    slot.reader = reader;
    Attach(slot);
  }

  bool IsConsistent() const;

  Model model;
  const Rules rules;
  const Capacity capacity;
  const bool limited;  // There is a waiting limit.
  const bool costly;   // Resuming costs something.
  ResumeCost resume_cost;
  PagePool pool;
  Queue unopened;
  Reader* const readers;
  Slot* const slots;
  Runs runs;  // Of `unopened.by_rank`.
  Micros now = Micros{} - kMaxTime;
  Micros last_arrival;
  uint64_t serial = 0;
  uint32_t size = 0;
  uint32_t slots_used = 0;  // Slots past these are free, and not chained.
  uint32_t first_free = 0;
  uint32_t on_duty;

 private:
  // The slots of a longer queue are fetched ahead of need.
  static constexpr uint32_t kCachedCases = 2048;

  Queue MakeQueue(const Layout& layout, std::byte* storage, uint32_t number);

  // The queue that `slot` joins or leaves, with its sums brought up to date.
  Queue& Recount(const Slot& slot, int change) {
    if (slot.stage == Stage::kSetAside) return SetAsides(slot.reader);
    if (costly) resume_cost.Count(slot.p, change);
    return unopened;
  }

  void SetAside(Slot& slot) {
    Detach(slot);
    if (costly && !slot.was_set_aside && slot.left.count > 0) {
      const double stretched = slot.left.count * model.config.resume_factor;
      slot.left.count = std::min<double>(stretched + 0.5, kMaxTime.count);
    }
    slot.was_set_aside = true;
    slot.stage = Stage::kSetAside;
    Attach(slot);
  }
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_CORE_H_
