// The policies. Each is a rank and a switch test; all else is common to them,
// and is in choice.h. docs/policies.md says what they mean. They are in a
// header so that the hot events can be compiled for each policy.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_POLICIES_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_POLICIES_H_

#include <algorithm>
#include <cstddef>

#include "runtime/internal/core.h"
#include "runtime/internal/gittins.h"
#include "runtime/internal/rules.h"

namespace alphapoint::internal {

// Ranks.

// A difference in rank that breaks a tie, and is too small to do more.
inline constexpr double kTieBreak = 1e-6;

inline double ByLevel(const Beliefs& beliefs, const Slot& slot, Micros) {
  if (beliefs.config.levels.empty()) return 0;
  return beliefs.config.levels[slot.level].weight *
         (1 - slot.level * kTieBreak);
}

inline double LateByLevel(const Beliefs& beliefs, const Slot& slot,
                          Micros left) {
  return 2 * ByLevel(beliefs, slot, left);
}

// With a fixed rank, a flagged case counts as urgent and any other as routine.
// Both are raised to the level's floor, and the rank decides among equals.
inline double Prior(const Beliefs& beliefs, const Slot& slot, Micros) {
  if (!slot.has_fixed_rank()) return beliefs.FlooredPrior(slot);
  const double floor = beliefs.Floor(slot.level);
  const int steps = kUnflaggedRank - slot.fixed_rank;
  return steps == 0 ? floor : std::max(floor, 1.0) * (1 + steps * kTieBreak);
}

inline double LateWeight(const Beliefs& beliefs, const Slot& slot, Micros) {
  return beliefs.LateWeight(slot.level);
}

// A flag must lead even where it does not raise p, or it could not interrupt.
// It does not lead a case that weighs more than an urgent one.
inline double Lift(double weight, bool flagged) {
  return weight + (flagged || weight > 1 ? 2 : 0);
}

inline double FlagThenPrior(const Beliefs& beliefs, const Slot& slot,
                            Micros left) {
  return Lift(Prior(beliefs, slot, left), slot.flag_rank() < kUnflaggedRank);
}

inline double LateAmongFlags(const Beliefs& beliefs, const Slot& slot, Micros) {
  return Lift(beliefs.LateWeight(slot.level), false);
}

inline double Posterior(const Beliefs& beliefs, const Slot& slot, Micros) {
  return beliefs.FlooredPosterior(slot);
}

inline double WholeReadMinutes(const Beliefs& beliefs, const Slot& slot) {
  return slot.expected.minutes() *
         (slot.was_set_aside ? beliefs.config.resume_factor : 1);
}

// A read that overruns is taken to have half a read left. That is about the
// mean for lognormal reads, and stops a long read outranking all for ever.
template <Rules::Rank kWeight>
double PerMinute(const Beliefs& beliefs, const Slot& slot, Micros left) {
  return beliefs.Weight(kWeight(beliefs, slot, left)) /
         (left.count > 0 ? left.minutes()
                         : WholeReadMinutes(beliefs, slot) / 2);
}

inline double Gittins(const Beliefs& beliefs, const Slot& slot, Micros) {
  return GittinsIndex(beliefs, slot) / WholeReadMinutes(beliefs, slot);
}

inline double LateGittins(const Beliefs& beliefs, const Slot& slot, Micros) {
  return beliefs.Weight(beliefs.LateWeight(slot.level)) /
         (1 - beliefs.Share(slot, slot.looks)) /
         WholeReadMinutes(beliefs, slot);
}

// Switch tests.

inline Verdict Either(bool switches, Reason yes, Reason no, double value = 0,
                      double threshold = 0) {
  return {switches, switches ? yes : no, value, threshold};
}

inline Verdict HigherRank(const Core&, const Candidate& challenger,
                          const Candidate& incumbent) {
  return Either(challenger.rank > incumbent.rank, Reason::kHigherRank,
                Reason::kNoHigherRank, challenger.rank, incumbent.rank);
}

// The paper's policies test the next unopened case. Among opened cases they
// take the highest θ. Their ranks are scaled weights: p or θ, with any floor.
template <Rules::Test kOpensNext>
Verdict Paper(const Core& core, const Candidate& challenger,
              const Candidate& incumbent) {
  return challenger.slot->stage == Stage::kWaiting
             ? kOpensNext(core, challenger, incumbent)
             : HigherRank(core, challenger, incumbent);
}

// Whether its level, or being late, adds to the weight of an opened case.
inline bool IsRaised(const Candidate& opened) {
  return opened.rank > opened.slot->theta;
}

inline Verdict IfRoutine(const Core& core, const Candidate& next,
                         const Candidate& opened) {
  const double theta = opened.slot->theta;
  if (theta <= 0.5 && IsRaised(opened) && next.rank <= opened.rank) {
    return {false, Reason::kLevelHolds, core.beliefs.Weight(next.rank),
            core.beliefs.Weight(opened.rank)};
  }
  return Either(theta <= 0.5, Reason::kCasesUnopened, Reason::kLikelyUrgent,
                theta);
}

inline Verdict IfFlagged(const Core& core, const Candidate& next,
                         const Candidate& opened) {
  if (!next.slot->flagged) return {false, Reason::kNextNotFlagged};
  Verdict verdict = IfRoutine(core, next, opened);
  if (verdict.switches) verdict.reason = Reason::kNextFlagged;
  return verdict;
}

// The p above which an unopened case goes before `opened`. It is β for a
// routine case at the configured look, and higher for one that may weigh more.
// The paper's term covers doubt between two classes. Beyond that, the test is
// which case has more weight per work left.
inline double Threshold(const Beliefs& beliefs, const Candidate& opened) {
  const Slot& slot = *opened.slot;
  const double theta = opened.rank;
  const double base = beliefs.RoutineThreshold(slot);
  if (!(theta > 0)) [[likely]] {
    return base;
  }
  if (theta == 1 && !IsRaised(opened)) return base + 1e9;
  const double alpha = beliefs.LastShare(slot);
  if (beliefs.classes() > 2 || IsRaised(opened)) {
    return base + theta / ((1 - alpha) * beliefs.config.resume_factor);
  }
  return base + alpha / (1 - alpha) * beliefs.Weight(1) / beliefs.spread *
                    theta / (1 - theta);
}

inline Verdict IfAboveBeta(const Core& core, const Candidate& next,
                           const Candidate& opened) {
  const double threshold = Threshold(core.beliefs, opened);
  if (core.traits.costly && !opened.slot->was_set_aside &&
      next.rank > threshold) [[unlikely]] {
    const auto [gain, cost] = core.WeighResuming(*opened.slot, opened.rank);
    if (gain <= cost) return {false, Reason::kResumingCostsMore, gain, cost};
  }
  return Either(next.rank > threshold, Reason::kAboveThreshold,
                Reason::kNotAboveThreshold, next.rank, threshold);
}

// Only a flag interrupts a read. A level never does, and one that outweighs the
// flagged case shields its read.
inline Verdict FlagInterrupts(const Core& core, const Candidate& challenger,
                              const Candidate& incumbent) {
  if (incumbent.slot->stage != Stage::kInHand) {
    return HigherRank(core, challenger, incumbent);
  }
  const uint32_t theirs = challenger.slot->flag_rank();
  const uint32_t ours = incumbent.slot->flag_rank();
  if (theirs >= ours || challenger.rank <= incumbent.rank) {
    return {false, Reason::kNextNotFlagged};
  }
  if (ours == kUnflaggedRank) return {true, Reason::kNextFlagged};
  return {true, Reason::kBetterFlag, static_cast<double>(theirs),
          static_cast<double>(ours)};
}

// In the order of Policy.
inline constexpr Rules kRules[] = {
    {.name = "fifo",
     .rank = ByLevel,
     .late_rank = LateByLevel,
     .test = HigherRank},
    {.name = "priority",
     .rank = Prior,
     .late_rank = LateWeight,
     .test = HigherRank},
    {.name = "preemptive",
     .rank = Posterior,
     .late_rank = LateWeight,
     .test = Paper<IfRoutine>,
     .switches_at_looks = true},
    {.name = "hybrid",
     .rank = Posterior,
     .late_rank = LateWeight,
     .test = Paper<IfFlagged>,
     .switches_at_looks = true},
    {.name = "beta",
     .rank = Posterior,
     .late_rank = LateWeight,
     .test = Paper<IfAboveBeta>,
     .switches_at_looks = true},
    {.name = "wsrpt",
     .rank = PerMinute<Posterior>,
     .late_rank = PerMinute<LateWeight>,
     .test = HigherRank,
     .switches_at_looks = true,
     .switches_on_news = true},
    {.name = "gittins",
     .rank = Gittins,
     .late_rank = LateGittins,
     .test = HigherRank,
     .switches_at_looks = true},
    {.name = "interrupt",
     .rank = FlagThenPrior,
     .late_rank = LateAmongFlags,
     .test = FlagInterrupts,
     .switches_on_news = true,
     .shares_set_asides = true,
     .leaves_urgent = true},
};

constexpr const Rules& RulesOf(Policy policy) {
  return kRules[static_cast<size_t>(policy)];
}

template <Policy kPolicy>
struct PolicyShape : AnyShape {
  static constexpr const Rules& RulesIn(const Traits&) {
    return RulesOf(kPolicy);
  }
};

template <Policy kPolicy>
struct PlainShape : PolicyShape<kPolicy> {
  static constexpr Traits kTraits = {RulesOf(kPolicy)};
  static constexpr const Traits& Of(const Traits&) { return kTraits; }
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_POLICIES_H_
