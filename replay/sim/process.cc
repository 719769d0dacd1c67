#include "replay/sim/process.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "host/settings.h"
#include "runtime/capacity.h"
#include "trace/log.h"

namespace alphapoint {
namespace {

absl::Status CheckRanges(const Process& process) {
  struct Range {
    const char* name;
    double value;
    double low;
    double high;
  };
  std::vector<Range> ranges = {
      {"cases", static_cast<double>(process.cases), 1, kMaxLogCases},
      {"readers", static_cast<double>(process.readers), 1, kMaxReaders},
      {"load", process.load.value_or(1), 0.001, 1000},
      {"read_sigma", process.sigma, 0, 3},
      {"auc", process.auc.value_or(0.5), 0.5, 0.999999},
      {"stat_share", process.stat_share, 0, 1},
      {"ai_delay", process.ai_delay, 0, 1e5},
      {"daily_swing", process.daily_swing, 0, 1},
      {"weekend_share", process.weekend_share, 0, 10},
  };
  for (double minutes : process.read_minutes) {
    ranges.push_back({"read_minutes", minutes, 1e-4, 1e5});
  }
  for (const Range& range : ranges) {
    if (range.value >= range.low && range.value <= range.high) continue;
    return UsageError(absl::StrCat(range.name, " must be from ", range.low,
                                   " to ", range.high, ", not ", range.value));
  }
  return absl::OkStatus();
}

absl::StatusOr<ReadDistribution> DistributionNamed(const std::string& name) {
  if (name.empty() || name == "fixed") return ReadDistribution::kFixed;
  if (name == "exponential") return ReadDistribution::kExponential;
  if (name == "lognormal") return ReadDistribution::kLognormal;
  return UsageError(absl::StrCat(
      "read_distribution is fixed, exponential or lognormal, not \"", name,
      "\""));
}

}  // namespace

double Process::SecondMoment() const {
  if (distribution == ReadDistribution::kFixed) return 1;
  return distribution == ReadDistribution::kExponential
             ? 2
             : std::exp(sigma * sigma);
}

absl::StatusOr<Process> MakeProcess(Settings settings, uint64_t default_cases) {
  if (settings.has_epsilon()) {
    if (!(settings.epsilon() >= 0 && settings.epsilon() <= 1)) {
      return UsageError("epsilon must be from 0 to 1");
    }
    settings.set_sensitivity(1 - settings.epsilon());
    settings.set_specificity(1 - settings.epsilon());
  }
  if (settings.batch() && settings.has_load()) {
    return UsageError("a batch has no load: give --batch or --load, not both");
  }
  settings.clear_policy();
  Process process = {
      .cases = settings.has_cases() ? settings.cases() : default_cases,
      .readers = settings.has_readers() ? settings.readers() : 1,
      .sigma = settings.has_read_sigma() ? settings.read_sigma() : 0.5,
      .stat_share = settings.stat_share(),
      .ai_delay = settings.ai_delay(),
      .daily_swing = settings.daily_swing(),
      .weekend_share =
          settings.has_weekend_share() ? settings.weekend_share() : 1,
  };
  AP_ASSIGN_OR_RETURN(process.config, MakeConfig(settings));
  AP_ASSIGN_OR_RETURN(process.distribution,
                      DistributionNamed(settings.read_distribution()));
  if (settings.has_load()) process.load = settings.load();
  if (settings.has_auc()) process.auc = settings.auc();
  for (const auto& each : ClassesOf(settings)) {
    process.class_names.push_back(each.name());
    process.read_minutes.push_back(
        settings.has_read_minutes() ? settings.read_minutes() : 10);
  }
  if (const auto& given = settings.class_read_minutes(); !given.empty()) {
    if (static_cast<size_t>(given.size()) != process.class_names.size()) {
      return UsageError(
          "class_read_minutes needs one value for each class, the most urgent "
          "first");
    }
    process.read_minutes.assign(given.begin(), given.end());
  }
  if (settings.has_urgent_read_minutes()) {
    process.read_minutes[0] = settings.urgent_read_minutes();
  }
  AP_RETURN_IF_ERROR(CheckRanges(process));
  return process;
}

}  // namespace alphapoint
