// A log's AI and its devices as JSON, for `inspect` and for the report.

#include <string>
#include <vector>

#include "replay/output/forms.h"

namespace alphapoint {
namespace {

void AddClassifier(const ClassifierQuality& quality, bool views, Json& out) {
  out["urgent"] = quality.urgent;
  out["prevalence"] =
      quality.cases > 0
          ? Json(static_cast<double>(quality.urgent) / quality.cases)
          : Json();
  out["scored"] = quality.scored;
  out["flagged"] = quality.flagged;
  out["missed_urgent"] = quality.urgent - quality.flagged_urgent;
  out["sensitivity"] = OrNull(quality.sensitivity);
  out["specificity"] = OrNull(quality.specificity);
  out["auc"] = OrNull(quality.auc);
  out["log_loss"] = OrNull(quality.log_loss);
  out["brier"] = OrNull(quality.brier);
  if (!views) return;
  Json& roc = out["roc"] = Json::array();
  for (const auto& point : quality.roc) {
    roc.push_back(
        Json::array({point.false_positive_rate, point.true_positive_rate}));
  }
  Json& calibration = out["calibration"] = Json::array();
  for (const auto& bin : quality.calibration) {
    Json& entry = calibration.emplace_back();
    entry["mean_score"] = bin.mean_score;
    entry["urgent_share"] = bin.urgent_share;
    entry["cases"] = bin.cases;
  }
}

void AddLateness(const Lateness& late, Json& out) {
  out["scored_late"] = late.cases;
  out["mean_delay_minutes"] =
      late.cases > 0 ? Json(late.total_minutes / late.cases) : Json();
}

}  // namespace

Json Describe(const AiQuality& ai, const std::vector<std::string>& class_names,
              bool views) {
  Json out;
  AddClassifier(ai.overall, views, out);
  AddLateness(ai.late, out);
  Json& devices = out["devices"] = Json::array();
  for (const DeviceQuality& device : ai.devices) {
    Json& entry = devices.emplace_back();
    entry["name"] = device.name;
    entry["class"] = class_names[device.aim];
    entry["left_out"] = device.left_out;
    entry["flag_threshold"] = device.flag_threshold;
    AddClassifier(device.quality, views, entry);
    // These count the whole log, and so say nothing of the device.
    for (const char* key : {"urgent", "prevalence", "missed_urgent"})
      entry.erase(key);
    AddLateness(device.late, entry);
  }
  return out;
}

}  // namespace alphapoint
