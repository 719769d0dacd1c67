// `alphapoint generate`, and the flags that describe made-up cases.

#include <memory>
#include <utility>

#include "base/status.h"
#include "replay/cli/commands.h"
#include "replay/cli/flags.h"
#include "replay/cli/job.h"
#include "replay/cli/meter.h"
#include "replay/sim/generate.h"

DEFINE_uint64(cases, 0, "how many (default: 1000 generated, 100 in theory)");
DEFINE_double(
    load, 0, "the load on each reader, by Poisson arrivals (default: a batch)");
DEFINE_double(urgent_read_minutes, 0,
              "the mean read of an urgent case, if it differs");
DEFINE_string(class_read_minutes, "",
              "the mean read of each class, the most urgent first");
DEFINE_string(read_distribution, "fixed", "fixed, exponential or lognormal");
DEFINE_double(read_sigma, 0.5, "the σ of a lognormal read");
DEFINE_double(epsilon, 0,
              "both error rates at once; a log's own predictions are replaced "
              "by flags drawn at this rate");
DEFINE_double(auc, 0, "make calibrated scores of this AUC in place of flags");
DEFINE_string(
    from, "",
    "draw scores and truths from the rows of this log, with replacement");
DEFINE_double(stat_share, 0, "the share of cases ordered as STAT");
DEFINE_double(ai_delay, 0,
              "the mean minutes until a score comes (exponential)");
DEFINE_double(
    daily_swing, 0,
    "0 to 1: how far the arrival rate rises at 14:00 and falls at 02:00");
DEFINE_double(weekend_share, 1, "the weekend's arrival rate over a weekday's");

DEFINE_string(
    sections, "",
    "the sections of the cases, as NAME[:SHARE],...; equal shares by default");

namespace alphapoint {
namespace {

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
  AP_RETURN_IF_ERROR(job.WriteLog(*log));
  return job.Finish();
}

}  // namespace

const char kProcessFlags[] =
    "cases load readers read_minutes urgent_read_minutes read_distribution "
    "read_sigma epsilon batch config";
const char kGenerateFlags[] =
    "auc from class_read_minutes stat_share ai_delay daily_swing weekend_share "
    "sections levels devices seed";

absl::StatusOr<std::unique_ptr<Log>> ReadSource(const Call& call, Job& job) {
  if (call.settings.from().empty()) return nullptr;
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read({call.settings.from()}, true));
  return std::make_unique<Log>(std::move(loaded.log));
}

Command GenerateCommand() {
  return {
      "generate",
      "--output=FILE [FLAGS]",
      "Makes a log: CSV where FILE ends in .csv, else a trace.",
      "--cases=10000 --load=0.8 --auc=0.9 --output=made-up.csv",
      Command::Operand::kNone,
      {"output"},
      Flags({"output", kProcessFlags, kRateFlags, kGenerateFlags, kInputFlags}),
      GenerateLog};
}

}  // namespace alphapoint
