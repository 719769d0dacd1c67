#include "replay/analysis/warnings.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/text.h"
#include "replay/analysis/words.h"

namespace alphapoint {
namespace {

// The most recorded reads that were open at one time.
size_t MostOpen(const Log& log) {
  std::vector<int64_t> starts = log.read_start;
  std::vector<int64_t> ends = log.read_end;
  std::ranges::sort(starts);
  std::ranges::sort(ends);
  size_t most = 0;
  for (size_t started = 0, ended = 0; started < starts.size(); ++started) {
    while (ended < started && ends[ended] <= starts[started]) ++ended;
    most = std::max(most, started + 1 - ended);
  }
  return most;
}

std::optional<std::string> ReadersWarning(const Scenario& scenario) {
  if (scenario.staffing->rostered()) return std::nullopt;
  const uint32_t readers = scenario.staffing->readers();
  if (const size_t named = NamedReaders(scenario.log())) {
    if (named == readers) return std::nullopt;
    return absl::StrCat(
        "the log names ", Counted(named, "reader"), ", but --readers is ",
        readers, ", on duty day and night. Set --readers",
        scenario.log().read_end.empty()
            ? " or --roster."
            : ", or --roster=log for the shifts that the log implies, or "
              "--roster=turns to keep each reader's recorded turns.");
  }
  const size_t open = MostOpen(scenario.log());
  if (open <= readers) return std::nullopt;
  return absl::StrCat("the log has up to ", open,
                      " reads open at once, but --readers is ", readers, ".");
}

// The policy under which class `c` has its longest turnaround.
const PolicyResult& WorstFor(const Comparison& comparison, size_t c) {
  const PolicyResult* worst = &comparison.Baseline();
  for (const PolicyResult& result : comparison.policies) {
    if (!result.strategy.recorded &&
        result.classes[c].max > worst->classes[c].max)
      worst = &result;
  }
  return *worst;
}

// One warning for all policies. It speaks of urgent cases first, and then of
// the other class that fares worst.
std::optional<std::string> WorstCaseWarning(const Comparison& comparison,
                                            bool limit_can_help) {
  const PolicyResult& baseline = comparison.Baseline();
  std::vector<std::string> names;
  std::optional<size_t> other;
  double highest = 0;
  for (const PolicyResult& result : comparison.policies) {
    for (size_t c = 0; c < result.classes.size(); ++c) {
      const double worst = result.classes[c].max;
      const double before = baseline.classes[c].max;
      if (result.strategy.recorded || worst <= 2 * before) continue;
      if (names.empty() || names.back() != result.strategy.name)
        names.push_back(result.strategy.name);
      if (c == 0 || worst / before <= highest) continue;
      highest = worst / before;
      other = c;
    }
  }
  if (names.empty()) return std::nullopt;
  const auto instance = [&](size_t c) {
    const PolicyResult& worst = WorstFor(comparison, c);
    return absl::StrCat("the worst ", ClassLabel(comparison.classes[c].name()),
                        " case takes ", Figure(worst.classes[c].max),
                        " minutes under ", worst.strategy.name, ", against ",
                        Figure(baseline.classes[c].max));
  };
  std::string instances;
  if (&WorstFor(comparison, 0) != &baseline) {
    instances = instance(0) + (other ? "; " : "");
  } else if (baseline.classes[0].cases > 0) {
    instances =
        absl::StrCat("the worst ", ClassLabel(comparison.classes[0].name()),
                     " case is no slower, but ");
  }
  if (other) instances += instance(*other);
  const char* remedy = !limit_can_help ? ""
                       : comparison.config.max_wait < kMaxTime
                           ? " A lower --max_wait limits this."
                           : " --max_wait limits this.";
  return absl::StrCat("under ", Listed(names),
                      ", a worst turnaround is more than twice ",
                      baseline.strategy.name, "'s: ", instances, ".", remedy);
}

double MeanWait(const Outcome& outcome) {
  double cases = 0;
  double minutes = 0;
  for (const Turnaround& each : outcome.classes) {
    cases += each.cases;
    minutes += each.cases * each.mean_wait;
  }
  return minutes / cases;
}

// Whether a waiting limit takes much of a group's advantage. It does if it
// doubles the group's turnaround. It also does if it adds a tenth, and moves
// the group's wait a quarter of the way to `usual_wait`, that of all cases.
bool HeldBack(const Turnaround& with, const Turnaround& without,
              double usual_wait) {
  if (with.mean > 2 * without.mean) return true;
  const double advantage = usual_wait - without.mean_wait;
  return with.mean > 1.1 * without.mean && advantage > 0 &&
         with.mean_wait - without.mean_wait > advantage / 4;
}

// Overdue cases go first, oldest first. On a backlog most cases are overdue, so
// the list is then read in order of arrival, whatever the policy.
std::optional<std::string> CancelledTriageWarning(
    const Comparison& comparison) {
  // The policy of the finding is the one to speak of, if it suffers.
  std::vector<const PolicyResult*> results = {
      &comparison.policies[comparison.Contender()]};
  for (const PolicyResult& result : comparison.policies)
    results.push_back(&result);
  for (const PolicyResult* result : results) {
    const std::optional<LimitEffect>& limit = result->limit;
    if (!limit) continue;
    std::vector<std::string> losses;
    const auto add = [&](const std::string& name, const Turnaround& with,
                         const Turnaround& without) {
      if (!HeldBack(with, without, MeanWait(*result))) return;
      losses.push_back(absl::StrCat(name, " cases take ", Figure(with.mean),
                                    " minutes on average, in place of ",
                                    Figure(without.mean)));
    };
    if (result->strategy.policy != Policy::kFifo)
      add("flagged", limit->flagged_with, limit->flagged_without);
    if (comparison.levels.size() > 1)
      add(Quoted(comparison.levels[0].name()), result->levels[0],
          limit->without.levels[0]);
    // Scores may rank cases well and yet never reach the flag threshold.
    if (losses.empty() && result->strategy.policy != Policy::kFifo) {
      add(ClassLabel(comparison.classes[0].name()), result->classes[0],
          limit->without.classes[0]);
    }
    if (losses.empty()) continue;
    return absl::StrCat(
        "--max_wait is cancelling triage: so many cases pass the limit of ",
        Figure(comparison.config.max_wait.minutes()),
        " minutes, and go first, that under ", result->strategy.name, " ",
        Listed(losses),
        " with no limit. Raise the limit, or drop it and give order levels "
        "with targets (--levels): a late case then gains ground without "
        "turning triage off.");
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> OverloadWarning(const Scenario& scenario) {
  // Recorded turns are as many as the cases, so they always get through them.
  if (scenario.staffing->turns()) return std::nullopt;
  const double load = scenario.Load().value_or(0);
  if (load < 1) {
    const auto busiest = scenario.BusiestSections();
    if (!busiest || busiest->load < 1) return std::nullopt;
    std::vector<std::string> names;
    for (const std::string& name : busiest->names)
      names.push_back(Quoted(name));
    return absl::StrFormat(
        "part of the log is overloaded: the load on those who read %s is %.2f, "
        "so that backlog keeps growing and waits depend on the log's length. "
        "Give %s more readers in the roster.",
        Listed(names), busiest->load,
        names.size() == 1 ? "that section" : "those sections");
  }
  const uint32_t readers = scenario.staffing->readers();
  const std::string remedy =
      scenario.staffing->rostered()
          ? absl::StrCat("The roster needs over ", Percent(load - 1),
                         " more hours.")
          : absl::StrFormat("It needs at least %.0f readers (--readers).",
                            std::floor(load * readers) + 1);
  return absl::StrFormat(
      "the log is overloaded: its load is %.2f with %s, so the backlog keeps "
      "growing and waits depend on the log's length. %s%s",
      load, Counted(readers, "reader"), remedy,
      load < 30
          ? ""
          : " If that is far too many, check the unit of the read times.");
}

size_t NamedReaders(const Log& log) {
  std::vector<bool> seen(log.reader.names.size());
  for (uint32_t k : log.reader.index) seen[k] = !log.reader.names[k].empty();
  return std::count(seen.begin(), seen.end(), true);
}

std::vector<std::string> WarningsOf(const Scenario& scenario,
                                    const Comparison& comparison,
                                    bool varies_readers) {
  std::vector<std::string> warnings = scenario.warnings;
  const auto add = [&](const std::optional<std::string>& warning) {
    if (warning) warnings.push_back(*warning);
  };
  bool simulated = false;
  for (const PolicyResult& result : comparison.policies) {
    simulated |= !result.strategy.recorded;
    if (result.load.value_or(0) < 1 || comparison.load >= 1) continue;
    add(absl::StrFormat(
        "%s overloads the readers: with the work that resuming and starting "
        "over add, its load is %.2f.",
        result.strategy.name, *result.load));
  }
  const auto overload = OverloadWarning(scenario);
  if (simulated) {
    add(overload);
    if (!varies_readers) add(ReadersWarning(scenario));
  }
  const auto cancelled = CancelledTriageWarning(comparison);
  add(cancelled);
  // On a backlog that keeps growing, a limit would only cancel triage.
  add(WorstCaseWarning(comparison, !cancelled && !overload));
  return warnings;
}

}  // namespace alphapoint
