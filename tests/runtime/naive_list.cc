#include "tests/runtime/naive_list.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace alphapoint::naive {
namespace {

bool Unopened(const Study& study) {
  return study.state.stage == Stage::kWaiting;
}

}  // namespace

Study* List::Find(CaseHandle handle) {
  const auto found = std::ranges::find(studies, handle, &Study::handle);
  return found == studies.end() ? nullptr : &*found;
}

Study* List::InHand(ReaderId reader) {
  for (Study& each : studies) {
    if (each.state.stage == Stage::kInHand && each.state.reader == reader) {
      return &each;
    }
  }
  return nullptr;
}

bool List::Overdue(const Study& study) const {
  return config.max_wait < kMaxTime && now - study.arrival > config.max_wait;
}

bool List::Late(const Study& study) const {
  const Micros target = study.LevelOf(config).target;
  return target < kMaxTime && now - study.arrival > target;
}

bool List::SharesSetAsides() const {
  return config.policy == Policy::kInterrupt && !config.own_set_asides;
}

bool List::Offers(const Study& study, Stage stage, ReaderId reader) const {
  if (study.state.stage != stage) return false;
  return Unopened(study) || SharesSetAsides()
             ? sections[reader].Contains(study.section)
             : study.state.reader == reader;
}

bool List::HasWaiting(SectionSet among) const {
  return std::ranges::any_of(studies, [&](const Study& each) {
    return among.Contains(each.section) &&
           (Unopened(each) ||
            (each.state.stage == Stage::kSetAside && SharesSetAsides()));
  });
}

// Among the cases of its stage, its level, and its section or reader.
bool List::OldestOfItsKind(const Study& study) const {
  return std::ranges::none_of(studies, [&](const Study& each) {
    const bool together = Unopened(study) || SharesSetAsides()
                              ? each.section == study.section
                              : each.state.reader == study.state.reader;
    return together && each.state.stage == study.state.stage &&
           each.level == study.level &&
           std::tuple(each.arrival, &each) < std::tuple(study.arrival, &study);
  });
}

// A case that may compete as a late one does so only where that helps it.
Bid List::BestBid(const Study& study, bool late) {
  return {&study,
          late && !study.stat && judge.Outranks({&study, true}, {&study})};
}

Bid List::Best(Stage stage, ReaderId reader, bool with_late) {
  Bid best;
  for (const Study& each : studies) {
    if (!Offers(each, stage, reader)) continue;
    const Bid bid =
        BestBid(each, with_late && Late(each) && OldestOfItsKind(each));
    if (best.study == nullptr ||
        (each.stat == best.study->stat ? judge.Outranks(bid, best)
                                       : each.stat)) {
      best = bid;
    }
  }
  return best;
}

const Study* List::FirstSetAside(ReaderId reader) {
  return SharesSetAsides() ? nullptr
                           : Best(Stage::kSetAside, reader, false).study;
}

bool List::OpensBefore(const Study& a, const Study& b) {
  if (a.stat != b.stat) return a.stat;
  if (!a.stat && (Overdue(a) || Overdue(b))) {
    return std::tuple(a.arrival, &a) < std::tuple(b.arrival, &b);
  }
  // A late case's place also depends on the late ones that are older.
  judge.unsettled |= !a.stat && (Late(a) || Late(b));
  return judge.Outranks({&a}, {&b}) || (!judge.Outranks({&b}, {&a}) && &a < &b);
}

bool List::WorthResuming(Bid opened) {
  judge.unsettled |= !batch;  // The rules leave the estimate of the load open.
  const Study& study = *opened.study;
  const ReaderId reader = study.state.reader;
  const double rest = 1 - study.LastAlpha();
  const double weight = judge.Weight(opened);
  const double high_above =
      study.Floor(config) / (config.resume_factor * (1 - config.alphas[0]));
  double gain = 0;
  double low = 0;
  double own = weight;
  for (const Study& each : studies) {
    if (Offers(each, Stage::kSetAside, reader)) {
      own += config.classes.back().weight;
    } else if (!Offers(each, Stage::kWaiting, reader)) {
      continue;
    } else if (judge.Above(judge.Weight({&each}), high_above)) {
      gain += rest * judge.Weight({&each}) - weight;
    } else {
      low += judge.Weight({&each});
    }
  }
  int readers = 0;
  for (ReaderId id = 0; id < on_duty.size(); ++id) {
    readers += on_duty[id] && sections[id].Contains(study.section);
  }
  return judge.Above(gain, (config.resume_factor - 1) * rest *
                               (std::max(readers, 1) * own + low));
}

