#include "replay/fit/fit.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/text.h"
#include "host/settings.h"
#include "model/model.h"
#include "replay/fit/calibration.h"
#include "replay/fit/devices.h"
#include "replay/fit/rates.h"
#include "replay/fit/read_times.h"

namespace alphapoint {
namespace {

// The log names the classes, and the settings weigh them in the same order.
absl::Status AdoptClasses(const Log& log, Settings& settings) {
  std::vector<Settings::UrgencyClass> classes = ClassesOf(settings);
  if (log.class_names.size() != classes.size()) {
    return UsageError(absl::StrCat("the log's classes need weights: --classes=",
                                   absl::StrJoin(log.class_names, ":WEIGHT,"),
                                   ":WEIGHT"));
  }
  if (settings.classes_size() == 0 && log.class_names == Log{}.class_names) {
    return absl::OkStatus();
  }
  for (size_t c = 0; c < classes.size(); ++c) {
    classes[c].set_name(log.class_names[c]);
  }
  settings.mutable_classes()->Assign(classes.begin(), classes.end());
  return absl::OkStatus();
}

// A trace names its own devices, so they need no flag.
void AdoptDevices(const Log& log, Settings& settings) {
  if (settings.devices_size() > 0) return;
  for (const DeviceColumns& columns : log.devices) {
    settings.add_devices()->set_name(columns.name);
  }
}

}  // namespace

absl::StatusOr<Fitted> Fit(const Log& log, const Settings& settings,
                           const FitOptions& options) {
  const size_t rows = std::min(options.rows, log.size());
  Fitted fitted = {.settings = settings};
  fitted.settings.clear_policy();
  AP_RETURN_IF_ERROR(MakeConfig(fitted.settings).status());
  AP_RETURN_IF_ERROR(AdoptClasses(log, fitted.settings));
  AdoptDevices(log, fitted.settings);
  AP_ASSIGN_OR_RETURN(const Model given, Model::From(fitted.settings));

  FitRates(log, rows, given, fitted);
  FitReadTimes(log, rows, options.for_keeping, fitted);
  if (!log.devices.empty()) {
    AP_ASSIGN_OR_RETURN(const Model rated, Model::From(fitted.settings));
    FitDevices(log, rows, rated, options.for_keeping, fitted);
  } else if (options.for_keeping) {
    WriteKnots(FitCalibration(log, rows),
               *fitted.settings.mutable_calibration());
  }
  if (settings.has_policy()) fitted.settings.set_policy(settings.policy());
  return fitted;
}

}  // namespace alphapoint
