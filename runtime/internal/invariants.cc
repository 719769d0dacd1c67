// Checks all that must hold of a scheduler's state. Only tests and fuzzers call
// it, so it is written to be plain rather than fast.

#include <cstdint>

#include "runtime/internal/core.h"

namespace alphapoint::internal {
namespace {

bool IsIn(const Core& core, CaseHandle handle, const Queue& queue) {
  const Slot* slot = core.Find(handle);
  return slot != nullptr && slot->stage != Stage::kInHand &&
         &core.QueueOf(*slot, slot->stage) == &queue;
}

bool HasKey(const Core& core, const Slot& slot, uint64_t key) {
  Slot detached = slot;
  if (slot.stage == Stage::kWaiting) {
    if (slot.key != key) return false;
    detached.theta = slot.p;
  }
  return KeyRank(key) >= 0 && core.Key(detached, slot.stage) == key;
}

// The number of unopened cases in the run that `head` starts, or 0 if it is
// broken.
uint32_t RunLength(const Core& core, const Queue& queue, const Entry& head) {
  const Slot* slot = &core.SlotOf(head);
  if (slot->links.ahead != kNoSlot) return 0;
  uint32_t length = 1;
  for (; slot->links.behind != kNoSlot; ++length) {
    if (slot->links.behind >= core.slots_used) return 0;
    const Slot& next = core.slots[slot->links.behind];
    if (!IsIn(core, next.handle, queue) ||
        next.handle.bits <= slot->handle.bits ||
        next.links.ahead != slot->handle.slot() ||
        !HasKey(core, next, head.key)) {
      return 0;
    }
    slot = &next;
  }
  return length;
}

// Whether a link of an order of age is empty, or names a case that belongs in
// that order.
bool IsOfAgeOrder(const Core& core, uint32_t link, const Queue& queue,
                  uint32_t level) {
  return link == kNoSlot ||
         (link < core.slots_used && core.slots[link].level == level &&
          IsIn(core, core.slots[link].handle, queue));
}

// Whether `queue` holds just the cases that belong there, under the right keys.
// Adds their number to `placed`.
bool QueueIsSound(const Core& core, const Queue& queue, uint32_t& placed) {
  for (uint32_t level = 0; level < core.beliefs.levels(); ++level) {
    const AgeRoot& root = queue.by_age[level];
    if (!IsOfAgeOrder(core, root.oldest, queue, level) ||
        !IsOfAgeOrder(core, root.newest, queue, level)) {
      return false;
    }
  }
  return queue.by_rank.IsConsistent([&](const Entry& entry) {
    if (!IsIn(core, entry.handle, queue) ||
        !HasKey(core, core.SlotOf(entry), entry.key)) {
      return false;
    }
    const uint32_t length =
        &queue < core.set_asides ? RunLength(core, queue, entry) : 1;
    placed += length;
    return length > 0;
  });
}

bool CaseIsSound(const Core& core, const Slot& slot) {
  if (CheckChance(slot.p) != Error::kOk || slot.lane > core.capacity.sections ||
      slot.level >= core.beliefs.levels() ||
      (slot.stage != Stage::kWaiting &&
       CheckChance(slot.theta) != Error::kOk)) {
    return false;
  }
  if (!core.traits.keeps_ages || slot.stage == Stage::kInHand) return true;
  const Queue& queue = core.QueueOf(slot, slot.stage);
  const AgeNode& node = core.ages.node(slot.handle.slot());
  for (uint32_t link : {node.left, node.right, node.parent}) {
    if (!IsOfAgeOrder(core, link, queue, slot.level)) return false;
  }
  return core.ages.IsLinked(queue.by_age[slot.level], slot.handle.slot());
}

bool ReaderIsSound(const Core& core, ReaderId id) {
  const Reader& reader = core.readers[id];
  const bool stranded = !reader.on_duty && !core.traits.shares_set_asides &&
                        !core.set_asides[id].empty();
  const Slot* hand = reader.hand;
  return !stranded && (hand == nullptr ||
                       (core.Find(hand->handle) == hand && hand->reader == id &&
                        hand->stage == Stage::kInHand));
}

uint64_t SectionsWithCases(const Core& core, const Queue* row) {
  uint64_t sections = 0;
  for (uint32_t i = 0; i < core.capacity.sections; ++i) {
    if (!row[LaneOf(i)].empty()) sections |= uint64_t{1} << i;
  }
  return sections;
}

}  // namespace

bool Core::IsConsistent() const {
  uint32_t placed = 0;
  for (uint32_t i = 0; i < Layout(capacity).queue_count; ++i) {
    if (!QueueIsSound(*this, unopened[i], placed)) return false;
  }
  if (traits.rules.switches_on_news && queued != placed) return false;
  uint32_t present = 0;
  for (ReaderId id = 0; id < capacity.readers; ++id) {
    if (!ReaderIsSound(*this, id)) return false;
    placed += readers[id].hand != nullptr;
    present += readers[id].on_duty;
  }
  uint32_t live = 0;
  for (uint32_t i = 0; i < slots_used; ++i) {
    if (slots[i].handle && !CaseIsSound(*this, slots[i])) return false;
    live += slots[i].handle ? 1 : 0;
  }
  const auto is_unopened = [&](const Entry& entry) {
    const Slot* slot = Find(entry.handle);
    return slot != nullptr && slot->stage == Stage::kWaiting &&
           slot->key == entry.key;
  };
  return placed == size && live == size && present == on_duty &&
         slots_used <= capacity.cases && runs.IsConsistent(is_unopened) &&
         unopened_sections == SectionsWithCases(*this, unopened) &&
         set_aside_sections == (traits.shares_set_asides
                                    ? SectionsWithCases(*this, set_asides)
                                    : 0);
}

}  // namespace alphapoint::internal
