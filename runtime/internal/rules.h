// What tells one list from another: the rules of its policy, and the features
// that it uses. policies.h has each policy's rules, and choice.h applies them.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_RULES_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_RULES_H_

#include "runtime/events.h"
#include "runtime/internal/beliefs.h"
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
  using Rank = double (*)(const Beliefs& beliefs, const Slot& slot,
                          Micros left);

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

// The defaults are those of a plain list, which uses no optional feature.
struct Traits {
  Rules rules;
  bool shares_set_asides = rules.shares_set_asides;
  bool has_sections = false;
  bool has_levels = false;
  bool has_targets = false;  // A case can be late.
  bool limited = false;      // There is a waiting limit.
  bool keeps_ages = false;
  bool costly = false;  // Resuming costs something.
  bool weighs_resuming = false;
  bool keeps_records = false;  // Core::Enter and Leave have work to do.
};

// Code that must be fast takes a shape as a template argument, and asks it for
// the traits and the rules. This shape serves any list, since it passes on the
// list's own. Those in policies.h give constants, so the compiler can call the
// policy's rules directly, and drop every feature that a plain list lacks.
struct AnyShape {
  static const Traits& Of(const Traits& traits) { return traits; }
  static const Rules& RulesIn(const Traits& traits) { return traits.rules; }
};

// Compiles a function and all that it calls as one piece, except in firmware.
#ifdef __OPTIMIZE_SIZE__
#define AP_HOT
#else
#define AP_HOT [[gnu::flatten]]
#endif

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_RULES_H_
