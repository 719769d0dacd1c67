#include "replay/cli/commands.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <memory>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "base/text.h"
#include "replay/analysis/warnings.h"
#include "replay/analysis/words.h"
#include "replay/cli/flags.h"
#include "replay/cli/job.h"
#include "replay/cli/meter.h"
#include "replay/output/files.h"
#include "replay/sim/generate.h"
#include "replay/sim/set_field.h"
#include "trace/format/trace_writer.h"
#include "trace/pseudonyms.h"
#include "trace/table/csv_writer.h"

namespace alphapoint {
namespace {

using Names = std::vector<std::string>;

constexpr char kInputFlags[] =
    "classes columns urgent_values flagged_values stat_values join timezone "
    "date_order time_format encoding decimal_mark skip_bad_rows batch recover "
    "config";
constexpr char kRateFlags[] = "prevalence sensitivity specificity";
constexpr char kWeightFlags[] = "alpha urgent_weight routine_weight";
constexpr char kReplayFlags[] =
    "policy readers roster flag_threshold look_accuracy resume_factor max_wait "
    "learn_memory expected_minutes seed";
constexpr char kProcessFlags[] =
    "cases load readers read_minutes urgent_read_minutes read_distribution "
    "read_sigma epsilon batch config";
constexpr char kGenerateFlags[] =
    "auc from class_read_minutes stat_share ai_delay daily_swing weekend_share "
    "seed";

Names Flags(std::initializer_list<const char*> groups) {
  Names names;
  for (const char* group : groups) {
    for (absl::string_view name : absl::StrSplit(group, ' ')) {
      if (std::ranges::count(names, name) == 0) names.emplace_back(name);
    }
  }
  return names;
}

Names ReplayFlags(const char* own) {
  return Flags({own, kReplayFlags, kWeightFlags, kRateFlags, kInputFlags});
}

Names TheoryFlags(const char* own) {
  return Flags({own, kWeightFlags, kRateFlags, "urgent_cases", kProcessFlags});
}

Names GeneratedReplayFlags(const char* own) {
  return Flags({own, kReplayFlags, kWeightFlags, kRateFlags, kProcessFlags,
                kGenerateFlags, kInputFlags});
}

// Empty where none are named.
absl::StatusOr<std::vector<Strategy>> StrategiesOf(const Call& call) {
  if (!call.settings.has_policy()) return std::vector<Strategy>();
  return StrategiesNamed(call.settings.policy());
}

absl::Status WriteLog(const Log& log, Job& job) {
  const Meter meter("Writing");
  return absl::EndsWithIgnoreCase(FLAGS_output, ".csv")
             ? WriteCsvLog(log, job.output->AsSink())
             : WriteTrace(log, job.output->AsSink());
}

absl::Status Replay(const Call& call) {
  AP_ASSIGN_OR_RETURN(std::vector<Strategy> strategies, StrategiesOf(call));
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.log));
  const Workload workload(std::move(loaded.log));
  AP_ASSIGN_OR_RETURN(const Scenario scenario,
                      MakeScenario(workload, call.settings));
  if (strategies.empty()) strategies = UsualStrategies(scenario);
  AP_ASSIGN_OR_RETURN(const Comparison comparison,
                      Compare(scenario, strategies,
                              {.views = call.Has("report"),
                               .schedules = call.Has("schedule"),
                               .progress = Meter("Replaying").progress()}));
  job.Warn(comparison.warnings);
  if (job.schedule) {
    AP_RETURN_IF_ERROR(
        WriteSchedules(workload, comparison, job.schedule->AsSink()));
  }
  return job.Finish(&comparison);
}

absl::StatusOr<std::string> ReadKey(const std::string& path) {
  std::string key(4097, '\0');
  std::ifstream file(path, std::ios::binary);
  key.resize(file.read(key.data(), key.size()).gcount());
  if (!file.eof()) {
    return absl::NotFoundError(absl::StrCat(
        path, ": a key must be a readable file of at most 4,096 bytes"));
  }
  return key;
}

