#include "replay/theory/theory.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "replay/sim/process.h"
#include "replay/theory/queueing.h"

namespace alphapoint {
namespace {

constexpr uint64_t kDefaultCases = 100;

// What a policy loses against the optimum, for each pair of cases. The paper's
// expected costs and competitive ratios both follow from these two figures.
struct Loss {
  const char* policy;
  double mixed;    // One urgent and one routine.
  double routine;  // Both routine.
};

std::vector<Loss> Losses(const Config& config) {
  const double alpha = config.alphas[0];
  const double urgent = config.classes[0].weight;
  const double routine = config.classes[1].weight;
  const double false_alarm = 1 - config.specificity;
  const double inverted = (1 - config.sensitivity + false_alarm) / 2;
  const double both_flagged = false_alarm * config.sensitivity / 2;
  return {
      {"priority", (urgent - routine) * inverted, 0},
      {"preemptive", alpha * urgent * inverted, alpha * routine},
      {"hybrid",
       alpha * urgent * both_flagged +
           (urgent - routine) * (inverted - both_flagged),
       alpha * routine * false_alarm * false_alarm},
  };
}

// With the urgent share q, the loss over the optimum tends to
// (2 mixed q(1-q) + routine (1-q)²) / (Δq² + ω1). Its peak solves a quadratic.
void SetWorstCase(const Config& config, const Loss& loss, Theory::Batch& out) {
  const double least = config.classes[1].weight;
  const double spread = config.classes[0].weight - least;
  const double rise = 2 * (loss.mixed - loss.routine);
  const double fall =
      loss.routine * spread + (2 * loss.mixed - loss.routine) * least;
  const double q =
      rise <= 0
          ? 0
          : rise * least /
                (fall + std::sqrt(fall * fall + rise * rise * spread * least));
  out.worst_urgent_share = q;
  out.competitive_ratio = 1 + (2 * loss.mixed * q + loss.routine * (1 - q)) *
                                  (1 - q) / (spread * q * q + least);
}

// Expected numbers of cases and of pairs.
struct Counts {
  double urgent;
  double urgent_pairs;
  double mixed_pairs;
  double routine_pairs;
};

Counts CountPairs(const Settings& settings, const Process& process) {
  const auto n = static_cast<double>(process.cases);
  if (settings.has_urgent_cases()) {
    const auto u = static_cast<double>(settings.urgent_cases());
    return {u, u * (u - 1) / 2, u * (n - u), (n - u) * (n - u - 1) / 2};
  }
  const double pairs = n * (n - 1) / 2;
  const double rho = process.config.classes[0].prevalence;
  return {n * rho, pairs * rho * rho, 2 * pairs * rho * (1 - rho),
          pairs * (1 - rho) * (1 - rho)};
}

void AddBatch(const Settings& settings, const Process& process,
              Theory& theory) {
  const Config& config = process.config;
  const bool ordered = config.sensitivity + config.specificity >= 1 - 1e-12;
  const bool simple = process.readers == 1 && process.SecondMoment() == 1 &&
                      process.read_minutes[0] == process.read_minutes[1];
  if (!ordered) {
    theory.notes.emplace_back(
        "No formula for costs or ratios applies to a flag that is worse than "
        "chance.");
  } else if (!simple) {
    theory.notes.emplace_back(
        "No formula for a batch's costs applies here: those and the "
        "competitive ratios are for one reader and equal read times.");
  }
  const Counts counts = CountPairs(settings, process);
  const auto n = static_cast<double>(process.cases);
  const double least = config.classes[1].weight;
  if (simple) {
    theory.optimum = (config.classes[0].weight - least) *
                         (counts.urgent_pairs + counts.urgent) +
                     least * n * (n + 1) / 2;
  }
  Theory::Batch beta;
  for (const Loss& loss : Losses(config)) {
    Theory::Batch& out = theory.batch.emplace_back(Theory::Batch{loss.policy});
    if (ordered) SetWorstCase(config, loss, out);
    if (ordered && simple) {
      out.expected_cost = *theory.optimum + loss.mixed * counts.mixed_pairs +
                          loss.routine * counts.routine_pairs;
    }
    if (out.policy == theory.regime) beta = out;
  }
  beta.policy = "beta";
  theory.batch.push_back(beta);
}

absl::Status CheckCovered(const Settings& settings, const Process& process) {
  const Config& config = process.config;
  const std::pair<bool, const char*> beyond[] = {
      {config.classes.size() > 2, "more than two classes"},
      {config.alphas.size() > 1, "several looks"},
      {config.look_accuracy < 1, "unsure looks"},
      {process.auc.has_value(), "scores"},
      {config.resume_factor > 1, "a cost to resume"},
      {config.max_wait < kMaxTime, "a waiting limit"},
      {config.learn_memory > 0, "learning"},
      {!settings.roster().empty(), "a roster or recorded turns"},
      {settings.has_sections(), "sections"},
      {settings.levels_size() > 0, "order levels"},
      {settings.devices_size() > 0, "several devices"},
      {settings.has_follow() && settings.follow() != 1,
       "advice that is not always followed"},
  };
  std::vector<const char*> used;
  for (const auto& [applies, name] : beyond) {
    if (applies) used.push_back(name);
  }
  if (!used.empty()) {
    return UsageError(
        absl::StrCat("no formula applies to ", absl::StrJoin(used, ", or to "),
                     "; replay a generated log, or use sweep --generate"));
  }
  if (settings.urgent_cases() > process.cases) {
    return UsageError("urgent_cases must be at most cases");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Theory> Solve(const Settings& settings) {
  AP_ASSIGN_OR_RETURN(const Process process,
                      MakeProcess(settings, kDefaultCases));
  AP_RETURN_IF_ERROR(CheckCovered(settings, process));
  const Config& config = process.config;
  const double alpha = config.alphas[0];
  Theory theory = {.beta = Beta(config),
                   .p_flagged = FlagProbability(config, true),
                   .p_unflagged = FlagProbability(config, false),
                   .cases = process.cases,
                   .arrivals_bound = std::max(1 + alpha, 2 / (1 + alpha)),
                   .load = process.load};
  if (theory.p_unflagged <= theory.beta && theory.beta < theory.p_flagged) {
    theory.regime = "hybrid";
  } else {
    theory.regime =
        config.classes[0].prevalence <= theory.beta ? "priority" : "preemptive";
  }
  AddBatch(settings, process, theory);
  if (process.load) AddWaits(process, theory);
  return theory;
}

}  // namespace alphapoint
