#include "replay/analysis/idle_settings.h"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <string_view>

#include "replay/analysis/words.h"

namespace alphapoint {
namespace {

bool OneOf(std::string_view name,
           std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, name) > 0;
}

bool HasScores(const Log& log) {
  return !log.score.empty() || !log.class_scores.empty() ||
         std::ranges::any_of(log.devices, [](const DeviceColumns& device) {
           return !device.score.empty();
         });
}

std::optional<std::string> WhyRateIsIdle(const std::string& name,
                                         const Scenario& scenario) {
  const Log& log = scenario.log();
  const Config& config = scenario.config;
  if (scenario.workload->drawn.any()) return std::nullopt;
  if (name == "prevalence") {
    const bool unused = !log.score.empty() && config.classes.size() == 2 &&
                        config.learn_memory == 0 && config.look_accuracy == 1 &&
                        !scenario.AnyScoredLate() &&
                        std::ranges::none_of(log.score, [](double score) {
                          return std::isnan(score);
                        });
    if (!unused) return std::nullopt;
    return "every case has a score on arrival, which is taken as its chance";
  }
  if (log.score.empty() && log.class_scores.empty()) return std::nullopt;
  return "the log has scores, and that rate only says what a flag means. To "
         "try another AI on these cases, sweep over epsilon";
}

std::optional<std::string> WhyLogIgnores(const std::string& name,
                                         const Scenario& scenario) {
  const Log& log = scenario.log();
  const Settings& settings = scenario.settings;
  if (OneOf(name, {"prevalence", "sensitivity", "specificity"}))
    return WhyRateIsIdle(name, scenario);
  if (OneOf(name, {"flag_threshold", "calibration"}) && !HasScores(log))
    return "the log has flags, not scores";
  if (name == "calibration" && !log.devices.empty())
    return "each device has a calibration of its own";
  if (name == "flag_threshold" && !log.devices.empty() &&
      std::ranges::all_of(settings.devices(),
                          &Settings::Device::has_flag_threshold)) {
    return "the configuration gives each device a threshold of its own";
  }
  if (name == "protocol" && log.devices.empty())
    return "the log has no devices (--devices)";
  if (name == "read_minutes" && scenario.workload->drawn.reads == 0)
    return "the log gives every read's length";
  if (name == "expected_minutes" && !log.expected.empty() &&
      std::ranges::count(log.expected, kNoTime) == 0) {
    return "the log gives every case an expected time";
  }
  return std::nullopt;
}

// Whether `strategy` makes any use of the setting `name`.
bool Uses(const Strategy& strategy, const std::string& name,
          const Scenario& scenario) {
  const bool oracle = strategy.told >= Strategy::Told::kTruths;
  const bool fifo = strategy.policy == Policy::kFifo;
  const bool switches = !fifo && strategy.policy != Policy::kPriority;
  const bool looks = switches && strategy.policy != Policy::kInterrupt;
  if (name == "alpha") return looks;
  if (name == "look_accuracy") return looks && !oracle;
  if (name == "resume_factor" || name == "expected_minutes") return switches;
  if (name == "follow") return !fifo;
  if (name == "learn_memory") return !fifo && !oracle;
  if (name == "protocol")
    return OneOf(strategy.name, {"priority", "interrupt"});
  if (name == "max_wait") {
    // Under fifo, the oldest case is next already, unless levels come first.
    return !strategy.recorded && !oracle && (!fifo || !scenario.levels.empty());
  }
  return true;
}

}  // namespace

std::optional<std::string> WhyIdle(const std::string& name,
                                   const Scenario& scenario,
                                   const std::vector<Strategy>& strategies) {
  if (std::optional<std::string> reason = WhyLogIgnores(name, scenario))
    return reason;
  std::vector<std::string> names;
  for (const Strategy& strategy : strategies) {
    if (Uses(strategy, name, scenario)) return std::nullopt;
    names.push_back(strategy.name);
  }
  if (names.empty()) return std::nullopt;
  return Listed(names) + (names.size() == 1 ? " makes" : " make") +
         " no use of it";
}

}  // namespace alphapoint
