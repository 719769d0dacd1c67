#include "runtime/internal/policies.h"

#include <algorithm>
#include <iterator>

#include "runtime/internal/core.h"
#include "runtime/internal/gittins.h"

namespace alphapoint {
namespace internal {
namespace {

// Ranks.

double Equal(const Model&, const Slot&, Micros) { return 0; }

double Prior(const Model&, const Slot& slot, Micros) { return slot.p; }

// A flag must lead even where it does not raise p, or it could not interrupt.
double FlagThenPrior(const Model&, const Slot& slot, Micros) {
  return slot.p + (slot.flagged ? 2 : 0);
}

double Posterior(const Model&, const Slot& slot, Micros) { return slot.theta; }

double WholeReadMinutes(const Model& model, const Slot& slot) {
  return slot.expected.minutes() *
         (slot.was_set_aside ? model.config.resume_factor : 1);
}

// A read that overruns is taken to have half a read left: about the mean for
// lognormal reads, and it keeps a long read from outranking all for ever.
double WeightPerMinute(const Model& model, const Slot& slot, Micros left) {
  return model.Weight(slot.theta) /
         (left.count > 0 ? left.minutes() : WholeReadMinutes(model, slot) / 2);
}

double Gittins(const Model& model, const Slot& slot, Micros) {
  return GittinsIndex(model, slot) / WholeReadMinutes(model, slot);
}

// Switch tests.

Verdict Either(bool switches, Reason yes, Reason no, double value = 0,
               double threshold = 0) {
  return {switches, switches ? yes : no, value, threshold};
}

Verdict HigherRank(const Core&, Candidate challenger, Candidate incumbent) {
  return Either(challenger.rank > incumbent.rank, Reason::kHigherRank,
                Reason::kNoHigherRank, challenger.rank, incumbent.rank);
}

// The paper's policies test the next unopened case. Among opened cases they
// take the highest θ.
template <Verdict (*kOpensNext)(const Core&, const Slot&, const Slot&)>
Verdict Paper(const Core& core, Candidate challenger, Candidate incumbent) {
  return challenger.slot->stage == Stage::kWaiting
             ? kOpensNext(core, *challenger.slot, *incumbent.slot)
             : HigherRank(core, challenger, incumbent);
}

Verdict IfRoutine(const Core&, const Slot&, const Slot& opened) {
  return Either(opened.theta <= 0.5, Reason::kCasesUnopened,
                Reason::kLikelyUrgent, opened.theta);
}

Verdict IfFlagged(const Core& core, const Slot& next, const Slot& opened) {
  if (!next.flagged) return {false, Reason::kNextNotFlagged};
  Verdict verdict = IfRoutine(core, next, opened);
  if (verdict.switches) verdict.reason = Reason::kNextFlagged;
  return verdict;
}

// What doubt about the opened case adds to the threshold: the paper's term for
// two classes, and for more the excess weight per work left.
double Doubt(const Model& model, double alpha, double theta) {
  if (theta == 0) return 0;
  if (theta == 1) return 1e9;
  if (model.classes() > 2) {
    return theta / ((1 - alpha) * model.config.resume_factor);
  }
  return alpha / (1 - alpha) * model.Weight(1) / model.spread * theta /
         (1 - theta);
}

Verdict IfAboveBeta(const Core& core, const Slot& next, const Slot& opened) {
  const Model& model = core.model;
  const double alpha = model.Share(opened, std::max<size_t>(opened.looks, 1));
  const bool costly = model.config.resume_factor > 1;
  const double base = costly || alpha != model.config.alphas[0]
                          ? ResumeCost::Threshold(model, alpha)
                          : model.beta;
  const double threshold = base + Doubt(model, alpha, opened.theta);
  if (costly && !opened.was_set_aside && next.p > threshold) {
    const double weight = model.Weight(opened.theta);
    const double gain = core.resume_cost.Gain(model, 1 - alpha, weight);
    const double cost = core.resume_cost.Cost(
        model, 1 - alpha, weight, core.SetAsides(opened.reader).by_rank.size(),
        core.on_duty);
    if (gain <= cost) return {false, Reason::kResumingCostsMore, gain, cost};
  }
  return Either(next.p > threshold, Reason::kAboveThreshold,
                Reason::kNotAboveThreshold, next.p, threshold);
}

Verdict FlagInterrupts(const Core& core, Candidate challenger,
                       Candidate incumbent) {
  if (incumbent.slot->stage != Stage::kInHand) {
    return HigherRank(core, challenger, incumbent);
  }
  return Either(challenger.slot->flagged && !incumbent.slot->flagged,
                Reason::kNextFlagged, Reason::kNextNotFlagged);
}

// In the order of Policy.
constexpr Rules kRules[] = {
    {.name = "fifo", .rank = Equal, .test = HigherRank},
    {.name = "priority", .rank = Prior, .test = HigherRank},
    {.name = "preemptive",
     .rank = Posterior,
     .test = Paper<IfRoutine>,
     .switches_at_looks = true},
    {.name = "hybrid",
     .rank = Posterior,
     .test = Paper<IfFlagged>,
     .switches_at_looks = true},
    {.name = "beta",
     .rank = Posterior,
     .test = Paper<IfAboveBeta>,
     .switches_at_looks = true},
    {.name = "wsrpt",
     .rank = WeightPerMinute,
     .test = HigherRank,
     .switches_at_looks = true,
     .switches_on_news = true},
    {.name = "gittins",
     .rank = Gittins,
     .test = HigherRank,
     .switches_at_looks = true},
    {.name = "interrupt",
     .rank = FlagThenPrior,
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
