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
        scenario.log().read_start.empty()
            ? " or --roster."
            : ", or --roster=log for the shifts that the log implies.");
  }
  const size_t open = MostOpen(scenario.log());
  if (open <= readers) return std::nullopt;
  return absl::StrCat("the log has up to ", open,
                      " reads open at once, but --readers is ", readers, ".");
}

// One warning for all policies, which names the worst instance.
std::optional<std::string> WorstCaseWarning(const Comparison& comparison) {
  const PolicyResult& baseline = comparison.policies[0];
  std::vector<std::string> names;
  std::string instance;
  double highest = 0;
  for (const PolicyResult& result : comparison.policies) {
    for (size_t c = 0; c < result.classes.size(); ++c) {
      const double worst = result.classes[c].max;
      const double before = baseline.classes[c].max;
      if (result.strategy.recorded || worst <= 2 * before) continue;
      if (names.empty() || names.back() != result.strategy.name) {
        names.push_back(result.strategy.name);
      }
      if (worst / before <= highest) continue;
      highest = worst / before;
      instance =
          absl::StrCat("the worst ", ClassLabel(comparison.classes[c].name()),
                       " case takes ", Figure(worst), " minutes under ",
                       result.strategy.name, ", against ", Figure(before));
    }
  }
  if (names.empty()) return std::nullopt;
  return absl::StrCat("under ", Listed(names),
                      ", a worst turnaround is more than twice ",
                      baseline.strategy.name, "'s: ", instance, ". ",
                      comparison.config.max_wait < kMaxTime ? "A lower " : "",
                      "--max_wait limits this.");
}

}  // namespace

std::optional<std::string> OverloadWarning(const Scenario& scenario) {
  const double load = scenario.Load().value_or(0);
  if (load < 1) return std::nullopt;
  const uint32_t readers = scenario.staffing->readers();
  const std::string remedy =
      scenario.staffing->rostered()
          ? absl::StrCat("The roster needs over ", Percent(load - 1),
                         " more hours.")
          : absl::StrFormat("It needs at least %.0f readers (--readers).",
                            std::floor(load * readers) + 1);
  return absl::StrFormat(
      "the log is overloaded: its load is %.2f with %s, so the backlog keeps "
      "growing and waits depend on the log's length. %s",
      load, Counted(readers, "reader"), remedy);
}

size_t NamedReaders(const Log& log) {
  std::vector<bool> seen(log.reader.names.size());
  for (uint32_t k : log.reader.index) seen[k] = !log.reader.names[k].empty();
  return std::count(seen.begin(), seen.end(), true);
}

std::vector<std::string> WarningsOf(const Scenario& scenario,
                                    const Comparison& comparison) {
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
  if (simulated) {
    add(OverloadWarning(scenario));
    add(ReadersWarning(scenario));
  }
  add(WorstCaseWarning(comparison));
  return warnings;
}

}  // namespace alphapoint
