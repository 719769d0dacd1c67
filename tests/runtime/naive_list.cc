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

double List::Weight(double p) const {
  const double routine = config.classes.back().weight;
  return routine + (config.classes[0].weight - routine) * p;
}

double List::Rank(const Study& study) const {
  const CaseState& state = study.state;
  const double whole = study.expected.minutes() *
                       (state.was_set_aside ? config.resume_factor : 1);
  switch (config.policy) {
    case Policy::kFifo:
      return 0;
    case Policy::kPriority:
      return state.probability;
    case Policy::kInterrupt:
      return state.probability + (study.flagged ? 2 : 0);
    case Policy::kWsrpt:
      return Weight(state.posterior) / (state.expected_left.count > 0
                                            ? state.expected_left.minutes()
                                            : whole / 2);
    case Policy::kGittins:
      return study.index / whole;
    default:
      return state.posterior;
  }
}

bool List::Overdue(const Study& study) const {
  return config.max_wait < kMaxTime && now - study.arrival > config.max_wait;
}

bool List::Above(double a, double b) {
  unsettled |= std::abs(a - b) <= 1e-4 * std::abs(a) + 1e-12;
  return a > b;
}

// Only the Gittins index is rounded otherwise than in the runtime, and even
// that ties exactly between cases that are alike.
bool List::Outranks(const Study& a, const Study& b) {
  if (config.policy != Policy::kGittins) return Rank(a) > Rank(b);
  const bool alike = Rank(a) == Rank(b) && a.expected == b.expected &&
                     a.alphas == b.alphas && a.state.looks == b.state.looks &&
                     a.state.posterior == b.state.posterior &&
                     a.state.was_set_aside == b.state.was_set_aside &&
                     (config.classes.size() == 2 ||
                      (a.state.looks == 0 && a.prior == b.prior)) &&
                     (a.state.looks == 0 || a.state.looks == a.alphas.size());
  return !alike && Above(Rank(a), Rank(b));
}

const Study* List::Best(Stage stage, ReaderId reader) {
  const bool anybody =
      stage == Stage::kWaiting || config.policy == Policy::kInterrupt;
  const Study* best = nullptr;
  for (const Study& each : studies) {
    if (each.state.stage != stage) continue;
    if (!anybody && each.state.reader != reader) continue;
    if (best == nullptr ||
        (each.stat == best->stat ? Outranks(each, *best) : each.stat)) {
      best = &each;
    }
  }
  return best;
}

const Study* List::FirstSetAside(ReaderId reader) {
  return config.policy == Policy::kInterrupt ? nullptr
                                             : Best(Stage::kSetAside, reader);
}

bool List::OpensBefore(const Study& a, const Study& b) {
  if (a.stat != b.stat) return a.stat;
  if (!a.stat && (Overdue(a) || Overdue(b))) {
    return std::tuple(a.arrival, &a) < std::tuple(b.arrival, &b);
  }
  return Outranks(a, b) || (!Outranks(b, a) && &a < &b);
}

bool List::WorthResuming(const Study& opened, double rest) {
  unsettled |= !batch || on_duty.size() > 1 || opened.state.posterior > 0 ||
               opened.alphas.size() > 1 || opened.alphas[0] != config.alphas[0];
  const double routine = Weight(0);
  double gain = 0;
  double delayed = routine;
  for (const Study& each : studies) {
    const double weight = Weight(each.state.probability);
    if (each.state.stage == Stage::kSetAside) delayed += routine;
    if (!Unopened(each)) continue;
    if (Above(weight, routine / (config.resume_factor * rest))) {
      gain += rest * weight - routine;
    } else {
      delayed += weight;
    }
  }
  return Above(gain, (config.resume_factor - 1) * rest * delayed);
}

bool List::AboveBeta(const Study& next, const Study& opened) {
  const double alpha = opened.alphas[std::max(opened.state.looks, 1U) - 1];
  const double theta = opened.state.posterior;
  const double resumed = config.resume_factor * (1 - alpha);
  if (theta == 1) return false;
  // The paper's raised threshold, times Δ; for more classes, weight per work.
  const double bar = config.classes.size() == 2
                         ? Weight(0) / resumed + alpha / (1 - alpha) *
                                                     Weight(1) * theta /
                                                     (1 - theta)
                         : Weight(theta) / resumed;
  if (!Above(Weight(next.state.probability), bar)) return false;
  return config.resume_factor == 1 || opened.state.was_set_aside ||
         WorthResuming(opened, 1 - alpha);
}

bool List::GoesBefore(const Study& other, const Study& opened) {
  const Policy policy = config.policy;
  if (policy == Policy::kInterrupt && opened.state.stage == Stage::kInHand) {
    return other.flagged && !opened.flagged;
  }
  if (Unopened(other)) {
    const bool routine = opened.state.posterior <= 0.5;
    if (policy == Policy::kPreemptive) return routine;
    if (policy == Policy::kHybrid) return routine && other.flagged;
    if (policy == Policy::kBeta) return AboveBeta(other, opened);
  }
  return Outranks(other, opened);
}

Move List::Free(ReaderId reader) {
  const Study* next = Best(Stage::kWaiting, reader);
  const Study* held = Best(Stage::kSetAside, reader);
  if (held != nullptr && held->stat) return {reader, held};
  if (next != nullptr && next->stat) return {reader, next};
  const Study* oldest = nullptr;
  for (const Study& each : studies) {
    const bool mine =
        each.state.reader == reader || config.policy == Policy::kInterrupt;
    const bool available =
        Unopened(each) || (each.state.stage == Stage::kSetAside && mine);
    if (available && Overdue(each) &&
        (oldest == nullptr ||
         std::tuple(each.arrival, Unopened(each)) <
             std::tuple(oldest->arrival, Unopened(*oldest)))) {
      oldest = &each;
    }
  }
  if (oldest != nullptr) return {reader, oldest};
  if (next == nullptr) return {reader, held};
  return {reader, held == nullptr || GoesBefore(*next, *held) ? next : held};
}

Move List::Busy(ReaderId reader) {
  const Study& hand = *InHand(reader);
  const bool urgent = hand.state.looks > 0 && hand.state.posterior == 1;
  if (hand.stat || Overdue(hand) || !on_duty[reader] ||
      (urgent && config.policy != Policy::kInterrupt)) {
    return {reader};
  }
  const Study* other = Free(reader).study;
  const bool switches =
      other != nullptr &&
      (other->stat || (Overdue(*other) ? !urgent : GoesBefore(*other, hand)));
  return {reader, switches ? other : nullptr};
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
  for (const Study& hand : studies) {
    if (hand.state.stage != Stage::kInHand) continue;
    const Move candidate = Busy(hand.state.reader);
    if (candidate.study != nullptr &&
        (move.study == nullptr || !Outranks(hand, *InHand(move.reader)))) {
      move = candidate;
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
