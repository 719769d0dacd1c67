#include "trace/import/options_of.h"

#include <algorithm>
#include <functional>
#include <memory>
#include <vector>

namespace alphapoint {

ImportOptions ImportOptionsOf(const Settings& settings) {
  ImportOptions options = {.columns = settings.columns(),
                           .urgent_values = settings.urgent_values(),
                           .flagged_values = settings.flagged_values(),
                           .stat_values = settings.stat_values(),
                           .timezone = settings.timezone(),
                           .date_order = settings.date_order(),
                           .time_format = settings.time_format(),
                           .encoding = settings.encoding(),
                           .decimal_mark = settings.decimal_mark(),
                           .sheet = settings.sheet(),
                           .where = settings.where(),
                           .since = settings.since(),
                           .until = settings.until(),
                           .events = settings.events(),
                           .group_by = settings.group_by(),
                           .blank_urgent = settings.blank_urgent(),
                           .skip_bad_rows = settings.skip_bad_rows(),
                           .batch = settings.batch(),
                           .reads_optional = settings.has_read_minutes(),
                           .settings = std::make_shared<Settings>(settings)};
  if (settings.has_score_scale()) options.score_scale = settings.score_scale();
  for (const std::string& path : settings.join()) {
    if (!path.empty()) options.joins.push_back(path);
  }
  for (const Settings::Level& level : settings.levels()) {
    options.levels.push_back(level.name());
  }
  for (const Settings::Device& device : settings.devices()) {
    options.devices.push_back({device.name(), device.alerts_only()});
    if (device.has_score_scale()) {
      options.devices.back().score_scale = device.score_scale();
    }
  }
  std::vector<Settings::UrgencyClass> classes(settings.classes().begin(),
                                              settings.classes().end());
  std::ranges::stable_sort(classes, std::greater(),
                           &Settings::UrgencyClass::weight);
  for (const auto& each : classes) options.class_names.push_back(each.name());
  return options;
}

}  // namespace alphapoint
