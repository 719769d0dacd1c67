// A policy is a rank and a switch test. All else is common: see choice.h.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_POLICIES_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_POLICIES_H_

#include "runtime/config.h"
#include "runtime/events.h"
#include "runtime/internal/model.h"
#include "runtime/internal/slot.h"

namespace alphapoint::internal {

struct Core;

struct Candidate {
  Slot* slot = nullptr;
  double rank = 0;
  bool late = false;  // The rank is that of a late case, and not its own.
};

struct Verdict {
  bool switches = false;
  Reason reason = Reason::kNothingToRead;
  double value = 0;
  double threshold = 0;
};

struct Rules {
  // Higher goes first; never negative. `left` is the expected work left now.
  using Rank = double (*)(const Model& model, const Slot& slot, Micros left);

  // Whether `challenger`, which is unopened or set aside, goes before
  // `incumbent`, which is set aside or in hand.
  using Test = Verdict (*)(const Core& core, const Candidate& challenger,
                           const Candidate& incumbent);

  const char* name;
  Rank rank;
  // The rank that the case would have if it were sure to weigh twice its level.
  Rank late_rank;
  Test test;

  bool switches_at_looks = false;
  bool switches_on_news = false;  // Arrivals and scores.
  bool shares_set_asides = false;
  bool leaves_urgent = false;
};

// nullptr where there is no such policy.
const Rules* RulesOf(Policy policy);

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_POLICIES_H_
