#include "replay/analysis/ai.h"

#include <algorithm>
#include <cmath>

#include "replay/sim/workload.h"

namespace alphapoint {
namespace {

void AddIfLate(int64_t arrival, int64_t scored_at, Lateness& late) {
  if (scored_at <= arrival) return;
  ++late.cases;
  late.total_minutes += ToMinutes(scored_at - arrival);
}

ClassifierQuality MeasureAnyFlag(const Scenario& scenario) {
  const Log& log = scenario.log();
  Log flags = {.class_names = log.class_names,
               .arrival = log.arrival,
               .truth = log.truth};
  flags.predicted.reserve(log.size());
  for (size_t i = 0; i < log.size(); ++i) {
    flags.predicted.push_back(scenario.HasPrediction(i) ? !scenario.Flagged(i)
                                                        : kNoClass);
  }
  return MeasureClassifier(flags, scenario.config.flag_threshold);
}

bool HasThreeValues(const std::vector<double>& scores) {
  std::vector<double> seen;
  for (double score : scores) {
    if (std::isnan(score) || std::ranges::count(seen, score) > 0) continue;
    if (seen.size() == 2) return true;
    seen.push_back(score);
  }
  return false;
}

}  // namespace

AiQuality MeasureAi(const Scenario& scenario) {
  const Log& log = scenario.log();
  const Model& model = *scenario.model;
  AiQuality out = {log.devices.empty()
                       ? MeasureClassifier(log, scenario.config.flag_threshold)
                       : MeasureAnyFlag(scenario)};
  for (size_t i = 0; i < log.size(); ++i)
    AddIfLate(log.arrival[i], scenario.ScoredAt(i), out.late);
  for (size_t d = 0; d < log.devices.size(); ++d) {
    const DeviceColumns& columns = log.devices[d];
    const std::optional<uint32_t> named = model.DeviceNamed(columns.name);
    if (!named) continue;
    const Device& device = model.devices()[*named];
    out.devices.push_back(
        {device.name, device.aim, device.left_out, device.flag_threshold,
         MeasureDevice(log, d, device.flag_threshold, device.aim)});
    for (size_t i = 0; i < columns.scored_at.size(); ++i) {
      AddIfLate(log.arrival[i], columns.scored_at[i], out.devices.back().late);
    }
  }
  return out;
}

bool HasGradedScores(const Log& log) {
  return HasThreeValues(log.score) || !log.class_scores.empty() ||
         std::ranges::any_of(log.devices, HasThreeValues,
                             &DeviceColumns::score);
}

}  // namespace alphapoint