absl::Status Import(const Call& call) {
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.log));
  if (call.Has("hash_key_file")) {
    AP_ASSIGN_OR_RETURN(const std::string key, ReadKey(FLAGS_hash_key_file));
    AP_RETURN_IF_ERROR(Pseudonymize(key, loaded.log));
  }
  AP_RETURN_IF_ERROR(WriteLog(loaded.log, job));
  AP_RETURN_IF_ERROR(job.Finish());
  job.Note("wrote " + Counted(loaded.log.size(), "case") + ".");
  return absl::OkStatus();
}

absl::Status Export(const Call& call) {
  Call to_output = call;
  to_output.flags.try_emplace("output", "-");
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(to_output));
  AP_ASSIGN_OR_RETURN(const LoadedLog loaded, job.Read(call.log));
  AP_RETURN_IF_ERROR(WriteCsvLog(loaded.log, job.output->AsSink()));
  return job.Finish();
}

absl::Status InspectLog(const Call& call) {
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.log, true));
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

// The log of --from, or null.
absl::StatusOr<std::unique_ptr<Log>> ReadSource(const Call& call, Job& job) {
  if (call.settings.from().empty()) return nullptr;
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.settings.from(), true));
  return std::make_unique<Log>(std::move(loaded.log));
}

absl::Status GenerateLog(const Call& call) {
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(const auto source, ReadSource(call, job));
  const absl::StatusOr<Log> log = [&] {
    const Meter meter("Generating");
    return Generate(call.settings, source.get());
  }();
  AP_RETURN_IF_ERROR(log.status());
  if (!call.settings.has_load() && !call.settings.batch()) {
    job.Note("with no --load, all cases arrive at time 0.");
  }
  AP_RETURN_IF_ERROR(WriteLog(*log, job));
  return job.Finish();
}

absl::Status SolveTheory(const Call& call) {
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(const Theory theory, Solve(call.settings));
  return job.Finish(&theory);
}

// A flag that would change nothing must not pass for one that made no odds.
absl::Status CheckSweepFlags(const Call& call, const std::vector<Axis>& axes,
                             bool generate) {
  const char* own = "vary format report";
  const auto [mode, allowed] =
      !call.log.empty()
          ? std::pair("a log", ReplayFlags("vary format report epsilon"))
      : generate
          ? std::pair("generated logs",
                      GeneratedReplayFlags("vary format report generate"))
          : std::pair("the closed forms (see --generate)", TheoryFlags(own));
  Names used;
  for (const Axis& axis : axes) {
    if (!IsNumericField(axis.name)) {
      return UsageError(
          absl::StrCat("--vary: ", axis.name, " is not a numeric flag",
                       IsField(axis.name) ? "" : Hint(axis.name, allowed)));
    }
    used.push_back(axis.name);
  }
  for (const auto& flag : call.flags) used.push_back(flag.first);
  for (const std::string& name : used) {
    if (std::ranges::count(allowed, name) > 0) continue;
    return UsageError(
        absl::StrCat("--", name, " does not apply to a sweep over ", mode));
  }
  return CheckCompatible(used);
}

absl::Status SweepGrid(const Call& call) {
  AP_ASSIGN_OR_RETURN(const std::vector<Axis> axes, ParseAxes(FLAGS_vary));
  SweepOptions options = {.generate = call.log.empty() &&
                                      (FLAGS_generate || call.Has("policy"))};
  AP_RETURN_IF_ERROR(CheckSweepFlags(call, axes, options.generate));
  AP_ASSIGN_OR_RETURN(options.strategies, StrategiesOf(call));
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  std::optional<Workload> workload;
  std::unique_ptr<Log> source;
  if (options.generate) {
    AP_ASSIGN_OR_RETURN(source, ReadSource(call, job));
    options.source = source.get();
  } else if (!call.log.empty()) {
    AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.log));
    options.workload = &workload.emplace(std::move(loaded.log));
    if (call.settings.has_epsilon() ||
        std::ranges::count(axes, "epsilon", &Axis::name) > 0) {
      job.Note("the log's predictions are replaced by flags drawn at epsilon.");
    }
  }
  auto meter = std::make_unique<Meter>("Sweeping");
  options.progress = meter->progress();
  AP_ASSIGN_OR_RETURN(const Sweep sweep,
                      RunSweep(call.settings, axes, options));
  meter.reset();
  job.Warn(WarningsOf(sweep));
  return job.Finish(&sweep);
}

