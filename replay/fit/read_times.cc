#include "replay/fit/read_times.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "replay/fit/calibration.h"

namespace alphapoint {
namespace {

constexpr size_t kMinProcedureCases = 10;
// Keeps a configuration well inside its size limit.
constexpr size_t kMaxProcedures = 2000;
// The share of the chosen procedures that may owe their place to chance.
constexpr double kFalseDiscoveries = 0.01;

struct Reads {
  double Minutes() const {
    const double micros = std::max(std::round(work / cases), 1.0);
    return std::min(micros / kMicrosPerMinute, 1e9);
  }
  size_t cases = 0;
  double work = 0;
  double ranks = 0;
};

// Places a read among all the log's, from 0 to 1, by way of a sample of them.
// Ranks are compared in place of minutes so that one very long read cannot make
// its procedure look different.
class Ranker {
 public:
  Ranker(const std::vector<int64_t>& reads, size_t rows) {
    for (size_t i = 0; i < rows; i += rows / 1024 + 1) {
      if (reads[i] != kNoTime) sample_.push_back(reads[i]);
    }
    std::ranges::sort(sample_);
  }
  double Rank(int64_t read) const {
    return std::ranges::upper_bound(sample_, read) - sample_.begin();
  }

 private:
  std::vector<int64_t> sample_;
};

struct Candidate {
  double p_value;
  uint32_t procedure;
};

// A rank-sum test of each procedure against the rest, with the rule of
// Benjamini and Hochberg for having made many tests.
void FitProcedures(const Log& log, size_t rows, bool rounded,
                   Settings& settings) {
  const Ranker ranker(log.read, rows);
  std::vector<Reads> by_procedure(log.procedure.names.size());
  Reads all;
  double squares = 0;
  for (size_t i = 0; i < rows; ++i) {
    if (log.read[i] == kNoTime) continue;
    const double rank = ranker.Rank(log.read[i]);
    squares += rank * rank;
    for (Reads* reads : {&all, &by_procedure[log.procedure.index[i]]}) {
      ++reads->cases;
      reads->work += log.read[i];
      reads->ranks += rank;
    }
  }
  const double mean = all.ranks / all.cases;
  const double variance = squares / all.cases - mean * mean;
  if (!(variance > 1e-6)) return;

  std::vector<Candidate> tested;
  for (uint32_t k = 0; k < by_procedure.size(); ++k) {
    const size_t cases = by_procedure[k].cases;
    if (cases < kMinProcedureCases || cases == all.cases ||
        log.procedure.names[k].empty()) {
      continue;
    }
    const double spread =
        std::sqrt(2 * variance * cases * (all.cases - cases) / (all.cases - 1));
    const double gap = std::abs(by_procedure[k].ranks - mean * cases);
    tested.push_back({std::erfc(gap / spread), k});
  }
  const auto name = [&](const Candidate& each) -> const std::string& {
    return log.procedure.names[each.procedure];
  };
  std::ranges::sort(tested, {}, name);
  std::ranges::stable_sort(tested, {}, &Candidate::p_value);
  size_t kept = tested.size();
  while (kept > 0 &&
         tested[kept - 1].p_value > kFalseDiscoveries * kept / tested.size()) {
    --kept;
  }
  tested.resize(std::min(kept, kMaxProcedures));
  std::ranges::sort(tested, {}, name);
  for (const Candidate& each : tested) {
    const double minutes = by_procedure[each.procedure].Minutes();
    Settings::Procedure& added = *settings.add_procedures();
    added.set_name(name(each));
    added.set_expected_minutes(rounded ? Rounded(minutes) : minutes);
  }
}

}  // namespace

void FitReadTimes(const Log& log, size_t rows, bool rounded, Fitted& fitted) {
  Settings& settings = fitted.settings;
  if (settings.has_expected_minutes() || log.read.empty()) return;
  int64_t work = 0;
  size_t cases = 0;
  for (size_t i = 0; i < rows; ++i) {
    if (log.read[i] == kNoTime) continue;
    work += log.read[i];
    ++cases;
  }
  if (cases == 0) return;
  const double minutes = Reads{cases, static_cast<double>(work)}.Minutes();
  settings.set_expected_minutes(rounded ? Rounded(minutes) : minutes);
  fitted.estimated.emplace_back("expected_minutes");
  if (settings.procedures_size() == 0 && !log.procedure.empty()) {
    FitProcedures(log, rows, rounded, settings);
  }
}

}  // namespace alphapoint
