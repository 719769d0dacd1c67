// `alphapoint theory`: the closed forms.

#include "base/status.h"
#include "replay/cli/commands.h"
#include "replay/cli/flags.h"
#include "replay/cli/job.h"

DEFINE_uint64(urgent_cases, 0, "expected costs given this many urgent cases");

namespace alphapoint {
namespace {

absl::Status SolveTheory(const Call& call) {
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(const Theory theory, Solve(call.settings));
  return job.Finish(&theory);
}

}  // namespace

Names TheoryFlags(const char* own) {
  return Flags({own, kWeightFlags, kRateFlags, "urgent_cases", kProcessFlags});
}

Command TheoryCommand() {
  return {"theory",
          "[FLAGS]",
          "Gives the closed forms, with no log.",
          "--cases=5 --prevalence=0.1 --sensitivity=0.9 --specificity=0.8",
          Command::Operand::kNone,
          {},
          TheoryFlags("format"),
          SolveTheory};
}

}  // namespace alphapoint