bool List::GoesBefore(Bid other, Bid opened) {
  const bool costs = judge.policy == Policy::kBeta && Unopened(*other.study) &&
                     config.resume_factor > 1 &&
                     !opened.study->state.was_set_aside;
  return judge.GoesBefore(other, opened) && (!costs || WorthResuming(opened));
}

Passed List::PassedOver(ReaderId reader, const Study& overdue) {
  const Bid best = Best(Stage::kWaiting, reader, false);
  if (best.study == nullptr || best.study == &overdue) return Passed::kNothing;
  const bool better = Unopened(overdue)
                          ? judge.Outranks(best, {&overdue})
                          : GoesBefore(best, BestBid(overdue, Late(overdue)));
  if (!better) return Passed::kNothing;
  if (best.study->FlagRank() < overdue.FlagRank()) return Passed::kFlagged;
  return best.study->level < overdue.level ? Passed::kHigherLevel
                                           : Passed::kBetter;
}

Move List::Free(ReaderId reader) {
  const Bid next = Best(Stage::kWaiting, reader, true);
  const Bid held = Best(Stage::kSetAside, reader, true);
  for (const Bid& bid : {held, next}) {
    if (bid.study != nullptr && bid.study->stat) return {reader, bid.study};
  }
  const Study* oldest = nullptr;
  for (const Study& each : studies) {
    const bool available = Offers(each, Stage::kWaiting, reader) ||
                           Offers(each, Stage::kSetAside, reader);
    if (available && Overdue(each) &&
        (oldest == nullptr ||
         std::tuple(each.arrival, Unopened(each)) <
             std::tuple(oldest->arrival, Unopened(*oldest)))) {
      oldest = &each;
    }
  }
  if (oldest != nullptr) return {reader, oldest};
  const bool opens = next.study != nullptr &&
                     (held.study == nullptr || GoesBefore(next, held));
  const Bid& best = opens ? next : held;
  return {reader, best.study, best.late};
}

Move List::FreeAsFifo(ReaderId reader) {
  judge.policy = Policy::kFifo;
  const Move move = Free(reader);
  judge.policy = config.policy;
  // `fifo` goes by admission and NextAsFifo by arrival, so they may differ over
  // a case that was admitted late.
  for (const Study& each : studies) {
    const Study* best = move.study;
    judge.unsettled |= best != nullptr && each.level == best->level &&
                       each.stat == best->stat &&
                       Offers(each, best->state.stage, reader) &&
                       each.arrival < best->arrival;
  }
  return move;
}

Move List::Busy(ReaderId reader) {
  const Study& hand = *InHand(reader);
  const bool urgent = hand.state.looks > 0 && hand.state.posterior == 1;
  if (hand.stat || Overdue(hand) || !on_duty[reader] ||
      (urgent && config.policy != Policy::kInterrupt)) {
    return {reader};
  }
  const Move other = Free(reader);
  if (other.study == nullptr || other.study->stat) return other;
  const bool switches =
      Overdue(*other.study)
          ? !urgent
          : GoesBefore({other.study, other.late}, BestBid(hand, Late(hand)));
  return switches ? other : Move{reader};
}

Move List::AtLook(ReaderId reader) {
  const bool never = config.policy == Policy::kFifo ||
                     config.policy == Policy::kPriority ||
                     config.policy == Policy::kInterrupt;
  return never ? Move{reader} : Busy(reader);
}

Move List::Interruption() {
  Move move;
  if (config.policy != Policy::kWsrpt && config.policy != Policy::kInterrupt) {
    return move;
  }
  Bid lowest;
  for (const Study& hand : studies) {
    if (hand.state.stage != Stage::kInHand) continue;
    const Move candidate = Busy(hand.state.reader);
    if (candidate.study == nullptr) continue;
    const Bid bid = BestBid(hand, Late(hand));
    if (move.study == nullptr || !judge.Outranks(bid, lowest)) {
      move = candidate;
      lowest = bid;
    }
  }
  return move;
}

void List::Advance(Micros time) {
  for (Study& each : studies) {
    if (each.state.stage != Stage::kInHand) continue;
    Micros& left = each.state.expected_left;
    left = std::max(left - (time - now), Micros{} - kMaxTime);
  }
  now = time;
}

void List::Take(ReaderId reader, Study& study) {
  if (Study* hand = InHand(reader)) {
    CaseState& state = hand->state;
    if (!state.was_set_aside && state.expected_left.count > 0) {
      state.expected_left.count = std::llround(std::min<double>(
          state.expected_left.count * config.resume_factor, kMaxTime.count));
    }
    state.stage = Stage::kSetAside;
    state.was_set_aside = true;
  }
  study.state.stage = Stage::kInHand;
  study.state.reader = reader;
}

}  // namespace alphapoint::naive
