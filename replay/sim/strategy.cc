#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/suggest.h"
#include "host/settings.h"
#include "replay/sim/simulate.h"

namespace alphapoint {

absl::StatusOr<Strategy> StrategyNamed(const std::string& name) {
  std::vector<Strategy> all;
  for (const std::string& each : PolicyNames()) {
    all.push_back({each, static_cast<Policy>(all.size())});
  }
  all.push_back({"naive-beta", Policy::kBeta, Strategy::Told::kNoResumeCost});
  all.push_back({"oracle-beta", Policy::kBeta, Strategy::Told::kTruths});
  all.push_back(
      {"oracle-wsrpt", Policy::kWsrpt, Strategy::Told::kTruthsAndTimes});
  all.push_back({.name = "recorded", .recorded = true});

  std::vector<std::string> names;
  for (const Strategy& strategy : all) {
    if (strategy.name == name) return strategy;
    names.push_back(strategy.name);
  }
  const std::string nearest = NearestName(name, names);
  return UsageError(absl::StrCat(
      "there is no policy \"", name, "\"",
      nearest.empty() ? "." : absl::StrCat("; did you mean ", nearest, "?"),
      " The policies are ", absl::StrJoin(names, ", "), "."));
}

}  // namespace alphapoint
