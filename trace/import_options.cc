#include "trace/import_options.h"

#include <cmath>

#include "base/status.h"
#include "base/text.h"
#include "trace/cells/time_zone.h"
#include "trace/checks/validate.h"

namespace alphapoint {

absl::StatusOr<ImportOptions> CheckOptions(ImportOptions options) {
  AP_RETURN_IF_ERROR(LoadZone(options.timezone).status());
  const std::string& order = options.date_order = Lower(options.date_order);
  if (!order.empty() && order != "dmy" && order != "mdy" && order != "ymd") {
    return UsageError("--date_order is dmy, mdy or ymd, not " + Quoted(order));
  }
  std::string& mark = options.decimal_mark;
  if (mark == "comma") mark = ",";
  if (mark == "point" || mark == "dot") mark = ".";
  if (!mark.empty() && mark != "." && mark != ",") {
    return UsageError("--decimal_mark is . or , (or point or comma), not " +
                      Quoted(mark));
  }
  if (!options.class_names.empty()) {
    const std::string fault = ClassNamesFault(options.class_names);
    if (!fault.empty()) return UsageError("--classes: " + fault);
  }
  std::string& blank = options.blank_urgent = Lower(options.blank_urgent);
  if (blank == "routine" || blank == "false") blank = "no";
  if (!blank.empty() && blank != "no" && blank != "unknown") {
    return UsageError("--blank_urgent is no or unknown, not " + Quoted(blank));
  }
  const auto bad_scale = [](std::optional<double> scale) {
    return scale && !(*scale > 0 && std::isfinite(*scale));
  };
  std::vector<std::string> devices;
  bool any_bad_scale = bad_scale(options.score_scale);
  for (const DeviceOptions& device : options.devices) {
    devices.push_back(device.name);
    any_bad_scale |= bad_scale(device.score_scale);
  }
  if (any_bad_scale) {
    return UsageError(
        "--score_scale is the highest possible score, such as 100, and must be "
        "above 0");
  }
  if (const std::string fault = DeviceNamesFault(devices); !fault.empty()) {
    return UsageError("--devices: " + fault);
  }
  return options;
}

}  // namespace alphapoint
