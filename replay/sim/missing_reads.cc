#include "replay/sim/missing_reads.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/status.h"
#include "base/text.h"
#include "runtime/types.h"

namespace alphapoint {
namespace {

// Samples of a length, by the log's sections.
using Samples = std::vector<std::vector<int64_t>>;

uint32_t SectionName(const Log& log, size_t i) {
  return log.section.empty() ? 0 : log.section.index[i];
}

// Of values that are not empty. It reorders them.
int64_t Median(std::vector<int64_t>& values) {
  const auto middle = values.begin() + values.size() / 2;
  std::nth_element(values.begin(), middle, values.end());
  if (values.size() % 2 == 1) return *middle;
  return (*std::max_element(values.begin(), middle) + *middle) / 2;
}

// The median of each section. One with no samples takes the median of all.
// Empty where there are no samples at all.
std::vector<int64_t> Medians(Samples samples) {
  std::vector<int64_t> all;
  if (std::ranges::any_of(samples, &std::vector<int64_t>::empty)) {
    for (const auto& each : samples) {
      all.insert(all.end(), each.begin(), each.end());
    }
    if (all.empty()) return {};
  }
  std::vector<int64_t> medians(samples.size(), all.empty() ? 0 : Median(all));
  for (size_t k = 0; k < samples.size(); ++k) {
    if (!samples[k].empty()) medians[k] = Median(samples[k]);
  }
  return medians;
}

// A gap between two of a reader's ends tells how long a read takes only if the
// second case was already waiting, and the reader did not go away.
template <typename Visit>
void ForEachGap(const Log& log, const Turns& turns, Visit visit) {
  ForEachTurn(log, turns, [&](uint32_t turn, int64_t previous_end) {
    if (log.arrival[turn] > previous_end || log.reader[turn].empty()) return;
    const int64_t gap = log.read_end[turn] - previous_end;
    if (gap <= kLongestPause) visit(SectionName(log, turn), gap);
  });
}

Samples Gaps(const Log& log, const Turns& turns, size_t sections) {
  Samples gaps(sections);
  ForEachGap(log, turns, [&](uint32_t section, int64_t gap) {
    gaps[section].push_back(gap);
  });
  return gaps;
}

Samples KnownReads(const Log& log, size_t sections) {
  Samples reads(sections);
  for (size_t i = 0; i < log.read.size(); ++i) {
    if (log.read[i] != kNoTime) {
      reads[SectionName(log, i)].push_back(log.read[i]);
    }
  }
  return reads;
}

struct Typical {
  std::vector<int64_t> by_section;
  const char* source;
};

absl::StatusOr<Typical> TypicalReads(const Log& log,
                                     std::optional<double> read_minutes,
                                     const Turns* turns) {
  const size_t sections = std::max<size_t>(log.section.names.size(), 1);
  if (read_minutes) {
    if (!(*read_minutes > 0 &&
          *read_minutes * kMicrosPerMinute * log.size() <= kMaxLogWork)) {
      return UsageError(
          "read_minutes must be above 0, and short enough for the log's reads "
          "to take under 9,000 years");
    }
    return Typical{
        std::vector<int64_t>(sections, Micros::Minutes(*read_minutes).count),
        "from --read_minutes"};
  }
  if (!log.reader.empty() && !log.read_end.empty()) {
    std::vector<int64_t> medians =
        Medians(turns != nullptr ? Gaps(log, *turns, sections)
                                 : Gaps(log, Turns::Of(log), sections));
    if (!medians.empty()) {
      return Typical{std::move(medians),
                     "the median gap between a reader's reports; "
                     "--read_minutes sets another"};
    }
  }
  std::vector<int64_t> medians = Medians(KnownReads(log, sections));
  if (!medians.empty()) {
    return Typical{
        std::move(medians),
        "the median of the other reads; --read_minutes sets another"};
  }
  return absl::NotFoundError(
      "the log does not show how long a read takes. Give a typical time, as in "
      "--read_minutes=8");
}

std::string Describe(const Typical& typical, uint64_t cases) {
  const auto [least, most] = std::ranges::minmax(typical.by_section);
  return absl::StrCat(
      "the log has no read time for ", Counted(cases, "case"),
      ", so a typical read is taken to last ",
      least == most ? absl::StrFormat("%.3g minutes", ToMinutes(least))
                    : absl::StrFormat("%.3g to %.3g minutes, by its section",
                                      ToMinutes(least), ToMinutes(most)),
      " (", typical.source, ").");
}

// For a log in which most reads were given the typical length.
void WarnOfBias(const Log& log, const Turns* turns, const Typical& typical,
                Remarks& remarks) {
  if (turns == nullptr) {
    remarks.warnings.emplace_back(
        "simulated reads are all of the typical length. Real ones vary, so "
        "real "
        "waits are longer.");
    return;
  }
  // A very long read passes for a wait, which triage then seems to save. That
  // matters where reads vary by much, next to the time that cases take in all.
  double gaps = 0;
  double stray = 0;
  double empty = 0;
  ForEachGap(log, *turns, [&](uint32_t section, int64_t gap) {
    ++gaps;
    stray += std::abs(gap - typical.by_section[section]);
    empty += gap == 0;
  });
  double turnaround = 0;
  for (size_t i = 0; i < log.size(); ++i) {
    turnaround += log.read_end[i] - log.arrival[i];
  }
  turnaround /= log.size();
  constexpr double kFewGaps = 30;
  if (gaps < kFewGaps) return;
  if (empty > gaps / 3) {
    remarks.warnings.emplace_back(
        "many reports were signed at the same moment as the one before, so end "
        "times do not show when cases were read, and gains are overstated.");
  } else if (stray / gaps > turnaround / 6) {
    remarks.warnings.push_back(absl::StrFormat(
        "with no start times, a long read cannot be told from a wait. Reads "
        "here "
        "vary by about %.3g minutes, against a mean turnaround of %.3g, so "
        "gains "
        "are overstated, perhaps by much. Export read_start too if you can.",
        ToMinutes(stray / gaps), ToMinutes(turnaround)));
  }
}

// The length of a turn whose read is the typical one so far. Half of all reads
// are longer than a median, and cutting those down would turn reading into
// waiting. So an estimated read takes all the room that it has, unless that is
// more than twice its length.
int64_t FitToTurn(const Log& log, uint32_t turn, int64_t previous_end,
                  bool estimated) {
  const int64_t typical = log.read[turn];
  const int64_t room =
      log.read_end[turn] - TurnStart(log, turn, kMaxLogWork, previous_end);
  return estimated && room <= 2 * typical ? room : std::min(room, typical);
}

void FillStarts(Log& log) {
  log.read_start.resize(log.read_end.size(), kNoTime);
  for (size_t i = 0; i < log.read_start.size(); ++i) {
    if (log.read_start[i] != kNoTime) continue;
    log.read_start[i] = TurnStart(log, i, log.read[i], kNoTime);
  }
}

}  // namespace

absl::Status FillReads(std::optional<double> read_minutes, const Turns* turns,
                       Workload& workload, Remarks& remarks) {
  Log& log = workload.log;
  const size_t missing =
      log.read.empty() ? log.size() : std::ranges::count(log.read, kNoTime);
  if (missing > 0) {
    AP_ASSIGN_OR_RETURN(const Typical typical,
                        TypicalReads(log, read_minutes, turns));
    log.read.resize(log.size(), kNoTime);
    std::vector<bool>& filled = workload.drawn.read_missing;
    filled.assign(log.size(), false);
    for (size_t i = 0; i < log.size(); ++i) {
      if (log.read[i] != kNoTime) continue;
      filled[i] = true;
      log.read[i] = typical.by_section[SectionName(log, i)];
    }
    if (turns != nullptr) {
      ForEachTurn(log, *turns, [&](uint32_t turn, int64_t previous_end) {
        if (!filled[turn]) return;
        log.read[turn] =
            FitToTurn(log, turn, previous_end, !read_minutes.has_value());
      });
    }
    workload.drawn.reads = missing;
    workload.SumWork();
    remarks.notes.push_back(Describe(typical, missing));
    if (2 * missing > log.size()) WarnOfBias(log, turns, typical, remarks);
  }
  FillStarts(log);
  return absl::OkStatus();
}

void ForgetFilledReads(Workload& workload) {
  Log& log = workload.log;
  const std::vector<bool>& filled = workload.drawn.read_missing;
  for (size_t i = 0; i < filled.size(); ++i) {
    if (!filled[i]) continue;
    log.read[i] = kNoTime;
    if (!log.read_start.empty()) log.read_start[i] = kNoTime;
  }
}

}  // namespace alphapoint
