#include "runtime/internal/choice.h"

#include "runtime/internal/policies.h"

namespace alphapoint::internal {
namespace {

// Visits the oldest case of each level in each queue of the shelf.
template <typename Visit>
void ForEachOldest(const Core& core, const Shelf& shelf, Visit visit) {
  shelf.ForEach([&](const Queue& queue) {
    if (queue.empty()) return;
    for (uint32_t level = 0; level < core.beliefs.levels(); ++level) {
      const uint32_t oldest = queue.by_age[level].oldest;
      if (oldest != kNoSlot) visit(core.slots[oldest]);
    }
  });
}

Slot* Oldest(const Core& core, const Shelf& shelf) {
  if (shelf.sections.named == 0 && !core.traits.has_levels) {
    return shelf.empty() ? nullptr : &core.slots[shelf.row->by_age->oldest];
  }
  Slot* oldest = nullptr;
  ForEachOldest(core, shelf, [&](Slot& slot) {
    if (oldest == nullptr || Older(slot, *oldest)) oldest = &slot;
  });
  return oldest;
}

Entry LateEntry(const Core& core, const Rules& rules, const Slot& slot,
                Micros now) {
  const double rank = rules.late_rank(core.beliefs, slot, core.Left(slot, now));
  return {RankKey(false, rank), slot.handle};
}

// A set-aside's rank is taken from its queue, since it may be slow to work out.
Candidate Opened(const Core& core, Slot& slot, Micros now) {
  if (slot.stage == Stage::kInHand) return CandidateInHand(core, slot, now);
  const Heap& heap = core.QueueOf(slot, Stage::kSetAside).by_rank;
  return OpenedCandidate(core, slot, KeyRank(heap.KeyOf(slot.handle.slot())),
                         now);
}

// Within one level, `fifo` goes by age. So its best case is one of the oldest.
Leader FifoLeader(const Core& core, Micros now, const Shelf& shelf) {
  const Rules& fifo = RulesOf(Policy::kFifo);
  Leader leader = {kNoEntry};
  ForEachOldest(core, shelf, [&](const Slot& slot) {
    const bool late = !slot.stat && core.Late(slot, now);
    const Entry entry =
        late ? LateEntry(core, fifo, slot, now)
             : Entry{RankKey(slot.stat, fifo.rank(core.beliefs, slot, {})),
                     slot.handle};
    if (Before(entry, leader.entry)) leader = {entry, late};
  });
  return leader;
}

// The entry by which an unopened case would be opened, were no more to come. A
// late case gets its turn as the oldest of its section and level, so it cannot
// go as a late case before the one that is oldest now.
Entry Prospect(const Core& core, Micros now, const Slot& slot) {
  const Entry own = {slot.key, slot.handle};
  if (slot.stat || !core.Late(slot, now)) return own;
  Entry late = LateEntry(core, core.traits.rules, slot, now);
  const Slot& oldest =
      core.slots[core.QueueOf(slot, Stage::kWaiting).by_age[slot.level].oldest];
  if (!oldest.stat) {
    const Entry ahead = LateEntry(core, core.traits.rules, oldest, now);
    if (Before(late, ahead)) late = ahead;
  }
  return Before(late, own) ? late : own;
}

}  // namespace

AP_HOT Leader LeaderWithLate(const Core& core, Micros now, Shelf shelf,
                             Entry top) {
  Leader leader = {top};
  ForEachOldest(core, shelf, [&](const Slot& slot) {
    if (!core.Late(slot, now)) return;
    const Entry entry = LateEntry(core, core.traits.rules, slot, now);
    if (Before(entry, leader.entry)) leader = {entry, true};
  });
  return leader;
}

AP_HOT Slot* OldestOverdue(const Core& core, Micros now, ReaderId reader) {
  Slot* oldest = Oldest(core, core.SetAsides(reader));
  Slot* unopened = Oldest(core, core.Unopened(core.readers[reader].sections));
  if (oldest == nullptr ||
      (unopened != nullptr && unopened->arrival < oldest->arrival)) {
    oldest = unopened;
  }
  return core.Overdue(*oldest, now) ? oldest : nullptr;
}

AP_HOT Passed PassedOver(const Core& core, Micros now, ReaderId reader,
                         Slot& chosen) {
  const Entry top = core.Unopened(core.readers[reader].sections).Top();
  if (IsNone(top)) return Passed::kNothing;
  const Candidate best = CandidateOf(core, {top});
  const bool better =
      chosen.stage == Stage::kWaiting
          ? top.key < chosen.key
          : core.traits.rules.test(core, best, Opened(core, chosen, now))
                .switches;
  if (!better) return Passed::kNothing;
  if (best.slot->flag_rank() < chosen.flag_rank()) return Passed::kFlagged;
  return best.slot->level < chosen.level ? Passed::kHigherLevel
                                         : Passed::kBetter;
}

Choice ChooseAsFifo(const Core& core, Micros now, ReaderId reader) {
  Choice choice = ChooseBetween<PolicyShape<Policy::kFifo>>(
      core, now, reader,
      FifoLeader(core, now, core.Unopened(core.readers[reader].sections)),
      FifoLeader(core, now, core.SetAsides(reader)));
  const Reason reason = choice.why.reason;
  if (reason != Reason::kStat && reason != Reason::kOverdue) {
    choice.why = {true, Reason::kFifoOrder};
  }
  return choice;
}

bool OpensBefore(const Core& core, Micros now, const Slot& a, const Slot& b) {
  if (a.stat != b.stat) return a.stat;
  if (!a.stat && (core.Overdue(a, now) || core.Overdue(b, now))) {
    return Older(a, b);
  }
  const Entry first = Prospect(core, now, a);
  const Entry second = Prospect(core, now, b);
  return Before(first, second) || (!Before(second, first) && Older(a, b));
}

}  // namespace alphapoint::internal
