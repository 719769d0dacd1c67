#include "runtime/internal/choice.h"

namespace alphapoint::internal {
namespace {

// A case that is not in hand, and why it is the best of those.
struct Pick {
  Candidate best;
  Verdict why;
};

Candidate Top(const Core& core, const Queue& queue) {
  if (queue.empty()) return {};
  const Entry& top = queue.by_rank.top();
  return {&core.SlotOf(top), KeyRank(top.key)};
}

Verdict Overdue(const Core& core, const Slot& slot, Micros now) {
  return {true, Reason::kOverdue, (now - slot.arrival).minutes(),
          core.model.config.max_wait.minutes()};
}

// One of the queues has a case. A tie goes to `b`.
const Slot& Oldest(const Core& core, const Queue& a, const Queue& b) {
  const bool first =
      b.empty() || (!a.empty() && a.by_age.top().key < b.by_age.top().key);
  return core.SlotOf((first ? a : b).by_age.top());
}

Pick BestWaiting(const Core& core, Micros now, ReaderId reader) {
  const Queue& set_asides = core.SetAsides(reader);
  if (core.unopened.empty() && set_asides.empty()) return {};
  // STAT comes from the key, so that no slot is fetched before it is needed.
  for (const Queue* queue : {&set_asides, &core.unopened}) {
    if (!queue->empty() && queue->by_rank.top().key < kNotStat) {
      return {Top(core, *queue), {true, Reason::kStat}};
    }
  }
  if (core.limited) {
    const Slot& oldest = Oldest(core, core.unopened, set_asides);
    if (core.Overdue(oldest, now)) {
      return {{&oldest}, Overdue(core, oldest, now)};
    }
  }
  const Candidate next = Top(core, core.unopened);
  const Candidate held = Top(core, set_asides);
  if (held.slot == nullptr) {
    return {next, {true, Reason::kFirstInOrder, next.slot->p}};
  }
  if (next.slot == nullptr) return {held, {false, Reason::kNothingUnopened}};
  const Verdict verdict = core.rules.test(core, next, held);
  return {verdict.switches ? next : held, verdict};
}

Decision Decide(Action action, ReaderId reader, const Slot& slot,
                const Verdict& why, CaseHandle set_aside = {}) {
  return {action,    why.reason, reader,       slot.handle,
          set_aside, why.value,  why.threshold};
}

Action TakeUp(const Slot& slot) {
  return slot.stage == Stage::kWaiting ? Action::kOpen : Action::kResume;
}

double RankInHand(const Core& core, const Slot& hand, Micros now) {
  return core.rules.rank(core.model, hand, core.Left(hand, now));
}

// For a reader with a case in hand, at a moment when the policy may switch.
Decision ChooseBusy(const Core& core, Micros now, ReaderId reader) {
  const Slot& hand = *core.readers[reader].hand;
  const auto stay = [&](const Verdict& why) {
    return Decide(Action::kContinue, reader, hand, why);
  };
  if (hand.stat) return stay({false, Reason::kStat});
  if (hand.known_urgent() && !core.rules.leaves_urgent) {
    return stay({false, Reason::kKnownUrgent});
  }
  if (core.Overdue(hand, now)) return stay(Overdue(core, hand, now));
  if (!core.readers[reader].on_duty) {
    return stay({false, Reason::kGoingOffDuty});
  }

  auto [best, why] = BestWaiting(core, now, reader);
  if (best.slot == nullptr) return stay({false, Reason::kNothingUnopened});
  if (why.reason == Reason::kOverdue) {
    if (hand.known_urgent()) return stay({false, Reason::kKnownUrgent});
  } else if (why.reason != Reason::kStat) {
    const Verdict verdict =
        core.rules.test(core, best, {&hand, RankInHand(core, hand, now)});
    // What matters to the reader is why the next case is not opened.
    if (!verdict.switches) return stay(why.switches ? verdict : why);
    why = verdict;
  }
  return Decide(TakeUp(*best.slot), reader, *best.slot, why, hand.handle);
}

}  // namespace

Decision ChooseFree(const Core& core, Micros now, ReaderId reader) {
  const auto [best, why] = BestWaiting(core, now, reader);
  if (best.slot == nullptr) return {.reader = reader};
  return Decide(TakeUp(*best.slot), reader, *best.slot, why);
}

Decision ChooseAtLook(const Core& core, Micros now, ReaderId reader) {
  if (core.rules.switches_at_looks) return ChooseBusy(core, now, reader);
  return Decide(Action::kContinue, reader, *core.readers[reader].hand,
                {false, Reason::kNoSwitchHere});
}

Decision ChooseInterruption(const Core& core, Micros now) {
  Decision chosen;
  if (!core.rules.switches_on_news) return chosen;
  Entry lowest = {};
  for (ReaderId reader = 0; reader < core.capacity.readers; ++reader) {
    const Slot* hand = core.readers[reader].hand;
    if (hand == nullptr) continue;
    const Decision decision = ChooseBusy(core, now, reader);
    if (decision.action == Action::kContinue) continue;
    const Entry entry = {RankKey(false, RankInHand(core, *hand, now)),
                         hand->handle};
    if (Before(lowest, entry)) {
      lowest = entry;
      chosen = decision;
    }
  }
  return chosen;
}

Decision Switch(const Core& core, ReaderId reader, const Slot& slot,
                Reason reason) {
  const Slot* hand = core.readers[reader].hand;
  return Decide(TakeUp(slot), reader, slot, {true, reason},
                hand == nullptr ? CaseHandle{} : hand->handle);
}

bool OpensBefore(const Core& core, Micros now, const Slot& a, const Slot& b) {
  if (a.stat != b.stat) return a.stat;
  const bool by_age = !a.stat && (core.Overdue(a, now) || core.Overdue(b, now));
  const Heap& heap = by_age ? core.unopened.by_age : core.unopened.by_rank;
  return Before(heap.Find(a.handle.slot()), heap.Find(b.handle.slot()));
}

}  // namespace alphapoint::internal
