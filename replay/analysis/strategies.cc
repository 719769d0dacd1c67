// Which policies a comparison is of. comparison.h declares these.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "replay/analysis/comparison.h"

namespace alphapoint {

absl::StatusOr<std::vector<Strategy>> StrategiesNamed(const std::string& list) {
  std::vector<Strategy> strategies;
  for (absl::string_view name : absl::StrSplit(list, ',')) {
    AP_ASSIGN_OR_RETURN(
        const Strategy strategy,
        StrategyNamed(std::string(absl::StripAsciiWhitespace(name))));
    if (std::ranges::count(strategies, strategy.name, &Strategy::name) == 0) {
      strategies.push_back(strategy);
    }
  }
  return strategies;
}

std::vector<Strategy> UsualStrategies(const Scenario& scenario) {
  const Log& log = scenario.log();
  const Config& config = scenario.config;
  const bool gittins_differs =
      config.classes.size() > 2 || config.alphas.size() > 1 ||
      config.look_accuracy < 1 || !log.alpha.empty() || !log.expected.empty() ||
      log.procedure.names.size() > 1;
  std::string list = "fifo,priority,preemptive,beta";
  if (gittins_differs) list += ",gittins";
  if (!log.read_end.empty()) list += ",recorded";
  return *StrategiesNamed(list);
}

}  // namespace alphapoint
