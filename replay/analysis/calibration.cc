#include "replay/analysis/calibration.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace alphapoint {
namespace {

// Neighbouring scores that share one probability.
struct Pool {
  double rate() const { return urgent / cases; }
  void Add(const Pool& other) {
    cases += other.cases;
    urgent += other.urgent;
    scores += other.scores;
  }
  double cases = 0;
  double urgent = 0;
  double scores = 0;
};

// Pool-adjacent-violators. Equal scores enter together.
std::vector<Pool> PoolViolators(const Log& log) {
  std::vector<std::pair<double, bool>> cases;
  for (size_t i = 0; i < log.score.size(); ++i) {
    if (!std::isnan(log.score[i])) {
      cases.emplace_back(log.score[i], log.truth[i] == 0);
    }
  }
  std::ranges::sort(cases);
  std::vector<Pool> pools;
  for (size_t i = 0; i < cases.size();) {
    Pool pool;
    const double score = cases[i].first;
    for (; i < cases.size() && cases[i].first == score; ++i) {
      pool.Add({1, cases[i].second ? 1.0 : 0.0, score});
    }
    for (; !pools.empty() && pools.back().rate() >= pool.rate();
         pools.pop_back()) {
      pool.Add(pools.back());
    }
    pools.push_back(pool);
  }
  return pools;
}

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

double Rounded(double value) {
  double rounded = 0;
  return absl::SimpleAtod(absl::StrCat(value), &rounded) ? rounded : value;
}

std::vector<Knot> FitCalibration(const Log& log) {
  std::vector<Pool> pools = PoolViolators(log);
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

}  // namespace alphapoint