absl::StatusOr<TuneOptions> TuneOptionsOf(const Call& call) {
  TuneOptions options = {.views = call.Has("report")};
  if (call.Has("cap_wait")) options.cap_wait = FLAGS_cap_wait;
  if (call.Has("cap_interruptions")) {
    options.cap_interruptions = FLAGS_cap_interruptions;
  }
  for (double cap : {FLAGS_cap_wait, FLAGS_cap_interruptions}) {
    if (cap >= 0 && cap <= 1e9) continue;
    return UsageError("a cap must be from 0 to 1e9");
  }
  if (call.Has("policy")) {
    AP_ASSIGN_OR_RETURN(options.strategies, StrategiesOf(call));
  }
  for (const Strategy& strategy : options.strategies) {
    if (strategy.practical()) continue;
    return UsageError(strategy.name +
                      " is for comparison only, so tune cannot choose it");
  }
  return options;
}

absl::Status TuneLog(const Call& call) {
  AP_ASSIGN_OR_RETURN(TuneOptions options, TuneOptionsOf(call));
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.log));
  auto meter = std::make_unique<Meter>("Tuning");
  options.progress = meter->progress();
  AP_ASSIGN_OR_RETURN(Tuning tuning, Tune(Workload(std::move(loaded.log)),
                                          call.settings, options));
  meter.reset();
  // The file may be read from any folder.
  const std::string& roster = tuning.settings.roster();
  const std::unique_ptr<char, void (*)(void*)> whole(
      realpath(roster.c_str(), nullptr), std::free);
  if (whole && roster != "log") tuning.settings.set_roster(whole.get());
  job.Warn(tuning.later.warnings);
  AP_RETURN_IF_ERROR(job.output->Write(CommentedSettings(tuning)));
  return job.Finish(&tuning);
}

}  // namespace

std::vector<Command> Commands() {
  using enum Command::Operand;
  return {
      {"replay",
       "LOG [FLAGS]",
       "Compares policies on a trace or a CSV log.",
       "examples/department.csv --readers=2 --policy=fifo,priority,beta",
       kRequired,
       {},
       ReplayFlags("format schedule report"),
       Replay},
      {"inspect",
       "LOG [FLAGS]",
       "Checks a log and describes its cases, load and classifier.",
       "examples/department.csv --readers=2",
       kRequired,
       {},
       Flags({"format readers roster flag_threshold", kInputFlags}),
       InspectLog},
      {"tune",
       "LOG --output=FILE [FLAGS]",
       "Fits and chooses a configuration, for --config and the live worklist.",
       "examples/department.csv --readers=2 --cap_wait=480 "
       "--output=tuned.textproto",
       kRequired,
       {"output"},
       ReplayFlags("output cap_wait cap_interruptions format report"),
       TuneLog},
      {"sweep",
       "[LOG] --vary=FLAG=FROM:TO:STEP [FLAGS]",
       "Repeats a replay over a grid; with no LOG, the closed forms or "
       "generated logs.",
       "examples/department.csv --readers=2 --vary=alpha=0.2:0.8:0.2",
       kOptional,
       {"vary"},
       GeneratedReplayFlags("vary generate urgent_cases format report"),
       SweepGrid},
      {"theory",
       "[FLAGS]",
       "Gives the closed forms, with no log.",
       "--cases=5 --prevalence=0.1 --sensitivity=0.9 --specificity=0.8",
       kNone,
       {},
       TheoryFlags("format"),
       SolveTheory},
      {"generate",
       "--output=FILE [FLAGS]",
       "Makes a log: CSV where FILE ends in .csv, else a trace.",
       "--cases=10000 --load=0.8 --auc=0.9 --output=made-up.csv",
       kNone,
       {"output"},
       Flags(
           {"output", kProcessFlags, kRateFlags, kGenerateFlags, kInputFlags}),
       GenerateLog},
      {"import",
       "LOG --output=FILE [FLAGS]",
       "Turns a CSV log into a trace.",
       "examples/department.csv --output=department.trace",
       kRequired,
       {"output"},
       Flags({"output hash_key_file", kInputFlags}),
       Import},
      {"export",
       "TRACE [FLAGS]",
       "Prints a trace as a CSV log.",
       "department.trace",
       kRequired,
       {},
       Flags({"output recover"}),
       Export},
  };
}

}  // namespace alphapoint
