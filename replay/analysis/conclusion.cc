#include "replay/analysis/conclusion.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "base/text.h"
#include "replay/analysis/words.h"

namespace alphapoint {
namespace {

bool Beats(const Comparison& comparison, const PolicyResult& one,
           const PolicyResult& other) {
  const auto interval =
      RatioInterval(one.block_costs, other.block_costs, comparison.seed);
  return interval && interval->high < 1;
}

// The practical policies that `best` is not shown to beat.
std::vector<std::string> Rivals(const Comparison& comparison,
                                const PolicyResult& best) {
  std::vector<std::string> names;
  for (const PolicyResult& other : comparison.policies) {
    if (&other != &best && other.strategy.practical() &&
        !Beats(comparison, best, other)) {
      names.push_back(other.strategy.name);
    }
  }
  return names;
}

std::optional<std::string> Winner(const Comparison& comparison) {
  if (comparison.policies.size() < 2) return std::nullopt;
  const PolicyResult& baseline = comparison.policies[0];
  const PolicyResult& contender = comparison.policies[comparison.Contender()];
  for (const auto& [best, other] :
       {std::pair(&contender, &baseline), std::pair(&baseline, &contender)}) {
    if (best->strategy.practical() && Beats(comparison, *best, *other) &&
        Rivals(comparison, *best).empty()) {
      return best->strategy.name;
    }
  }
  return std::nullopt;
}

std::string WithoutInterval(const Comparison& comparison,
                            const PolicyResult& result) {
  const PolicyResult& baseline = comparison.policies[0];
  std::string why = comparison.no_interval;
  if (why.empty()) {
    why = result.block_costs.empty() || baseline.block_costs.empty()
              ? "one of them overloads the readers"
              : "they differ on too few occasions";
  }
  return absl::StrCat(
      "On these cases, weighted turnaround is ",
      Percent(std::abs(*result.ratio - 1)),
      *result.ratio < 1 ? " lower" : " higher", " under ", result.strategy.name,
      " than under ", baseline.strategy.name,
      ". No interval is given and no winner named, because ", why, ".");
}

std::string Headline(const Comparison& comparison) {
  const PolicyResult& result = comparison.policies[comparison.Contender()];
  const std::string& name = result.strategy.name;
  const std::string& baseline = comparison.policies[0].strategy.name;
  if (comparison.policies.size() == 1 || !result.ratio) {
    return absl::StrCat("Under ", name, ", the weighted turnaround of ",
                        Counted(comparison.cases, "case"), " is ",
                        Figure(result.weighted_turnaround), " minutes.");
  }
  if (*result.ratio == 1) {
    return absl::StrCat(
        "On these cases, weighted turnaround is the same under ", name,
        " as under ", baseline, ".");
  }
  if (!result.interval) return WithoutInterval(comparison, result);
  const auto [low, high] = *result.interval;
  if (high < 1) {
    const std::vector<std::string> rivals = Rivals(comparison, result);
    return absl::StrCat(
        "Against ", baseline, ", ", name, " cuts weighted turnaround by ",
        Percent(1 - *result.ratio), " (95% interval ", Percent(1 - high),
        " to ", Percent(1 - low), ").",
        rivals.empty() || !result.strategy.practical()
            ? ""
            : " This log cannot tell it from " + Listed(rivals) + ".");
  }
  const std::string change =
      absl::StrCat(Change(*result.ratio), " (95% interval ", Change(low),
                   " to ", Change(high), ").");
  if (low > 1) {
    return absl::StrCat("Against ", baseline, ", ", name,
                        " raises weighted turnaround: ", change);
  }
  return absl::StrCat("This log cannot tell ", name, " from ", baseline,
                      ": weighted turnaround changes by ", change);
}

std::string WhoWaits(const Comparison& comparison) {
  const PolicyResult& result = comparison.policies[comparison.Contender()];
  const PolicyResult& baseline = comparison.policies[0];
  const auto minutes = [&](double now, double before) {
    return absl::StrCat(
        Figure(now), " minutes",
        &result == &baseline ? "" : " in place of " + Figure(before));
  };
  std::vector<std::string> parts;
  for (size_t c : {size_t{0}, result.classes.size() - 1}) {
    if (result.classes[c].cases == 0) continue;
    parts.push_back(absl::StrCat(
        ClassLabel(comparison.classes[c].name()), " cases take ",
        minutes(result.classes[c].mean, baseline.classes[c].mean)));
  }
  if (parts.empty()) return "";
  std::string text = absl::StrCat("On average under ", result.strategy.name,
                                  ", ", Listed(parts), ".");
  if (const uint64_t missed = result.missed.cases) {
    absl::StrAppend(
        &text, " The ",
        Counted(missed, ClassLabel(comparison.classes[0].name()) + " case"),
        " that the AI missed ", missed == 1 ? "takes " : "take ",
        minutes(result.missed.mean, baseline.missed.mean), ".");
  }
  return text;
}

std::string HeadroomText(const Comparison& comparison) {
  if (!comparison.headroom) return "";
  const PolicyResult& best = comparison.policies[comparison.headroom->policy];
  const double cost = best.weighted_turnaround;
  if (cost <= 0) return "";
  const double informed = std::min(comparison.headroom->with_true_scores, cost);
  std::string text =
      absl::StrCat("Of the weighted turnaround under ", best.strategy.name,
                   ", a faultless classifier would win ",
                   informed < cost ? Percent(1 - informed / cost) : "nothing");
  if (comparison.lower_bound) {
    absl::StrAppend(
        &text, ", and a better policy at most ",
        Percent(std::max(informed - *comparison.lower_bound, 0.0) / cost),
        " more",
        comparison.readers > 1 ? " (a loose bound, with several readers)" : "",
        "; nothing can win the rest without faster or more readers");
  }
  return text + ".";
}

std::string FidelityText(const Comparison& comparison) {
  if (!comparison.fidelity) return "";
  const PolicyResult& closest =
      comparison.policies[comparison.fidelity->policy];
  std::vector<std::string> parts;
  bool far = false;
  for (size_t c = 0; c < closest.classes.size(); ++c) {
    const Turnaround& recorded = comparison.fidelity->recorded[c];
    if (recorded.cases == 0) continue;
    const double simulated = closest.classes[c].mean;
    far |= std::abs(simulated - recorded.mean) > 0.25 * recorded.mean;
    parts.push_back(absl::StrCat(
        Figure(simulated), " against ", Figure(recorded.mean), " recorded for ",
        ClassLabel(comparison.classes[c].name()), " cases"));
  }
  return absl::StrCat(
      "Closest to what happened is ", closest.strategy.name,
      ", which misses a case's finish by ", Figure(*closest.gap_to_recorded),
      " minutes on average; its mean turnaround is ", Listed(parts), ".",
      far ? " That is more than 25% off: check the readers and the roster "
            "before you rely on these figures."
          : "");
}

}  // namespace

Conclusion Conclude(const Comparison& comparison) {
  return {Winner(comparison), Headline(comparison), WhoWaits(comparison),
          HeadroomText(comparison), FidelityText(comparison)};
}

}  // namespace alphapoint
