#include "replay/tune/explain.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/text.h"
#include "replay/analysis/words.h"
#include "replay/tune/search.h"

namespace alphapoint {
namespace {

using Candidate = Tuning::Candidate;
using Check = Tuning::Check;

std::string NameOf(const Plan& plan) {
  return absl::StrCat(
      plan.strategy.name,
      plan.flag_threshold
          ? absl::StrCat(" (flagging from ", *plan.flag_threshold, ")")
          : "");
}

// "saves 12.0%", or "costs 3.0% more".
std::string Effect(double ratio) {
  return ratio <= 1 ? "saves " + Percent(1 - ratio)
                    : absl::StrCat("costs ", Percent(ratio - 1), " more");
}

double Ratio(const Candidate& one, const Candidate& other) {
  return other.weighted_turnaround > 0
             ? one.weighted_turnaround / other.weighted_turnaround
             : 1;
}

std::string SetAsides(const Candidate& candidate) {
  const double hourly = candidate.set_asides_per_reader_hour.value_or(0);
  return hourly > 0 ? Figure(hourly) : "0";
}

std::string Choice(const Tuning& tuning) {
  const Candidate& chosen = tuning.candidates[tuning.chosen];
  return absl::StrCat(
      "Of ", Counted(tuning.candidates.size(), "candidate"), ", the choice is ",
      NameOf(chosen),
      chosen.max_wait ? absl::StrCat(" with a waiting limit of ",
                                     *chosen.max_wait, " minutes")
                      : "",
      ". It was made on the earlier ", Counted(tuning.earlier_cases, "case"),
      "; its gain is measured on the later ", Grouped(tuning.later.cases),
      " alone.");
}

// What the interval says of the gentlest policy's loss.
std::string Doubt(const std::optional<Interval>& interval) {
  if (!interval) return " (with no interval on this log)";
  return absl::StrCat(
      " (95% interval ", Change(interval->low), " to ", Change(interval->high),
      interval->low <= 1 ? ")"
      : interval->low <= 1 + kNegligible
          ? absl::StrCat(", so its true loss may be under ", 100 * kNegligible,
                         "%)")
          : "), but no more than a more disruptive policy whose loss was "
            "unsure");
}

std::string WhyThisPolicy(const TuneOptions& options, const Tuning& tuning) {
  const Candidate& gentlest = tuning.candidates[tuning.gentlest];
  const Candidate& cheapest = tuning.candidates[tuning.cheapest];
  const char* within =
      options.cap_wait || options.cap_interruptions ? " within the caps" : "";
  if (options.strategies.size() == 1 && !gentlest.flag_threshold &&
      tuning.gentlest == tuning.cheapest) {
    return "It is the only policy that --policy allows.";
  }
  if (options.cheapest) {
    return absl::StrCat("It cost least", within,
                        ", which is all that --cheapest asks.");
  }
  if (tuning.gentlest == tuning.cheapest) {
    const bool gentler_exists = gentlest.strategy.policy != Policy::kFifo;
    return absl::StrCat(
        "It cost least", within,
        gentler_exists
            ? ", and every less disruptive policy was significantly worse."
            : ", and it leaves the order of the list as it is.");
  }
  return absl::StrCat(
      "It is the least disruptive policy that is not significantly worse than "
      "the cheapest",
      within, ", ", NameOf(cheapest), ": it cost ",
      Percent(Ratio(gentlest, cheapest) - 1), " more",
      Doubt(tuning.interval_to_cheapest), ". Set-asides a reader-hour were ",
      SetAsides(gentlest), ", against ", SetAsides(cheapest),
      ". --cheapest chooses by cost alone.");
}

std::string WhyThisLimit(const Settings& given, const TuneOptions& options,
                         const Tuning& tuning) {
  const Candidate& chosen = tuning.candidates[tuning.chosen];
  if (!chosen.max_wait) return "";
  if (given.has_max_wait()) return " The waiting limit is the one given.";
  const auto none =
      std::ranges::find_if(tuning.candidates, [&](const Candidate& each) {
        return !each.max_wait && NameOf(each) == NameOf(chosen);
      });
  const bool compared = none != tuning.candidates.end();
  const bool for_cap = tuning.chosen == tuning.gentlest &&
                       (options.cheapest || !compared || !none->within_caps);
  const std::string text =
      for_cap ? " The waiting limit is the cheapest that meets --cap_wait"
              : absl::StrCat(
                    " The waiting limit is the shortest that costs at most ",
                    100 * kLimitPrice, "% more than none");
  if (!compared) return text + ".";
  if (chosen.worst_wait >= none->worst_wait) {
    return text + ". It did not shorten the worst wait on these cases.";
  }
  const double ratio = Ratio(chosen, *none);
  return absl::StrCat(text, ": it cut the worst wait from ",
                      Figure(none->worst_wait), " to ",
                      Figure(chosen.worst_wait), " minutes, and cost ",
                      ratio > 1 ? Percent(ratio - 1) : "nothing", ".");
}

std::string Robustness(const Tuning& tuning) {
  const size_t held = std::ranges::count_if(tuning.checks, &Check::holds);
  const Check& worst =
      *std::ranges::max_element(tuning.checks, {}, &Check::excess);
  return absl::StrCat(
      "The choice is within 2% of the best policy at ", held, " of ",
      tuning.checks.size(), " pairs of α and urgent weight",
      worst.holds()
          ? "."
          : absl::StrCat("; at α = ", worst.alpha, " and weight ",
                         worst.urgent_weight, " it costs ",
                         Percent(worst.excess), " more than ", worst.best, "."),
      tuning.checked_cases < tuning.later.cases
          ? absl::StrCat(" The checks use a sample of ",
                         Counted(tuning.checked_cases, "later case"), ".")
          : "");
}

std::string Verdict(const Check& check) {
  return absl::StrCat(
      "it ", Effect(check.ratio_to_fifo),
      check.ratio_to_fifo <= 1 ? " against fifo" : " than fifo",
      check.holds() ? "."
                    : absl::StrCat(", where ", check.best, " ",
                                   Effect(check.best_ratio_to_fifo), "."));
}

std::string Clinic(const Tuning& tuning) {
  const Check& slow = tuning.slow_resume;
  const Check& half = tuning.half_followed;
  return absl::StrCat("If resuming a case takes ", slow.resume_factor,
                      " times as long, ", Verdict(slow), " If readers follow ",
                      half.follow == 0.5 ? "half" : Percent(half.follow),
                      " of the advice, ", Verdict(half));
}

std::string Devices(const Tuning& tuning) {
  std::vector<std::string> parts;
  for (const Tuning::ProtocolResult& each : tuning.protocols) {
    parts.push_back(
        absl::StrCat(Change(each.ratio_to_fifo), " with ", each.name));
  }
  if (parts.empty()) return "";
  return absl::StrCat(
      "The protocol for the devices stays ",
      tuning.settings.has_protocol() ? tuning.settings.protocol() : "combined",
      ". Under priority, the change against fifo would be ", Listed(parts),
      ".");
}

void Warn(const Scenario& later, const TuneOptions& options, Tuning& tuning) {
  std::vector<std::string>& warnings = tuning.later.warnings;
  warnings.insert(warnings.end(), tuning.doubts.begin(), tuning.doubts.end());
  const PolicyResult& result = tuning.later.policies.back();
  if (!options.WithinCaps(result.WorstWait(),
                          result.set_asides_per_reader_hour)) {
    warnings.push_back(absl::StrCat(
        "the choice breaks a cap on the later part: its worst wait is ",
        Figure(result.WorstWait()), " minutes, with ",
        Figure(result.set_asides_per_reader_hour.value_or(0)),
        " set-asides a reader-hour."));
  }
  if (result.ratio.value_or(1) > 1.001) {
    warnings.push_back(absl::StrCat(
        "the choice is a loss on the later part: it costs ",
        Percent(*result.ratio - 1),
        " more than fifo. The AI or the cases may have changed since the "
        "earlier part. Find out before you use this configuration."));
  }
  // A bolder policy being ahead there is no reason to fear slow resuming.
  const Check& slow = tuning.slow_resume;
  if (!slow.holds() && result.set_asides > 0 && slow.best != "wsrpt") {
    warnings.push_back(absl::StrCat(
        "the choice depends on resuming being quick: if a case that was set "
        "aside takes ",
        slow.resume_factor, " times as long, it costs ", Percent(slow.excess),
        " more than ", slow.best,
        ". Unless you know better, tune again with --resume_factor=",
        slow.resume_factor, "."));
  }
  if (later.workload->drawn.any()) {
    warnings.emplace_back(
        "this configuration was fitted to truths or predictions that were "
        "drawn at random. Tune again on real ones before it runs a worklist.");
  }
}

}  // namespace

void Explain(const Scenario& later, const Settings& given,
             const TuneOptions& options, Tuning& tuning) {
  tuning.choice = Choice(tuning);
  tuning.reason =
      WhyThisPolicy(options, tuning) + WhyThisLimit(given, options, tuning);
  tuning.robustness = Robustness(tuning);
  tuning.clinic = Clinic(tuning);
  tuning.devices = Devices(tuning);
  Warn(later, options, tuning);
}

}  // namespace alphapoint
