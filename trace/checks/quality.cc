#include "trace/checks/quality.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <string_view>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/text.h"
#include "trace/checks/classifier.h"

namespace alphapoint {
namespace {

using Warnings = std::vector<std::string>;

constexpr int64_t kLongRead = 4 * 60 * kMicrosPerMinute;
constexpr size_t kClassifierSample = 100'000;

void Report(const Tally& rows, const std::string& what, const char* advice,
            Warnings& warnings) {
  if (rows.count() == 0) return;
  warnings.push_back(
      absl::StrCat(what, " in ", rows.Describe("row"), "; ", advice));
}

template <typename Test>
Tally RowsWhere(size_t rows, Test test) {
  Tally tally;
  for (size_t row = 0; row < rows; ++row) {
    if (test(row)) tally.Add(row + 1);
  }
  return tally;
}

// "4.52E+14", or "4,52E+14".
bool IsScientific(std::string_view id) {
  if (id.size() < 5 || !IsDigit(id[0]) || id[id.size() - 3] != '+')
    return false;
  return (id[id.size() - 4] | 32) == 'e' &&
         id.find_first_not_of("0123456789.,") == id.size() - 4;
}

void CheckIds(const Log& log, Warnings& warnings) {
  const TextColumn& ids = log.id;
  const size_t rows = ids.ends.size();
  const Tally repeated = RepeatedIds(ids);
  Report(
      repeated, "an id is repeated",
      repeated.count() > 0 && ReusesIds(log)
          ? "each row counts as a case, which seems right, since they "
            "arrive far apart; but a join by this id would mix them up"
          : "each row counts as a case, so export one row for each study, "
            "not for each series; where the rows are a report and its addenda, "
            "--group_by=case_id makes one case of them",
      warnings);
  Report(RowsWhere(rows, [&](size_t row) { return IsScientific(ids[row]); }),
         "a spreadsheet has turned an id into a number like 4.52E+14",
         "its digits are lost, so export the column again as text", warnings);
  Report(RowsWhere(rows, [&](size_t row) { return ids[row].empty(); }),
         "the id is empty", "each still counts as a case", warnings);
}

// Reads that start while the same reader has another open. A read that was
// set aside is rightly open during others. Sets `shared` if two of them are one
// and the same read.
Tally OverlappingReads(const Log& log, bool& shared) {
  if (log.reader.empty() || log.read_start.empty()) return {};
  std::vector<uint32_t> order(log.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
    return std::tie(log.read_start[a], log.read_end[a], a) <
           std::tie(log.read_start[b], log.read_end[b], b);
  });
  std::vector<int64_t> busy_until(log.reader.names.size(), kNoTime);
  std::vector<int64_t> last_start = busy_until;
  Tally tally;
  for (const uint32_t row : order) {
    if (log.reader[row].empty() || log.read_start[row] == kNoTime) continue;
    if (!log.set_asides.empty() && log.set_asides[row] > 0) continue;
    int64_t& until = busy_until[log.reader.index[row]];
    int64_t& since = last_start[log.reader.index[row]];
    if (log.read_start[row] < until) {
      tally.Add(row + 1);
      shared |= log.read_start[row] == since && log.read_end[row] == until;
    }
    since = log.read_start[row];
    until = std::max(until, log.read_end[row]);
  }
  return tally;
}

void CheckLengths(const Log& log, Warnings& warnings) {
  constexpr int64_t kShortRead = kMicrosPerMinute / 10;
  size_t known = 0, brief = 0;
  for (const int64_t read : log.read) {
    known += read != kNoTime;
    brief += read > 0 && read < kShortRead;
  }
  const Tally long_reads = RowsWhere(
      log.read.size(), [&](size_t row) { return log.read[row] > kLongRead; });
  // Where every read is long, the unit is the likelier mistake.
  if (known > 0 && long_reads.count() == known) {
    warnings.emplace_back(
        "every read lasts over 4 hours; check the unit of the read times");
  } else {
    Report(long_reads, "a read lasts over 4 hours",
           "a report left open overnight counts as work and delays the cases "
           "behind it",
           warnings);
  }
  if (known > 0 && brief == known) {
    warnings.emplace_back(
        "every read lasts under 6 seconds; check the unit of the read times, "
        "since a spreadsheet keeps a duration as a share of a day");
  }
}

// With no start to go by, a column of turnarounds passes for one of reads.
void CheckReadsAreNoWaits(const Log& log, Warnings& warnings) {
  if (!log.read_start.empty() || log.read_end.empty()) return;
  const Tally whole = RowsWhere(log.read.size(), [&](size_t row) {
    return log.read[row] != kNoTime && log.read_end[row] != kNoTime &&
           std::abs(log.read_end[row] - log.arrival[row] - log.read[row]) <
               kMicrosPerMinute;
  });
  if (log.size() < 20 || 20 * whole.count() < 19 * log.size()) return;
  Report(whole, "the read time equals the whole turnaround",
         "if that column includes the wait, leave it out by adding "
         "read_minutes=,read_seconds= to --columns",
         warnings);
}

void CheckTimes(const Log& log, Warnings& warnings) {
  const Tally early = RowsWhere(log.read_start.size(), [&](size_t row) {
    return log.read_start[row] != kNoTime &&
           log.read_start[row] < log.arrival[row];
  });
  if (early.count() > 0) warnings.push_back(EarlyReadsWarning(early));
  bool shared = false;
  const Tally overlaps = OverlappingReads(log, shared);
  Report(overlaps, "one reader's reads overlap",
         shared ? "the time that they share counts twice as work, and where "
                  "several exams share a report, --group_by=COLUMN with the "
                  "report's id makes one case of them"
                : "the time that they share counts twice as work",
         warnings);
}

void CheckTruth(const Log& log, Warnings& warnings) {
  const size_t known =
      log.truth.size() - std::ranges::count(log.truth, kNoClass);
  const size_t urgent = std::ranges::count(log.truth, 0);
  if (known > 0 && (urgent == 0 || (urgent == known && urgent > 1))) {
    warnings.push_back(
        absl::StrCat(urgent == 0 ? "there is no " : "there is nothing but the ",
                     log.class_names[0], urgent == 0 ? " case" : " class",
                     " among ", Counted(known, "row"),
                     "; check the column with the truth, and --urgent_values"));
  }
}

// An odd stride does not fall into step with rows that alternate.
size_t SampleStride(const Log& log) {
  return log.size() / kClassifierSample | 1;
}

// A device may aim at any class, and is wrong only if it finds none.
void CheckDevice(const Log& log, size_t device, Warnings& warnings) {
  double best = -1;
  for (size_t target = 0; target + 1 < log.class_names.size(); ++target) {
    const ClassifierQuality quality =
        MeasureDevice(log, device, 0.5, target, SampleStride(log));
    best = std::max(best, quality.auc.value_or(-1));
  }
  if (best < 0 || best >= 0.5) return;
  warnings.push_back(absl::StrFormat(
      "the AUC of device %s is %.3f, under 0.5: its score looks inverted, or "
      "is "
      "no better than chance; it should be higher for urgent cases",
      Quoted(log.devices[device].name), best));
}

void CheckClassifier(const Log& log, Warnings& warnings) {
  const ClassifierQuality quality =
      MeasureClassifier(log, 0.5, SampleStride(log));
  if (quality.scored == 0 && quality.cases == log.size()) {
    warnings.emplace_back("no case has a score or a flag");
  }
  if (quality.auc && *quality.auc < 0.5) {
    warnings.push_back(absl::StrFormat(
        "the AUC is %.3f over %s, under 0.5: the score looks inverted, or is "
        "no better than chance; it should be higher for urgent cases",
        *quality.auc, Counted(quality.judged, "case")));
  }
  // Calibrated scores miss each bin's share by chance alone; count the rest.
  double excess = 0;
  double scores = 0;
  for (const ClassifierQuality::CalibrationBin& bin : quality.calibration) {
    const double noise =
        std::sqrt(bin.mean_score * (1 - bin.mean_score) / bin.cases);
    excess +=
        bin.cases *
        std::max(0.0, std::abs(bin.urgent_share - bin.mean_score) - 2 * noise);
    scores += bin.cases * bin.mean_score;
  }
  if (quality.judged >= 50 && excess > 5 &&
      excess > 0.1 * std::max<double>(scores, quality.scored_urgent)) {
    warnings.push_back(absl::StrFormat(
        "the scores are far from calibrated over %s: as probabilities they "
        "promise %s urgent cases and there are %s, or they fall in the wrong "
        "ranges; policies take a score as a probability, and `alphapoint tune` "
        "fits a calibration",
        Counted(quality.judged, "case"), Grouped(std::llround(scores)),
        Grouped(quality.scored_urgent)));
  }
}

}  // namespace

