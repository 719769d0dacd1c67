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
#include "runtime/internal/beliefs.h"
#include "runtime/internal/heap.h"
#include "runtime/internal/hot_events.h"
#include "runtime/internal/queue.h"
#include "runtime/internal/resume_cost.h"
#include "runtime/internal/rules.h"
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

  // Where a case belongs at `stage`, which is waiting or set aside.
  template <typename Shape = AnyShape>
  Queue& QueueOf(const Slot& slot, Stage stage) const {
    const uint32_t lane = Shape::Of(traits).has_sections ? slot.lane : 0;
    if (stage == Stage::kWaiting) return unopened[lane];
    return set_asides[Shape::Of(traits).shares_set_asides ? lane : slot.reader];
  }

  // The shelves leave out sections in which nothing waits.
  template <typename Shape = AnyShape>
  Shelf Unopened(SectionSet sections) const {
    sections.named &= Shape::Of(traits).has_sections ? unopened_sections : 0;
    return {unopened, sections};
  }
  template <typename Shape = AnyShape>
  Shelf SharedSetAsides(SectionSet sections) const {
    sections.named &= Shape::Of(traits).has_sections ? set_aside_sections : 0;
    return {set_asides, sections};
  }
  template <typename Shape = AnyShape>
  Shelf SetAsides(ReaderId reader) const {
    return Shape::Of(traits).shares_set_asides
               ? SharedSetAsides<Shape>(readers[reader].sections)
               : Shelf{set_asides + reader, {0, true}};
  }

  // Past the waiting limit.
  template <typename Shape = AnyShape>
  bool Overdue(const Slot& slot, Micros at) const {
    return Shape::Of(traits).limited &&
           at - slot.arrival > beliefs.config.max_wait;
  }
  // Past its level's target.
  template <typename Shape = AnyShape>
  bool Late(const Slot& slot, Micros at) const {
    return Shape::Of(traits).has_targets &&
           at - slot.arrival > beliefs.Target(slot.level) &&
           beliefs.Target(slot.level) < kMaxTime;
  }

  Micros Left(const Slot& slot, Micros at) const {
    if (slot.stage == Stage::kWaiting) return slot.expected;
    if (slot.stage == Stage::kSetAside) return slot.left;
    return std::max(slot.left - (at - readers[slot.reader].since),
                    Micros{} - kMaxTime);
  }

  // For a case that is detached or set aside.
  template <typename Shape = AnyShape>
  uint64_t Key(const Slot& slot, Stage stage) const {
    const Micros left = stage == Stage::kWaiting ? slot.expected : slot.left;
    return RankKey(slot.stat, Shape::RulesIn(traits).rank(beliefs, slot, left));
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
    return slots[index] = {
               .handle = {++serial << CaseHandle::kSlotBits | index}};
  }

  // For a detached case and a checked order.
  template <typename Shape = AnyShape>
  void ApplyOrder(Slot& slot, Order order) const {
    slot.stat = order.stat;
    if (Shape::Of(traits).has_levels) {
      slot.level = std::min(order.level, beliefs.levels() - 1);
    }
    if (Shape::Of(traits).has_sections) slot.lane = LaneOf(order.section);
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
  void Attach(Slot& slot);
  // Takes a case out of its queue or its reader's hand.
  void Detach(Slot& slot);

  // The same two, for a case that is known to be waiting or set aside.
  template <typename Shape>
  void Enqueue(Slot& slot, Stage stage) {
    Queue& queue = QueueOf<Shape>(slot, stage);
    const uint64_t key = Key<Shape>(slot, stage);
    if (stage == Stage::kWaiting) {
      runs.Push(queue.by_rank, slot, key, Shape::Of(traits).has_sections);
    } else {
      queue.by_rank.Push({key, slot.handle});
    }
    if (Shape::RulesIn(traits).switches_on_news) ++queued;
    if (Shape::Of(traits).keeps_records) Enter(queue, slot);
  }
  template <typename Shape>
  void Dequeue(Slot& slot) {
    if (Shape::RulesIn(traits).switches_on_news) --queued;
    if (slot.stage == Stage::kWaiting) {
      Queue& queue = QueueOf<Shape>(slot, Stage::kWaiting);
      queue.by_rank.FetchAhead(slots);
      runs.Remove(queue.by_rank, slot, Shape::Of(traits).has_sections);
      if (Shape::Of(traits).keeps_records) Leave(queue, slot);
      slot.left = slot.expected;
      slot.theta = slot.p;
    } else {
      Queue& queue = QueueOf<Shape>(slot, Stage::kSetAside);
      queue.by_rank.FetchAhead(slots);
      queue.by_rank.Remove(slot.handle.slot());
      if (Shape::Of(traits).keeps_records) Leave(queue, slot);
    }
  }

  // `reader` sets aside the case in hand, if any, and takes up `slot`.
  template <typename Shape>
  void TakeUp(ReaderId reader, Slot& slot) {
    Reader& taker = readers[reader];
    Slot* const hand = taker.hand;
    Dequeue<Shape>(slot);
    if (hand != nullptr) SetAside<Shape>(*hand);
    slot.stage = Stage::kInHand;
    slot.reader = reader;
    taker.hand = &slot;
    taker.since = now;
  }

  // Changes what a reader is there for, and the counts that depend on it.
  void SetReader(ReaderId reader, bool present, SectionSet sections);

  // Whether it would pay to set aside `opened`, whose scaled weight is `theta`.
  ResumeCost::Balance WeighResuming(const Slot& opened, double theta) const;

  bool IsConsistent() const;

  Beliefs beliefs;
  const Capacity capacity;
  const Traits traits;
  const HotEvents& hot_events;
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
  uint32_t queued = 0;  // Cases not in hand. Kept only for Interrupt.

 private:
  // These keep the records that a plain list does without: which sections have
  // cases, the order of age, and the sums for the cost of resuming. Call them
  // just after the case has joined or left `queue.by_rank`.
  void Enter(Queue& queue, const Slot& slot);
  void Leave(Queue& queue, const Slot& slot);
  void MarkSection(const Queue& queue, const Slot& slot);

  void CountReader(const Reader& reader, int change);

  template <typename Shape>
  void SetAside(Slot& slot) {
    slot.left = Left(slot, now);
    if (Shape::Of(traits).costly && !slot.was_set_aside &&
        slot.left.count > 0) {
      const double stretched = slot.left.count * beliefs.config.resume_factor;
      slot.left.count = std::min<double>(stretched + 0.5, kMaxTime.count);
    }
    slot.was_set_aside = true;
    slot.stage = Stage::kSetAside;
    Enqueue<Shape>(slot, Stage::kSetAside);
  }
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_CORE_H_
