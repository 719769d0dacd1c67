// `alphapoint inspect`: what a log holds.

#include <utility>

#include "base/status.h"
#include "replay/analysis/warnings.h"
#include "replay/cli/commands.h"
#include "replay/cli/flags.h"
#include "replay/cli/job.h"

namespace alphapoint {
namespace {

absl::Status InspectLog(const Call& call) {
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.logs, true));
  const Workload workload(std::move(loaded.log));
  // A description needs no weights, so any will do for a trace's own classes.
  Settings settings = call.settings;
  const Names& names = workload.log.class_names;
  if (names.size() > 2 && settings.classes_size() == 0) {
    for (const std::string& name : names) {
      Settings::UrgencyClass* added = settings.add_classes();
      added->set_name(name);
      added->set_weight(names.size() + 1 - settings.classes_size());
    }
  }
  AP_ASSIGN_OR_RETURN(const Scenario scenario,
                      MakeScenario(workload, settings));
  job.Warn(scenario.warnings);
  if (const auto overload = OverloadWarning(scenario)) job.Warn({*overload});
  const Inspection inspection =
      Inspect(scenario, loaded.has_arrivals, loaded.has_reads);
  return job.Finish(&inspection);
}

}  // namespace

Command InspectCommand() {
  return {"inspect",
          "LOG... [FLAGS]",
          "Checks a log and describes its cases, load and classifier.",
          "examples/department.csv --readers=2",
          Command::Operand::kRequired,
          {},
          Flags({"format readers roster flag_threshold", kInputFlags}),
          InspectLog};
}

}  // namespace alphapoint
