// A scheduler's state, and the moves of a case between its stages. Nothing here
// checks its arguments: scheduler.cc does, before it changes anything.
//
// A case is "attached" while it is in a queue or in a reader's hand. To change
// anything that decides its place, detach it, change it and attach it again.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_CORE_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_CORE_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "runtime/capacity.h"
#include "runtime/internal/age_order.h"
#include "runtime/internal/heap.h"
#include "runtime/internal/model.h"
#include "runtime/internal/policies.h"
#include "runtime/internal/queue.h"
#include "runtime/internal/resume_cost.h"
#include "runtime/internal/runs.h"
#include "runtime/internal/slot.h"

namespace alphapoint::internal {

struct Reader {
  Slot* hand = nullptr;
  Micros since;  // When `hand` was taken up.
  SectionSet sections;
  bool on_duty = true;
};

struct Core {
  static constexpr uint64_t kMaxSerial =
      (uint64_t{1} << (64 - CaseHandle::kSlotBits)) - 1;

  // `storage` is aligned, and starts with this object.
  Core(const Config& config, Capacity limits, const Layout& layout,
       std::byte* storage);

  // Fills a new core with all that `other` holds. They differ only in that this
  // one may have room for more cases.
  void CopyFrom(const Core& other);

  Slot* Find(CaseHandle handle) const {
    const bool live = handle && handle.slot() < slots_used &&
                      slots[handle.slot()].handle == handle;
    return live ? &slots[handle.slot()] : nullptr;
  }
  Slot& SlotOf(const Entry& entry) const { return slots[entry.handle.slot()]; }

  // For a case that is waiting or set aside.
  Queue& QueueOf(const Slot& slot) const {
    if (slot.stage == Stage::kWaiting) return unopened[slot.lane];
    return set_asides[shares_set_asides ? slot.lane : slot.reader];
  }

  // The shelves leave out sections in which nothing waits.
  Shelf Unopened(SectionSet sections) const {
    return {unopened, {sections.named & unopened_sections, sections.none}};
  }
  Shelf SharedSetAsides(SectionSet sections) const {
    return {set_asides, {sections.named & set_aside_sections, sections.none}};
  }
  Shelf SetAsides(ReaderId reader) const {
    return shares_set_asides ? SharedSetAsides(readers[reader].sections)
                             : Shelf{set_asides + reader, {0, true}};
  }

  // Past the waiting limit.
  bool Overdue(const Slot& slot, Micros at) const {
    return limited && at - slot.arrival > model.config.max_wait;
  }
  // Past its level's target.
  bool Late(const Slot& slot, Micros at) const {
    return has_targets && at - slot.arrival > model.Target(slot.level) &&
 model.Target(slot.level) < kMaxTime;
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

  // Puts a detached case where its stage, section and reader say.
  void Attach(Slot& slot) {
    if (slot.stage == Stage::kInHand) {
      readers[slot.reader].hand = &slot;
      readers[slot.reader].since = now;
      return;
    }
    Queue& queue = QueueOf(slot);
    if (slot.stage == Stage::kWaiting) {
      runs.Push(queue.by_rank, slot, Key(slot));
    } else {
      queue.by_rank.Push({Key(slot), slot.handle});
    }
    if (keeps_more_) Enter(queue, slot);
  }

  // Takes a case out of its queue or its reader's hand.
  void Detach(Slot& slot) {
    if (slot.stage == Stage::kInHand) {
      slot.left = Left(slot, now);
      readers[slot.reader].hand = nullptr;
      return;
    }
    Queue& queue = QueueOf(slot);
    if (queue.by_rank.size() > kCachedCases) {
      for (int i = 0; i < 4; ++i) {
        __builtin_prefetch(&SlotOf(queue.by_rank.runners_up()[i]));
      }
    }
    if (slot.stage == Stage::kWaiting) {
      runs.Remove(queue.by_rank, slot);
      if (keeps_more_) Leave(queue, slot);
      slot.left = slot.expected;
      slot.theta = slot.p;
    } else {
      queue.by_rank.Remove(slot.handle.slot());
      if (keeps_more_) Leave(queue, slot);
    }
  }

  // `reader` sets aside the case in hand, if any, and takes up `slot`.
  void TakeUp(ReaderId reader, Slot& slot) {
    Detach(slot);
    if (Slot* hand = readers[reader].hand) SetAside(*hand);
    slot.stage = Stage::kInHand;
    slot.reader = reader;
    Attach(slot);
  }

  // Changes what a reader is there for, and the counts that depend on it.
  void SetReader(ReaderId reader, bool present, SectionSet sections);

  // Whether setting `opened` aside would pay. Only where `weighs_resuming`.
  ResumeCost::Balance WeighResuming(const Slot& opened, double weight,
                                    double left) const;

  bool IsConsistent() const;

  Model model;
  const Rules rules;
  const Capacity capacity;
  const bool limited;      // There is a waiting limit.
  const bool has_targets;  // A case can be late.
  const bool keeps_ages;
  const bool costly;  // Resuming costs something.
  const bool weighs_resuming;
  const bool shares_set_asides;
  ResumeCost resume_cost;
  PagePool pool;
  Queue* const unopened;    // By lane.
  Queue* const set_asides;  // By lane where they are shared, else by reader.
  Reader* const readers;
  Slot* const slots;
  Runs runs;  // Of the unopened cases.
  AgeOrder ages;
  // A bit for each section whose queue has a case.
  uint64_t unopened_sections = 0;
  uint64_t set_aside_sections = 0;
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

  // These keep the records that a plain list does without: which sections have
  // cases, the order of age, and the sums for the cost of resuming. Call them
  // just after the case has joined or left `queue.by_rank`.
  void Enter(Queue& queue, const Slot& slot);
  void Leave(Queue& queue, const Slot& slot);
  void MarkSection(const Queue& queue, const Slot& slot);

  void CountReader(const Reader& reader, int change);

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

  const bool keeps_more_;
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_CORE_H_
