// `alphapoint inspect`: what a log holds.

#include <utility>

#include "base/status.h"
#include "replay/analysis/warnings.h"
#include "replay/cli/commands.h"
#include "replay/cli/flags.h"
#include "replay/cli/job.h"
#include "replay/cli/meter.h"
#include "replay/sim/prepare.h"

namespace alphapoint {
namespace {

absl::StatusOr<Inspection> InspectionOf(LoadedLog& loaded, Settings settings,
                                        Job& job) {
  // A file of HL7 messages may hold results and no case.
  if (loaded.log.size() == 0) return Inspection{};
  // A description needs no weights, so any will do for a trace's own classes.
  const Names names = loaded.log.class_names;
  if (names.size() > 2 && settings.classes_size() == 0) {
    for (const std::string& name : names) {
      Settings::UrgencyClass* added = settings.add_classes();
      added->set_name(name);
      added->set_weight(names.size() + 1 - settings.classes_size());
    }
  }
  AP_ASSIGN_OR_RETURN(const Scenario scenario,
                      PrepareToDescribe(std::move(loaded.log), settings));
  for (const std::string& note : scenario.notes) job.Note(note);
  job.NoteIdleFlags(scenario, {});
  job.Warn(scenario.warnings);
  if (const auto overload = OverloadWarning(scenario)) job.Warn({*overload});
  const Meter meter("Measuring");
  return Inspect(scenario, loaded.has_arrivals, loaded.has_reads);
}

absl::Status InspectLog(const Call& call) {
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(
      LoadedLog loaded,
      job.Read(call.logs, /*scores_only=*/true, /*advise=*/true));
  AP_ASSIGN_OR_RETURN(Inspection inspection,
                      InspectionOf(loaded, call.settings, job));
  inspection.proposals = loaded.proposals;
  inspection.tables = loaded.notes;
  return job.Finish(&inspection);
}

}  // namespace

Command InspectCommand() {
  return {"inspect",
          "LOG... [FLAGS]",
          "Checks a log, describes it, and proposes flags for reading it.",
          "examples/department.csv --readers=2",
          Command::Operand::kRequired,
          {},
          Flags({"format readers roster levels flag_threshold read_minutes",
                 kInputFlags}),
          InspectLog};
}

}  // namespace alphapoint
