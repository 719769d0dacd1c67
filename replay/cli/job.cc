#include "replay/cli/job.h"

#include <algorithm>
#include <cstdio>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "replay/analysis/idle_settings.h"
#include "replay/analysis/words.h"
#include "replay/cli/flags.h"
#include "replay/cli/meter.h"
#include "replay/report/report.h"
#include "trace/checks/quality.h"
#include "trace/format/trace_writer.h"
#include "trace/import/options_of.h"
#include "trace/import/read_log.h"
#include "trace/table/csv_writer.h"

namespace alphapoint {

absl::StatusOr<Job> Job::Start(const Call& call) {
  Job job(call);
  for (const std::string& flag : call.overridden) {
    job.Note(absl::StrCat(
        "--", flag,
        " is given more than once, and only its last value has an effect."));
  }
  for (const auto& [flag, file] : {std::pair("output", &job.output),
                                   {"schedule", &job.schedule},
                                   {"report", &job.report}}) {
    if (!call.Has(flag)) continue;
    AP_ASSIGN_OR_RETURN(OutputFile created,
                        OutputFile::Create(call.flags.at(flag)));
    file->emplace(std::move(created));
  }
  return job;
}

// A tuned file keeps these, and they seldom suit the next month's log.
void Job::NoteLogSettingsOfFile() {
  const Settings& settings = call_.settings;
  const auto note = [&](const char* name, const std::string& value) {
    if (value.empty() || call_.Has(name)) return;
    Note(absl::StrCat("the configuration sets ", name, " to ", Printable(value),
                      "; if that was for another log, --", name,
                      " replaces it."));
  };
  for (const std::string& path : settings.join()) note("join", path);
  note("since", settings.since());
  note("until", settings.until());
}

absl::StatusOr<LoadedLog> Job::Read(const std::vector<std::string>& paths,
                                    bool scores_only, bool advise) {
  NoteLogSettingsOfFile();
  absl::StatusOr<LoadedLog> loaded = [&] {
    Meter meter("Reading");
    ImportOptions options = ImportOptionsOf(call_.settings);
    options.recover = FLAGS_recover;
    options.scores_only = scores_only;
    options.advise = advise;
    options.progress = [&](uint64_t done, uint64_t total) {
      meter.progress()->done = done;
      meter.progress()->total = total;
    };
    return ReadLog(paths, options);
  }();
  AP_RETURN_IF_ERROR(loaded.status());
  // A note of several lines is a table, which the caller who asked for advice
  // prints as part of its answer.
  std::erase_if(loaded->notes, [&](const std::string& note) {
    if (advise && absl::StrContains(note, '\n')) return false;
    Note(note);
    return true;
  });
  Warn(loaded->warnings);
  if (loaded->log.size() > 0) Warn(FindProblems(loaded->log));
  return loaded;
}

absl::Status Job::WriteLog(const Log& log) {
  const Meter meter("Writing");
  return absl::EndsWithIgnoreCase(FLAGS_output, ".csv")
             ? WriteCsvLog(log, output->AsSink())
             : WriteTrace(log, output->AsSink());
}

void Job::NoteIdleFlags(const Scenario& scenario,
                        const std::vector<Strategy>& strategies) {
  const auto check = [&](const std::string& name, const std::string& label) {
    if (const auto why = WhyIdle(name, scenario, strategies)) {
      Note(absl::StrCat(label, " has no effect: ", *why, "."));
    }
  };
  for (const auto& flag : call_.flags) check(flag.first, "--" + flag.first);
  // Half an effect misleads too: these rows would pass for the protocol's.
  std::vector<std::string> others;
  for (const Strategy& strategy : strategies) {
    if (strategy.practical() && strategy.policy != Policy::kFifo &&
        WhyIdle("protocol", scenario, {strategy}))
      others.push_back(strategy.name);
  }
  if (!others.empty() && !scenario.log().devices.empty() &&
      scenario.model->protocol() != Protocol::kCombined) {
    Note(absl::StrCat("the protocol ", scenario.settings.protocol(),
                      " orders only priority and interrupt. Under ",
                      Listed(others), " the devices' results are combined."));
  }
  // A configuration file may serve several commands and logs, so most of it is
  // not remarked on. But a calibration that goes unused is the wrong model.
  if (call_.settings.calibration_size() > 0)
    check("calibration", "the configuration's calibration");
  if (call_.Has("levels") && !call_.logs.empty() &&
      std::ranges::any_of(scenario.levels, &Settings::Level::has_share)) {
    Note("a level's share has no effect: it is only for made-up logs.");
  }
}

void Job::Note(const std::string& text) {
  std::fprintf(stderr, "note: %s\n", text.c_str());
  provenance_.notes.push_back(text);
}

void Job::Warn(const std::vector<std::string>& texts) {
  for (const std::string& text : texts) {
    std::fprintf(stderr, "warning: %s\n", text.c_str());
    provenance_.warnings.push_back(text);
  }
}

absl::Status Job::Finish(std::optional<Answer> answer) {
  if (report) {
    AP_RETURN_IF_ERROR(
        report->Write(MakeReport(AsReportData(*answer, provenance_))));
  }
  for (std::optional<OutputFile>* file : {&output, &schedule, &report}) {
    if (*file) AP_RETURN_IF_ERROR((*file)->Commit());
  }
  if (!answer) return absl::OkStatus();
  return WriteFile("-", FLAGS_format == "json"  ? AsJson(*answer)
                        : FLAGS_format == "csv" ? AsCsv(*answer)
                                                : AsTable(*answer));
}

}  // namespace alphapoint
