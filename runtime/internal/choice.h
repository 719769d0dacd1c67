// The one mechanism behind every decision. Nothing here changes the state.
//
// Every policy puts STAT cases first and overdue cases second, and keeps a
// reader on such a case or on one known to be urgent. Only below that do its
// own rank and test count.
//
// It is inline so that a choice stays in registers until its event returns.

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

inline Candidate Top(const Core& core, const Queue& queue) {
  const Entry& top = queue.by_rank.top();
  return {&core.SlotOf(top), KeyRank(top.key)};
}

inline Verdict Overdue(const Core& core, const Slot& slot, Micros now) {
  return {true, Reason::kOverdue, (now - slot.arrival).minutes(),
          core.model.config.max_wait.minutes()};
}

inline double RankInHand(const Core& core, const Slot& hand, Micros now) {
  return core.rules.rank(core.model, hand, core.Left(hand, now));
}

// For a reader with empty hands.
inline Choice ChooseFree(const Core& core, Micros now, ReaderId reader) {
  const Queue& unopened = core.unopened;
  const Queue& held = core.SetAsides(reader);
  if (IsStat(held.by_rank.top())) {
    return {Top(core, held), {true, Reason::kStat}};
  }
  if (IsStat(unopened.by_rank.top())) {
    return {Top(core, unopened), {true, Reason::kStat}};
  }
  if (unopened.empty() && held.empty()) return {};
  if (core.limited) {
    const Entry& next = unopened.by_age.top();
    const Entry& opened = held.by_age.top();
    Slot& oldest = core.SlotOf(next.key < opened.key ? next : opened);
    if (core.Overdue(oldest, now)) {
      return {{&oldest}, Overdue(core, oldest, now)};
    }
  }
  if (unopened.empty()) {
    return {Top(core, held), {false, Reason::kNothingUnopened}};
  }
  const Candidate next = Top(core, unopened);
  if (held.empty()) return {next, {true, Reason::kFirstInOrder, next.slot->p}};
  const Candidate opened = Top(core, held);
  const Verdict verdict = core.rules.test(core, next, opened);
  return {verdict.switches ? next : opened, verdict};
}

// For a reader with a case in hand, at a moment when the policy may switch.
inline Choice ChooseBusy(const Core& core, Micros now, ReaderId reader) {
  Slot& hand = *core.readers[reader].hand;
  const auto stay = [&](Verdict why) { return Choice{{&hand}, why}; };
  if (hand.stat) return stay({false, Reason::kStat});
  if (hand.known_urgent() && !core.rules.leaves_urgent) {
    return stay({false, Reason::kKnownUrgent});
  }
  if (core.Overdue(hand, now)) return stay(Overdue(core, hand, now));
  if (!core.readers[reader].on_duty) {
    return stay({false, Reason::kGoingOffDuty});
  }

  const Choice other = ChooseFree(core, now, reader);
  if (other.best.slot == nullptr) {
    return stay({false, Reason::kNothingUnopened});
  }
  if (other.why.reason == Reason::kStat) return other;
  if (other.why.reason == Reason::kOverdue) {
    return hand.known_urgent() ? stay({false, Reason::kKnownUrgent}) : other;
  }
  const Verdict verdict =
      core.rules.test(core, other.best, {&hand, RankInHand(core, hand, now)});
  if (verdict.switches) return {other.best, verdict};
  // What matters to the reader is why the next case is not opened.
  return other.why.switches ? stay(verdict) : stay(other.why);
}

inline Choice ChooseAtLook(const Core& core, Micros now, ReaderId reader) {
  if (core.rules.switches_at_looks) return ChooseBusy(core, now, reader);
  return {{core.readers[reader].hand}, {false, Reason::kNoSwitchHere}};
}

struct Interruption {
  ReaderId reader = 0;
  Choice choice;
};

// Of the readers who would switch now, that of the lowest ranked read, then of
// the latest arrival; or no case.
inline Interruption ChooseInterruption(const Core& core, Micros now) {
  Interruption chosen;
  if (!core.rules.switches_on_news) return chosen;
  Entry lowest = {};
  for (ReaderId reader = 0; reader < core.capacity.readers; ++reader) {
    const Slot* hand = core.readers[reader].hand;
    if (hand == nullptr) continue;
    const Choice choice = ChooseBusy(core, now, reader);
    if (choice.best.slot == hand) continue;
    const Entry entry = {RankKey(false, RankInHand(core, *hand, now)),
                         hand->handle};
    if (Before(lowest, entry)) {
      lowest = entry;
      chosen = {reader, choice};
    }
  }
  return chosen;
}

// The order in which unopened cases are opened.
inline bool OpensBefore(const Core& core, Micros now, const Slot& a,
                        const Slot& b) {
  if (a.stat != b.stat) return a.stat;
  const bool by_age = !a.stat && (core.Overdue(a, now) || core.Overdue(b, now));
  const auto entry = [&](const Slot& slot) {
    return Entry{by_age ? AgeKey(slot.arrival) : slot.key, slot.handle};
  };
  return Before(entry(a), entry(b));
}

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_CHOICE_H_
