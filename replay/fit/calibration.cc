#include "replay/fit/calibration.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace alphapoint {
namespace {

// Merges the neighbours that differ least, by their chi-squared statistic,
// while there are too many or chance could explain the difference.
void Thin(std::vector<Pool>& pools) {
  while (pools.size() > 1) {
    size_t nearest = 0;
    double least = std::numeric_limits<double>::infinity();
    for (size_t k = 0; k + 1 < pools.size(); ++k) {
      Pool both = pools[k];
      both.Add(pools[k + 1]);
      const double gap = pools[k + 1].rate() - pools[k].rate();
      const double statistic = gap * gap * pools[k].cases * pools[k + 1].cases /
                               (both.urgent * (1 - both.rate()));
      if (statistic < least) {
        least = statistic;
        nearest = k;
      }
    }
    if (pools.size() <= kMaxKnots - 2 && least > 1) return;
    pools[nearest].Add(pools[nearest + 1]);
    pools.erase(pools.begin() + nearest + 1);
  }
}

}  // namespace

void AddRising(Pool pool, std::vector<Pool>& pools) {
  for (; !pools.empty() && pools.back().rate() >= pool.rate();
       pools.pop_back()) {
    pool.Add(pools.back());
  }
  pools.push_back(pool);
}

std::vector<Knot> KnotsThrough(std::vector<Pool> pools) {
  if (pools.empty()) return {};
  Thin(pools);
  std::vector<Knot> knots;
  const auto add = [&](double score, double rate) {
    constexpr double kTilt = 1e-3;
    const Knot knot = {Rounded(score), Rounded(rate + kTilt * (score - rate))};
    if (knots.empty() || knot.score > knots.back().score) knots.push_back(knot);
  };
  add(0, pools.front().rate());
  for (const Pool& pool : pools) add(pool.scores / pool.cases, pool.rate());
  add(1, pools.back().rate());
  return knots;
}

std::vector<Knot> FitCalibration(const Log& log, size_t rows) {
  if (log.score.empty() || log.truth.empty()) return {};
  std::vector<std::pair<double, bool>> cases;
  for (size_t i = 0; i < rows; ++i) {
    if (!std::isnan(log.score[i]) && log.truth[i] != kNoClass) {
      cases.emplace_back(log.score[i], log.truth[i] == 0);
    }
  }
  std::ranges::sort(cases);
  std::vector<Pool> pools;
  for (size_t i = 0; i < cases.size();) {
    Pool equal_scores;
    const double score = cases[i].first;
    for (; i < cases.size() && cases[i].first == score; ++i) {
      equal_scores.Add({1, cases[i].second ? 1.0 : 0.0, score});
    }
    AddRising(equal_scores, pools);
  }
  return KnotsThrough(std::move(pools));
}

void WriteKnots(const std::vector<Knot>& knots,
                google::protobuf::RepeatedPtrField<Settings::Knot>& out) {
  out.Clear();
  for (const Knot& knot : knots) {
    Settings::Knot& added = *out.Add();
    added.set_score(knot.score);
    added.set_probability(knot.probability);
  }
}

double Rounded(double value) {
  double rounded = 0;
  return absl::SimpleAtod(absl::StrCat(value), &rounded) ? rounded : value;
}

}  // namespace alphapoint
