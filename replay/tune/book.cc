#include "replay/tune/book.h"

#include <algorithm>
#include <tuple>

#include "base/status.h"
#include "replay/analysis/parallel.h"

namespace alphapoint {

Plan Book::PlanOf(Variant variant) const {
  Plan plan = policies_[variant.policy];
  if (variant.limit != kNoLimit) plan.max_wait = variant.limit;
  return plan;
}

void Book::Run(std::vector<Variant> variants) {
  std::erase_if(variants, [&](Variant each) {
    return !trials_.try_emplace(each).second;
  });
  if (!status_.ok()) return;
  status_ = ParallelFor(variants.size(), [&](size_t k) -> absl::Status {
    AP_ASSIGN_OR_RETURN(trials_.at(variants[k]),
                        ground_.Try(PlanOf(variants[k]), options_.progress));
    return absl::OkStatus();
  });
}

const Trial& Book::operator[](Variant variant) {
  Run({variant});
  return trials_[variant];
}

bool Book::WithinCaps(Variant variant) {
  const Trial& trial = (*this)[variant];
  return options_.WithinCaps(trial.worst_wait, trial.SetAsidesPerHour());
}

std::optional<Variant> Book::Cheapest(std::optional<size_t> policy) {
  std::optional<Variant> best;
  const auto order = [&](Variant each) {
    return std::tuple(trials_[each].cost, each.policy, -each.limit);
  };
  for (const auto& [each, trial] : trials_) {
    if (each.policy != policy.value_or(each.policy)) continue;
    if (WithinCaps(each) && (!best || order(each) < order(*best))) {
      best = each;
    }
  }
  return best;
}

Tuning::Candidate Book::CandidateOf(Variant variant) {
  const Trial& trial = (*this)[variant];
  return {PlanOf(variant), trial.cost, trial.worst_wait,
          trial.SetAsidesPerHour(), WithinCaps(variant)};
}

Variant Book::LowestWorstWait() const {
  const auto wait = [](const auto& each) { return each.second.worst_wait; };
  return std::ranges::min_element(trials_, {}, wait)->first;
}

}  // namespace alphapoint
