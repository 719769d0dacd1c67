#include "trace/import/repairs.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/text.h"
#include "trace/cells/placeholders.h"
#include "trace/checks/classifier.h"
#include "trace/checks/quality.h"

namespace alphapoint {
namespace {

// A technologist may mark an exam complete long after it was read.
void MoveLateArrivals(LoadedLog& loaded) {
  Log& log = loaded.log;
  Tally moved;
  for (size_t row = 0; row < log.read_end.size(); ++row) {
    const int64_t end = log.read_end[row];
    if (end == kNoTime || end >= log.arrival[row]) continue;
    const bool started =
        !log.read_start.empty() && log.read_start[row] != kNoTime;
    const int64_t length =
        log.read.empty() ? 0 : std::max<int64_t>(log.read[row], 0);
    log.arrival[row] =
        started ? log.read_start[row] : std::max(end - length, -kMaxLogTime);
    moved.Add(row + 1);
  }
  if (moved.count() == 0) return;
  loaded.notes.push_back("the report was signed before the case arrived in " +
                         moved.Describe("row") +
                         "; the arrival was moved to the read's start");
  if (2 * moved.count() > log.size() ||
      (moved.count() >= 3 && 20 * moved.count() >= log.size())) {
    loaded.warnings.push_back(EarlyReadsWarning(moved));
  }
}

void ForgetPlaceholders(std::vector<int64_t>& scored_at, LoadedLog& loaded) {
  Tally forgotten;
  for (size_t row = 0; row < scored_at.size(); ++row) {
    if (!IsPlaceholderBeside(scored_at[row], loaded.log.arrival[row])) continue;
    scored_at[row] = kNoTime;
    forgotten.Add(row + 1);
  }
  if (forgotten.count() == 0) return;
  loaded.notes.push_back("the time of a result is a placeholder in " +
                         forgotten.Describe("row") +
                         ", and was taken as not given");
}

// Some sites record a truth only where the AI raised an alert.
void WarnOfNoMisses(LoadedLog& loaded) {
  const Log& log = loaded.log;
  size_t urgent = 0;
  for (size_t row = 0; row < log.size(); ++row) {
    if (log.truth[row] != 0) continue;
    if (!(TopClassScore(log, row) >= 0.5)) return;
    ++urgent;
  }
  if (urgent < 30) return;
  loaded.warnings.push_back(absl::StrCat(
      "the AI flagged all ", Counted(urgent, "urgent case"),
      "; if a truth was recorded only for flagged cases, those that it missed "
      "count as routine, and the gain is overstated"));
}

}  // namespace

void RepairTimes(LoadedLog& loaded) {
  MoveLateArrivals(loaded);
  if (!loaded.log.dated) return;
  ForgetPlaceholders(loaded.log.scored_at, loaded);
  for (DeviceColumns& device : loaded.log.devices) {
    ForgetPlaceholders(device.scored_at, loaded);
  }
}

void NoteWhatIsLacking(const ImportOptions& options, LoadedLog& loaded) {
  const Log& log = loaded.log;
  if (log.truth.empty()) {
    loaded.notes.emplace_back(
        "the log has no truth: there is no column urgent, or class, that says "
        "which cases proved urgent");
    if (!options.blank_urgent.empty()) {
      loaded.notes.emplace_back("--blank_urgent has no effect without a truth");
    }
  } else if (const size_t unknown = std::ranges::count(log.truth, kNoClass)) {
    loaded.notes.push_back(absl::StrCat("the truth is not known for ",
                                        Grouped(unknown), " of ",
                                        Counted(log.size(), "case")));
  }
  if (options.blank_urgent == "no" && !log.truth.empty() &&
      log.devices.empty()) {
    WarnOfNoMisses(loaded);
  }
  if (!HasAnswers(log)) {
    loaded.notes.emplace_back(
        "the log has no AI result: there is no column score, or flagged; if "
        "the results are in a second file, add --join=FILE");
  }
  if (log.read.empty() && !log.read_end.empty()) {
    loaded.notes.emplace_back(
        "the log says when each read ended, but not when it started or how "
        "long it took");
  }
  const bool scores = !log.score.empty() || !log.class_scores.empty() ||
                      std::ranges::any_of(log.devices, [](const auto& device) {
                        return !device.score.empty();
                      });
  if (options.score_scale && !scores) {
    loaded.notes.emplace_back("--score_scale has no effect without scores");
  }
}

}  // namespace alphapoint