Tally RepeatedIds(const TextColumn& ids) {
  const size_t rows = ids.ends.size();
  const auto rises = [&](size_t row) {
    return std::pair(ids[row - 1].size(), ids[row - 1]) <
           std::pair(ids[row].size(), ids[row]);
  };
  size_t sorted = 1;
  while (sorted < rows && rises(sorted)) ++sorted;
  if (sorted >= rows) return {};

  // Open addressing over row numbers takes a fifth of a hash set's memory.
  std::vector<uint32_t> slots(2 * rows);
  return RowsWhere(rows, [&](size_t row) {
    size_t at = std::hash<std::string_view>()(ids[row]) % slots.size();
    for (; slots[at] != 0; at = (at + 1) % slots.size()) {
      if (ids[slots[at] - 1] == ids[row]) return !ids[row].empty();
    }
    slots[at] = row + 1;
    return false;
  });
}

bool ReusesIds(const Log& log) {
  constexpr size_t kSample = 200'000;
  absl::flat_hash_map<std::string_view, int64_t> arrivals;
  size_t repeats = 0, apart = 0;
  for (size_t row = 0; row < std::min(log.id.ends.size(), kSample); ++row) {
    const auto [first, fresh] =
        arrivals.try_emplace(log.id[row], log.arrival[row]);
    if (fresh || log.id[row].empty()) continue;
    ++repeats;
    apart += std::abs(log.arrival[row] - first->second) > kMicrosPerDay;
  }
  return 2 * apart > repeats;
}

std::string EarlyReadsWarning(const Tally& rows) {
  return "a read starts before its case arrives in " + rows.Describe("row") +
         "; check the arrival column, and that all times are in one zone";
}

std::vector<std::string> FindProblems(const Log& log) {
  Warnings warnings;
  if (log.size() == 0) return warnings;
  CheckIds(log, warnings);
  CheckLengths(log, warnings);
  CheckReadsAreNoWaits(log, warnings);
  CheckTimes(log, warnings);
  CheckTruth(log, warnings);
  if (log.devices.empty() && HasAnswers(log)) CheckClassifier(log, warnings);
  for (size_t d = 0; d < log.devices.size(); ++d) CheckDevice(log, d, warnings);
  return warnings;
}

}  // namespace alphapoint
