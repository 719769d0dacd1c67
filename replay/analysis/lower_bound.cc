#include "replay/analysis/lower_bound.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

namespace alphapoint {
namespace {

struct Work {
  bool operator<(const Work& other) const { return density < other.density; }
  double density;  // Weight per microsecond of reading.
  double left;
};

// Waiting work, densest first. Nearly all of it comes and goes near the top, so
// that part is a short sorted array, above a heap of the rest.
class Backlog {
 public:
  bool empty() const { return size_ == 0; }
  Work& Top() { return top_[size_]; }

  void Push(Work work) {
    if (!rest_.empty() && work < rest_.front()) return Sink(work);
    if (size_ == kTop) {
      if (work < top_[1]) return Sink(work);
      Sink(top_[1]);
      std::copy(&top_[2], top_.end(), &top_[1]);
      --size_;
    }
    size_t place = ++size_;
    for (; work < top_[place - 1]; --place) top_[place] = top_[place - 1];
    top_[place] = work;
  }

  void Pop() {
    if (--size_ > 0 || rest_.empty()) return;
    std::pop_heap(rest_.begin(), rest_.end());
    top_[++size_] = rest_.back();
    rest_.pop_back();
  }

  // All that is left, densest last. Sorting misses the cache far less than
  // popping an overloaded log's whole backlog.
  std::vector<Work> Drain() && {
    std::sort(rest_.begin(), rest_.end());
    rest_.insert(rest_.end(), &top_[1], &top_[1] + size_);
    return std::move(rest_);
  }

 private:
  static constexpr size_t kTop = 16;

  // The bound does not care whose work is served, so equals may merge.
  void Sink(Work work) {
    if (!rest_.empty() && rest_.front().density == work.density) {
      rest_.front().left += work.left;
      return;
    }
    rest_.push_back(work);
    std::push_heap(rest_.begin(), rest_.end());
  }

  std::array<Work, kTop + 1> top_ = {};  // From 1; a density of 0 guards it.
  size_t size_ = 0;
  std::vector<Work> rest_;
};

// Drops the noise of floating point, which could lift a tight bound above the
// schedule that meets it.
double ToTwelveDigits(double value) {
  if (value <= 0) return 0;
  const double scale = std::pow(10, 11 - std::floor(std::log10(value)));
  return std::round(value * scale) / scale;
}

}  // namespace

std::string WhyNoLowerBound(const Scenario& scenario) {
  if (scenario.staffing->turns()) {
    return "on recorded turns a read's length depends on the turn that it "
           "fills";
  }
  return scenario.staffing->rostered() ? "the readers work in shifts" : "";
}

std::optional<double> LowerBound(const Scenario& scenario) {
  if (!WhyNoLowerBound(scenario).empty()) return std::nullopt;
  const Log& log = scenario.log();
  const Staffing& staffing = *scenario.staffing;
  const double speed = staffing.Capacity(0, 1);  // Of all readers together.
  const double top_speed = staffing.top_speed();
  // A read at another speed is rounded to the microsecond, perhaps downwards.
  const double rounding = staffing.speeds_vary() ? top_speed : 0;
  Backlog backlog;

  // Times are in work done since the busy period began, to keep them small.
  int64_t began = log.arrival[0];
  double now = 0;
  double served = 0;  // Σ weight × (mean instant of service - arrival).
  double reads = 0;   // Σ weight × read.
  const auto serve = [&](const Work& work, double time) {
    served += work.density * time * (now + time / 2);
    now += time;
  };
  for (size_t i = 0; i < log.size(); ++i) {
    const double read = static_cast<double>(log.read[i]) - rounding;
    if (read <= 0) continue;
    const double arrival = static_cast<double>(log.arrival[i] - began) * speed;
    for (; !backlog.empty() && backlog.Top().left <= arrival - now;
         backlog.Pop()) {
      serve(backlog.Top(), backlog.Top().left);
    }
    if (backlog.empty()) {
      now = 0;
      began = log.arrival[i];
    } else {
      backlog.Top().left -= arrival - now;
      serve(backlog.Top(), arrival - now);
      now = arrival;
    }
    const double weight = scenario.Weight(i);
    served -= weight * now;
    reads += weight * read;
    backlog.Push({weight / read, read});
  }
  const std::vector<Work> left = std::move(backlog).Drain();
  for (size_t k = left.size(); k-- > 0;) serve(left[k], left[k].left);
  // One reader has a case at a time, so it ends at least half a read after the
  // mean instant of its service.
  reads /= top_speed;
  return ToTwelveDigits(ToMinutes(std::max(served / speed + reads / 2, reads)));
}

}  // namespace alphapoint
