// The one mechanism behind every decision. Only Enact changes the state.
//
// Every policy puts STAT cases first and overdue cases second, and keeps a
// reader on such a case or on one known to be urgent. Only below that do its
// own rank and test count. There a late case may compete at a higher rank.
//
// The common path is inline so that a choice stays in registers until its event
// returns. Its local structs are not const, or GCC would keep them in memory.
// choice.cc has the parts that depend on the ages of cases.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_CHOICE_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_CHOICE_H_

#include "runtime/events.h"
#include "runtime/internal/core.h"

namespace alphapoint::internal {

// The case that a reader should have in hand, if any, and why.
struct Choice {
  Candidate best;
  Verdict why;
};

// The best case of a shelf. `late` says that its key is that of a late case.
struct Leader {
  Entry entry;
  bool late = false;
};

// `top` is the shelf's best by the cases' own ranks. The oldest late case of
// each section and level may beat it.
Leader LeaderWithLate(const Core& core, Micros now, Shelf shelf, Entry top);

// The oldest case that `reader` could take up, if it is overdue.
Slot* OldestOverdue(const Core& core, Micros now, ReaderId reader);

// What `reader` leaves waiting in order to read the overdue case `chosen`.
Passed PassedOver(const Core& core, Micros now, ReaderId reader, Slot& chosen);

// For a reader with empty hands, whatever the policy.
Choice ChooseAsFifo(const Core& core, Micros now, ReaderId reader);

// The order in which unopened cases are opened.
bool OpensBefore(const Core& core, Micros now, const Slot& a, const Slot& b);

template <typename Shape = AnyShape>
Leader LeaderOf(const Core& core, Micros now, const Shelf& shelf) {
  Entry top = shelf.Top();
  return Shape::Of(core.traits).has_targets
             ? LeaderWithLate(core, now, shelf, top)
             : Leader{top};
}

inline Candidate CandidateOf(const Core& core, const Leader& leader) {
  return {&core.SlotOf(leader.entry), KeyRank(leader.entry.key), leader.late};
}

// An opened case whose own rank is `rank`. If it is late, it keeps the rank
// that it was opened for, or it would be set aside again at the first chance.
template <typename Shape = AnyShape>
Candidate OpenedCandidate(const Core& core, Slot& slot, double rank,
                          Micros now) {
  if (core.Late<Shape>(slot, now)) {
    const double late_rank =
        Shape::RulesIn(core.traits)
            .late_rank(core.beliefs, slot, core.Left(slot, now));
    if (late_rank > rank) return {&slot, late_rank, true};
  }
  return {&slot, rank};
}

template <typename Shape = AnyShape>
Candidate CandidateInHand(const Core& core, Slot& hand, Micros now) {
  const double rank = Shape::RulesIn(core.traits)
                          .rank(core.beliefs, hand, core.Left(hand, now));
  return OpenedCandidate<Shape>(core, hand, rank, now);
}

inline Verdict Overdue(const Core& core, const Slot& slot, Micros now) {
  return {true, Reason::kOverdue, (now - slot.arrival).minutes(),
          core.beliefs.config.max_wait.minutes()};
}

// Chooses between the best unopened case and the best set-aside.
template <typename Shape = AnyShape>
Choice ChooseBetween(const Core& core, Micros now, ReaderId reader,
                     const Leader& unopened, const Leader& held) {
  if (IsStat(held.entry)) {
    return {CandidateOf(core, held), {true, Reason::kStat}};
  }
  if (IsStat(unopened.entry)) {
    return {CandidateOf(core, unopened), {true, Reason::kStat}};
  }
  if (IsNone(unopened.entry) && IsNone(held.entry)) return {};
  if (Shape::Of(core.traits).limited) {
    if (Slot* oldest = OldestOverdue(core, now, reader)) {
      return {{oldest}, Overdue(core, *oldest, now)};
    }
  }
  if (IsNone(unopened.entry)) {
    return {CandidateOf(core, held), {false, Reason::kNothingUnopened}};
  }
  Candidate next = CandidateOf(core, unopened);
  if (IsNone(held.entry)) {
    return {next, {true, Reason::kFirstInOrder, next.slot->p}};
  }
  Candidate opened = CandidateOf(core, held);
  Verdict verdict = Shape::RulesIn(core.traits).test(core, next, opened);
  if (verdict.switches) return {next, verdict};
  return {opened, verdict};
}

// For a reader with empty hands.
template <typename Shape = AnyShape>
Choice ChooseFree(const Core& core, Micros now, ReaderId reader) {
  return ChooseBetween<Shape>(
      core, now, reader,
      LeaderOf<Shape>(core, now,
                      core.Unopened<Shape>(core.readers[reader].sections)),
      LeaderOf<Shape>(core, now, core.SetAsides<Shape>(reader)));
}

// For a reader with a case in hand, at a moment when the policy may switch.
template <typename Shape = AnyShape>
Choice ChooseBusy(const Core& core, Micros now, ReaderId reader) {
  Slot& hand = *core.readers[reader].hand;
  const auto stay = [&](Verdict why) { return Choice{{&hand}, why}; };
  if (hand.stat) return stay({false, Reason::kStat});
  if (hand.known_urgent() && !Shape::RulesIn(core.traits).leaves_urgent) {
    return stay({false, Reason::kKnownUrgent});
  }
  if (core.Overdue<Shape>(hand, now)) return stay(Overdue(core, hand, now));
  if (!core.readers[reader].on_duty) {
    return stay({false, Reason::kGoingOffDuty});
  }

  Choice other = ChooseFree<Shape>(core, now, reader);
  if (other.best.slot == nullptr) {
    return stay({false, Reason::kNothingUnopened});
  }
  if (other.why.reason == Reason::kStat) return other;
  if (other.why.reason == Reason::kOverdue) {
    return hand.known_urgent() ? stay({false, Reason::kKnownUrgent}) : other;
  }
  Candidate incumbent = CandidateInHand<Shape>(core, hand, now);
  Verdict verdict =
      Shape::RulesIn(core.traits).test(core, other.best, incumbent);
  if (verdict.switches) return {other.best, verdict};
  if (other.why.switches) return {incumbent, verdict};
  // What matters to the reader is why the next case is not opened.
  return {incumbent, other.why};
}

template <typename Shape = AnyShape>
Choice ChooseAtLook(const Core& core, Micros now, ReaderId reader) {
  if (Shape::RulesIn(core.traits).switches_at_looks) {
    return ChooseBusy<Shape>(core, now, reader);
  }
  return {{core.readers[reader].hand}, {false, Reason::kNoSwitchHere}};
}

struct Interruption {
  ReaderId reader = 0;
  Choice choice;
};

// Finds the readers who would switch now, and picks the one with the lowest
// ranked read, or among those the latest arrival. With none, it has no case.
template <typename Shape = AnyShape>
Interruption ChooseInterruption(const Core& core, Micros now) {
  Interruption chosen;
  if (!Shape::RulesIn(core.traits).switches_on_news || core.queued == 0) {
    return chosen;
  }
  Entry lowest = {};
  for (ReaderId reader = 0; reader < core.capacity.readers; ++reader) {
    Slot* hand = core.readers[reader].hand;
    if (hand == nullptr) continue;
    Choice choice = ChooseBusy<Shape>(core, now, reader);
    if (choice.best.slot == hand) continue;
    Entry entry = {
        RankKey(false, CandidateInHand<Shape>(core, *hand, now).rank),
        hand->handle};
    if (Before(lowest, entry)) {
      lowest = entry;
      chosen = {reader, choice};
    }
  }
  return chosen;
}

// Puts a choice into the form that hosts get.
template <typename Shape = AnyShape>
Decision Tell(const Core& core, Micros now, ReaderId reader,
              const Choice& choice) {
  Slot* slot = choice.best.slot;
  const Slot* hand = core.readers[reader].hand;
  if (slot == nullptr) return {.reader = reader};
  Verdict why = choice.why;
  if (choice.best.late) {
    why = {true, Reason::kLate, (now - slot->arrival).minutes(),
           core.beliefs.Target(slot->level).minutes()};
  }
  const bool overdue =
      Shape::Of(core.traits).limited && why.reason == Reason::kOverdue;
  return {.action = slot == hand                     ? Action::kContinue
                    : slot->stage == Stage::kWaiting ? Action::kOpen
                                                     : Action::kResume,
          .reason = why.reason,
          .reader = reader,
          .read = slot->handle,
          .set_aside =
              hand == nullptr || hand == slot ? CaseHandle{} : hand->handle,
          .value = why.value,
          .threshold = why.threshold,
          .passed_over = overdue ? PassedOver(core, now, reader, *slot)
                                 : Passed::kNothing};
}

template <typename Shape = AnyShape>
Result<Decision> Enact(Core& core, Micros now, ReaderId reader,
                       const Choice& choice) {
  core.now = now;
  Result<Decision> decision = Tell<Shape>(core, now, reader, choice);
  if (decision->action == Action::kOpen ||
      decision->action == Action::kResume) {
    core.TakeUp<Shape>(reader, *choice.best.slot);
  }
  return decision;
}

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_CHOICE_H_
