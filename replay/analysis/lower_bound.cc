#include "replay/analysis/lower_bound.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <vector>

namespace alphapoint {
namespace {

struct Work {
  bool operator<(const Work& other) const { return density < other.density; }
  double density;  // Weight per microsecond of reading.
  double left;
};

// Waiting work, densest first. One heap would hold an overloaded log's whole
// backlog and miss the cache, so there is a small heap for each narrow band of
// densities. The bound does not care whose work is served, so equals merge.
class Backlog {
 public:
  explicit Backlog(double typical_density)
      : lowest_band_(Magnitude(typical_density) - kBands / 2), bands_(kBands) {}

  bool empty() const { return used_words_ == 0; }

  void Push(Work work) {
    const auto band = static_cast<size_t>(std::clamp<int64_t>(
        Magnitude(work.density) - lowest_band_, 0, kBands - 1));
    std::vector<Work>& heap = bands_[band];
    if (!heap.empty() && heap.front().density == work.density) {
      heap.front().left += work.left;
      return;
    }
    heap.push_back(work);
    std::push_heap(heap.begin(), heap.end());
    used_[band / 64] |= uint64_t{1} << band % 64;
    used_words_ |= uint64_t{1} << band / 64;
  }

  Work& Top() { return bands_[TopBand()].front(); }

  void Pop() {
    const size_t band = TopBand();
    std::vector<Work>& heap = bands_[band];
    std::pop_heap(heap.begin(), heap.end());
    heap.pop_back();
    used_[band / 64] ^= uint64_t{heap.empty()} << band % 64;
    used_words_ ^= uint64_t{used_[band / 64] == 0} << band / 64;
  }

 private:
  static constexpr int64_t kBands = 64 * 64;

  // 128 steps to a doubling.
  static int64_t Magnitude(double density) {
    return std::bit_cast<int64_t>(density) >> 45;
  }
  size_t TopBand() const {
    const size_t word = std::bit_width(used_words_) - 1;
    return word * 64 + std::bit_width(used_[word]) - 1;
  }

  const int64_t lowest_band_;
  std::vector<std::vector<Work>> bands_;
  std::array<uint64_t, 64> used_ = {};
  uint64_t used_words_ = 0;
};

// Drops the noise of floating point, which could lift a tight bound above the
// schedule that meets it.
double ToTwelveDigits(double value) {
  if (value <= 0) return 0;
  const double scale = std::pow(10, 11 - std::floor(std::log10(value)));
  return std::round(value * scale) / scale;
}

}  // namespace

std::optional<double> LowerBound(const Scenario& scenario) {
  if (scenario.staffing->rostered()) return std::nullopt;
  const Log& log = scenario.log();
  const double speed = scenario.staffing->readers();
  Backlog backlog(scenario.config.classes.back().weight /
                  scenario.config.expected_read.count);

  // Times are in work done since the busy period began, to keep them small.
  int64_t began = log.arrival[0];
  double now = 0;
  double served = 0;  // Σ weight × (mean instant of service - arrival).
  double reads = 0;   // Σ weight × read.
  const auto serve_until = [&](double until) {
    while (!backlog.empty()) {
      Work& work = backlog.Top();
      const double step = std::min(work.left, until - now);
      served += work.density * step * (now + step / 2);
      now += step;
      if (step < work.left) {
        work.left -= step;
        return;
      }
      backlog.Pop();
    }
  };
  for (size_t i = 0; i < log.size(); ++i) {
    if (log.read[i] == 0) continue;
    const double arrival = static_cast<double>(log.arrival[i] - began) * speed;
    serve_until(arrival);
    now = backlog.empty() ? 0 : arrival;
    if (backlog.empty()) began = log.arrival[i];
    const double weight = scenario.Weight(i);
    const auto read = static_cast<double>(log.read[i]);
    served -= weight * now;
    reads += weight * read;
    backlog.Push({weight / read, read});
  }
  serve_until(std::numeric_limits<double>::infinity());
  return ToTwelveDigits(ToMinutes(std::max(served / speed + reads / 2, reads)));
}

}  // namespace alphapoint
