#include "replay/analysis/conclusion.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/text.h"
#include "replay/analysis/words.h"

namespace alphapoint {
namespace {

bool Beats(const Comparison& comparison, const PolicyResult& one,
           const PolicyResult& other) {
  const auto interval =
      RatioInterval(comparison.blocks, one.block_costs, other.block_costs);
  return interval.ok() && interval->high < 1;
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
  if (comparison.Contender() == comparison.baseline) return std::nullopt;
  const PolicyResult& baseline = comparison.Baseline();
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
  const PolicyResult& baseline = comparison.Baseline();
  return absl::StrCat("On these cases, weighted turnaround is ",
                      Percent(std::abs(*result.ratio - 1)),
                      *result.ratio < 1 ? " lower" : " higher", " under ",
                      result.strategy.name, " than under ",
                      baseline.strategy.name,
                      ". No interval is given and no winner named, because ",
                      result.no_interval, ".");
}

std::string Headline(const Comparison& comparison) {
  const PolicyResult& result = comparison.policies[comparison.Contender()];
  const std::string& name = result.strategy.name;
  const std::string& baseline = comparison.Baseline().strategy.name;
  if (&result == &comparison.Baseline() || !result.ratio) {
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

// A department that already puts some cases first has less to gain than one
// that reads in order of arrival.
std::string AgainstRecorded(const Comparison& comparison) {
  const PolicyResult& result = comparison.policies[comparison.Contender()];
  if (!comparison.fidelity || comparison.policies.size() == 1) return "";
  if (!comparison.turns) {
    const auto is_recorded = [](auto& each) { return each.strategy.recorded; };
    if (std::ranges::none_of(comparison.policies, is_recorded)) return "";
    return " Simulated readers never pause and real ones do, so no gain is "
           "claimed against recorded.";
  }
  const double cost = comparison.fidelity->recorded_cost;
  if (result.strategy.recorded || &result == &comparison.Baseline() ||
      cost <= 0 ||
      std::abs(comparison.Baseline().weighted_turnaround / cost - 1) < 0.02) {
    return "";
  }
  const double ratio = result.weighted_turnaround / cost;
  return absl::StrCat(" Against the order that the readers really took, it is ",
                      ratio == 1 ? "the same"
                                 : Percent(std::abs(ratio - 1)) +
                                       (ratio < 1 ? " lower" : " higher"),
                      ".");
}

std::string FindingText(const Comparison& comparison) {
  std::string text = Headline(comparison) + AgainstRecorded(comparison);
  if (comparison.follow < 1) {
    absl::StrAppend(&text, " This assumes that readers follow ",
                    Percent(comparison.follow), " of the advice.");
  }
  if (!comparison.how_drawn.empty()) {
    absl::StrAppend(&text,
                    " This rests on made-up data: ", comparison.how_drawn, ".");
  }
  return text;
}

std::string DelayedText(const Comparison& comparison,
                        const PolicyResult& result) {
  const auto [cases, mean, most] = result.urgent_delayed;
  const std::string urgent = ClassLabel(comparison.classes[0].name()) + " case";
  const std::string later =
      " later than under " + comparison.Baseline().strategy.name;
  if (cases == 0) return absl::StrCat(" No ", urgent, " finishes", later, ".");
  return absl::StrCat(
      " Of the ", Counted(result.classes[0].cases, urgent), ", ",
      Grouped(cases), cases == 1 ? " finishes" : " finish", later, ", by ",
      Figure(mean), " minutes",
      cases == 1 ? "" : " on average and " + Figure(most) + " at worst", ".",
      comparison.turns ? " That includes cases that merely fill a longer turn."
                       : "");
}

std::string WhoWaits(const Comparison& comparison) {
  const PolicyResult& result = comparison.policies[comparison.Contender()];
  const PolicyResult& baseline = comparison.Baseline();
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
  if (&result != &baseline && result.classes[0].cases > 0)
    text += DelayedText(comparison, result);
  if (const uint64_t missed = result.missed.cases;
      missed > 0 && !comparison.graded) {
    absl::StrAppend(
        &text, " The ",
        Counted(missed, ClassLabel(comparison.classes[0].name()) + " case"),
        " that the AI missed ", missed == 1 ? "takes " : "take ",
        minutes(result.missed.mean, baseline.missed.mean), ".");
  }
  return text;
}

std::string MeaningText(const Comparison& comparison) {
  const auto& classes = comparison.config.classes;
  const size_t last = classes.size() - 1;
  return absl::StrCat(
      "Turnaround is the time from a case's arrival to the end of its read. "
      "Weighted turnaround adds it up over all cases, with a minute counting ",
      classes[0].weight, " for ", ClassLabel(comparison.classes[0].name()),
      " cases and ", classes[last].weight, " for ",
      ClassLabel(comparison.classes[last].name()), " ones",
      comparison.levels.empty()
          ? "."
          : ", or the weight of the case's level if that is more.",
      comparison.Baseline().strategy.name != "fifo" ? ""
      : comparison.levels.empty()
          ? " Under fifo, cases are read in order of arrival."
          : " Under fifo, cases are read by level and then in order of "
            "arrival.",
      comparison.Contender() != comparison.baseline &&
              comparison.policies[comparison.Contender()].interval
          ? " The interval is the range that chance leaves open, in a log of "
            "this length."
          : "");
}

std::string ReadersText(const Comparison& comparison) {
  if (comparison.turns) {
    return "Readers keep their recorded turns, with their breaks and other "
           "duties, and a policy only chooses which case fills each turn. "
           "So this replay cannot say what another reader would buy, reward "
           "taking short reads first, or see that a flag lengthens a read. For "
           "those, simulate the readers with --readers or --roster.";
  }
  return absl::StrCat(
      "Readers are simulated: on duty they never pause and do no other work, "
      "so real waits are longer, and the gain from triage may differ. "
      "This replay cannot say how long cases would really wait. ",
      comparison.fidelity
          ? "Where the log names its readers, --roster=turns can."
          : "A log with read_end and reader can, by its recorded turns.");
}

std::string LeftOutText(const Comparison& comparison) {
  if (!comparison.left_out || !comparison.left_out->ratio) return "";
  const LeftOut& left_out = *comparison.left_out;
  const PolicyResult& without = comparison.policies[left_out.policy];
  std::string text =
      absl::StrCat("These figures leave out ", Listed(left_out.devices),
                   ". Adding ", left_out.devices.size() == 1 ? "it" : "them",
                   " changes weighted turnaround under ", without.strategy.name,
                   " by ", Change(*left_out.ratio));
  if (const auto& interval = left_out.interval) {
    absl::StrAppend(&text, " (95% interval ", Change(interval->low), " to ",
                    Change(interval->high), ")",
                    interval->low < 1 && interval->high > 1
                        ? ", which could be chance"
                        : "");
  } else {
    absl::StrAppend(&text, " on these cases (with no interval, because ",
                    left_out.no_interval, ")");
  }
  if (without.classes[0].cases == 0) return text + ".";
  return absl::StrCat(
      text, ". On average, ", ClassLabel(comparison.classes[0].name()),
      " cases then take ", Figure(left_out.with_them.classes[0].mean),
      " minutes in place of ", Figure(without.classes[0].mean), ".");
}

std::string HeadroomText(const Comparison& comparison) {
  if (!comparison.headroom) return "";
  const PolicyResult& best = comparison.policies[comparison.headroom->policy];
  if (best.weighted_turnaround <= 0) return "";
  const HeadroomShares shares = SplitHeadroom(comparison);
  const auto won = [](double share) {
    return share > 0 ? Percent(share) : "nothing";
  };
  const std::string text = absl::StrCat(
      "What is left to win, as shares of the weighted turnaround under ",
      best.strategy.name, ". A faster AI would win ", won(shares.faster_ai),
      comparison.headroom->late_scores
          ? ", if every result were there on arrival"
          : ", since no result comes late",
      ". A better AI, a faultless classifier, would win ",
      won(shares.better_ai), shares.faster_ai > 0 ? " more" : "",
      ". With such an AI, ");
  if (!comparison.lower_bound) {
    return absl::StrCat(
        text, "a change to ", comparison.headroom->rival, " would win ",
        won(shares.better_policy),
        " more. The most that a better policy could win is not known, because ",
        comparison.no_lower_bound, ".");
  }
  return absl::StrCat(
      text, "a better policy",
      comparison.follow < 1 ? ", always followed," : "", " would win at most ",
      Percent(shares.better_policy), " more",
      comparison.readers > 1 ? " (a loose bound, with several readers)" : "",
      "; nothing can win the rest without faster or more readers.");
}

// Whether a replayed wait is more than 25% off the recorded one. A wait that is
// a sliver of the turnaround may be off by any share.
bool FarOff(double replayed, double recorded, double turnaround) {
  return std::abs(replayed - recorded) >
         std::max(0.25 * recorded, 0.02 * turnaround);
}

// Of the hours of day in which a class is far off, the one that accounts for
// the most waiting. Hours with few cases are left to the plot.
std::string FurthestHour(const Comparison& comparison,
                         const HourlyWaits& replayed) {
  constexpr uint64_t kEnoughCases = 30;
  std::string text;
  double widest = 0;
  for (size_t hour = 0; hour < kHours; ++hour) {
    for (size_t c = 0; c < comparison.classes.size(); ++c) {
      const auto [cases, recorded] =
          comparison.fidelity->recorded_hourly[hour][c];
      const double ours = replayed[hour][c].minutes;
      if (cases < kEnoughCases || std::abs(ours - recorded) <= widest ||
          !FarOff(ours / cases, recorded / cases,
                  comparison.fidelity->recorded[c].mean))
        continue;
      widest = std::abs(ours - recorded);
      text = absl::StrFormat(
          " By hour of day, the gap matters most for %s cases that arrive from "
          "%02d:00 to %02d:59: %s against %s.",
          ClassLabel(comparison.classes[c].name()), hour, hour,
          Figure(ours / cases), Figure(recorded / cases));
    }
  }
  return text;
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
    const double wait = closest.classes[c].mean_wait;
    far |= FarOff(wait, recorded.mean_wait, recorded.mean);
    parts.push_back(absl::StrCat(
        Figure(wait), " against ", Figure(recorded.mean_wait), " recorded for ",
        ClassLabel(comparison.classes[c].name()), " cases"));
  }
  const char* advice =
      comparison.turns
          ? " That is more than 25% off: the readers chose cases by something "
            "that this replay does not know. Map the log's section, level and "
            "stat columns, if it has them, before you rely on these figures."
          : " That is more than 25% off: check the readers and the roster "
            "before you rely on these figures.";
  return absl::StrCat(
      "Closest to what happened is ", closest.strategy.name,
      ", which misses a case's finish by ", Figure(*closest.gap_to_recorded),
      " minutes on average. Its mean wait in minutes is ", Listed(parts), ".",
      far ? advice : "", FurthestHour(comparison, closest.hourly_waits));
}

}  // namespace

Conclusion Conclude(const Comparison& comparison) {
  return {Winner(comparison),       FindingText(comparison),
          WhoWaits(comparison),     MeaningText(comparison),
          ReadersText(comparison),  LeftOutText(comparison),
          HeadroomText(comparison), FidelityText(comparison)};
}

HeadroomShares SplitHeadroom(const Comparison& comparison) {
  const Headroom& headroom = *comparison.headroom;
  const double cost = comparison.policies[headroom.policy].weighted_turnaround;
  if (cost <= 0) return {};
  // A step that happens to cost more on these cases wins nothing.
  const double faster = std::min(headroom.with_prompt_scores, cost);
  const double better = std::min(headroom.with_prompt_true_scores, faster);
  const double least =
      std::min(comparison.lower_bound.value_or(headroom.rival_cost), better);
  return {1 - faster / cost, (faster - better) / cost, (better - least) / cost};
}

std::string UnflaggedLabel(const Comparison& comparison) {
  return comparison.graded ? "not flagged" : "missed by the AI";
}

}  // namespace alphapoint
