#include "runtime/internal/policies.h"

#include <algorithm>
#include <iterator>

#include "runtime/internal/core.h"
#include "runtime/internal/gittins.h"

namespace alphapoint {
namespace internal {
namespace {

// Ranks.

// A difference in rank that breaks a tie, and is too small to do more.
constexpr double kTieBreak = 1e-6;

double ByLevel(const Model& model, const Slot& slot, Micros) {
  if (model.config.levels.empty()) return 0;
  return model.config.levels[slot.level].weight * (1 - slot.level * kTieBreak);
}

double LateByLevel(const Model& model, const Slot& slot, Micros left) {
  return 2 * ByLevel(model, slot, left);
}

// With a fixed rank, a flagged case counts as urgent and any other as routine.
// Both are raised to the level's floor, and the rank decides among equals.
double Prior(const Model& model, const Slot& slot, Micros) {
  if (!slot.has_fixed_rank()) return model.FlooredPrior(slot);
  const double floor = model.Floor(slot.level);
  const int steps = kUnflaggedRank - slot.fixed_rank;
  return steps == 0 ? floor : std::max(floor, 1.0) * (1 + steps * kTieBreak);
}

double LateWeight(const Model& model, const Slot& slot, Micros) {
  return model.LateWeight(slot.level);
}

// A flag must lead even where it does not raise p, or it could not interrupt.
// It does not lead a case that weighs more than an urgent one.
double Lift(double weight, bool flagged) {
  return weight + (flagged || weight > 1 ? 2 : 0);
}

double FlagThenPrior(const Model& model, const Slot& slot, Micros left) {
  return Lift(Prior(model, slot, left), slot.flag_rank() < kUnflaggedRank);
}

double LateAmongFlags(const Model& model, const Slot& slot, Micros) {
  return Lift(model.LateWeight(slot.level), false);
}

double Posterior(const Model& model, const Slot& slot, Micros) {
  return model.FlooredPosterior(slot);
}

double WholeReadMinutes(const Model& model, const Slot& slot) {
  return slot.expected.minutes() *
         (slot.was_set_aside ? model.config.resume_factor : 1);
}

// A read that overruns is taken to have half a read left. That is about the
// mean for lognormal reads, and stops a long read outranking all for ever.
template <Rules::Rank kWeight>
double PerMinute(const Model& model, const Slot& slot, Micros left) {
  return model.Weight(kWeight(model, slot, left)) /
         (left.count > 0 ? left.minutes() : WholeReadMinutes(model, slot) / 2);
}

double Gittins(const Model& model, const Slot& slot, Micros) {
  return GittinsIndex(model, slot) / WholeReadMinutes(model, slot);
}

double LateGittins(const Model& model, const Slot& slot, Micros) {
  return model.Weight(model.LateWeight(slot.level)) /
         (1 - model.Share(slot, slot.looks)) / WholeReadMinutes(model, slot);
}

// Switch tests.

Verdict Either(bool switches, Reason yes, Reason no, double value = 0,
               double threshold = 0) {
  return {switches, switches ? yes : no, value, threshold};
}

Verdict HigherRank(const Core&, const Candidate& challenger,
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
bool IsRaised(const Candidate& opened) {
  return opened.rank > opened.slot->theta;
}

Verdict IfRoutine(const Core& core, const Candidate& next,
                  const Candidate& opened) {
  const double theta = opened.slot->theta;
  if (theta <= 0.5 && IsRaised(opened) && next.rank <= opened.rank) {
    return {false, Reason::kLevelHolds, core.model.Weight(next.rank),
            core.model.Weight(opened.rank)};
  }
  return Either(theta <= 0.5, Reason::kCasesUnopened, Reason::kLikelyUrgent,
                theta);
}

Verdict IfFlagged(const Core& core, const Candidate& next,
                  const Candidate& opened) {
  if (!next.slot->flagged) return {false, Reason::kNextNotFlagged};
  Verdict verdict = IfRoutine(core, next, opened);
  if (verdict.switches) verdict.reason = Reason::kNextFlagged;
  return verdict;
}

// What the opened case adds to the threshold by weighing more than a routine
// one. The paper's term covers doubt between two classes. Beyond that, it is
// the excess weight per work left.
double Excess(const Model& model, double alpha, const Candidate& opened) {
  const double theta = opened.rank;
  if (theta == 0) return 0;
  if (theta == 1 && !IsRaised(opened)) return 1e9;
  if (model.classes() > 2 || IsRaised(opened)) {
    return theta / ((1 - alpha) * model.config.resume_factor);
  }
  return alpha / (1 - alpha) * model.Weight(1) / model.spread * theta /
         (1 - theta);
}

Verdict IfAboveBeta(const Core& core, const Candidate& next,
                    const Candidate& opened) {
  const Model& model = core.model;
  const Slot& slot = *opened.slot;
  const double alpha = model.Share(slot, std::max<size_t>(slot.looks, 1));
  const double base = core.costly || alpha != model.config.alphas[0]
                          ? ResumeCost::Threshold(model, alpha)
                          : model.beta;
  const double threshold = base + Excess(model, alpha, opened);
  if (core.costly && !slot.was_set_aside && next.rank > threshold) {
    const auto [gain, cost] =
        core.WeighResuming(slot, model.Weight(opened.rank), 1 - alpha);
    if (gain <= cost) return {false, Reason::kResumingCostsMore, gain, cost};
  }
  return Either(next.rank > threshold, Reason::kAboveThreshold,
                Reason::kNotAboveThreshold, next.rank, threshold);
}

// Only a flag interrupts a read. A level never does, and one that outweighs the
// flagged case shields its read.
Verdict FlagInterrupts(const Core& core, const Candidate& challenger,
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
constexpr Rules kRules[] = {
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

}  // namespace

const Rules* RulesOf(Policy policy) {
  const auto index = static_cast<size_t>(policy);
  return index < std::size(kRules) ? &kRules[index] : nullptr;
}

}  // namespace internal

const char* PolicyName(Policy policy) {
  const internal::Rules* rules = internal::RulesOf(policy);
  return rules == nullptr ? nullptr : rules->name;
}

}  // namespace alphapoint
