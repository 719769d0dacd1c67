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

// One reader who stands for all those of a pool: as fast as they are together,
// free to switch, and always serving the densest work.
class FastReader {
 public:
  FastReader(double speed, double top_speed)
      : speed_(speed), top_speed_(top_speed) {}

  // Cases come in order of arrival.
  [[gnu::always_inline]] void Arrive(int64_t time, double weight, double read) {
    const double arrival = static_cast<double>(time - began_) * speed_;
    for (; !backlog_.empty() && backlog_.Top().left <= arrival - now_;
         backlog_.Pop()) {
      Serve(backlog_.Top(), backlog_.Top().left);
    }
    if (backlog_.empty()) {
      now_ = 0;
      began_ = time;
    } else {
      backlog_.Top().left -= arrival - now_;
      Serve(backlog_.Top(), arrival - now_);
      now_ = arrival;
    }
    served_ -= weight * now_;
    reads_ += weight * read;
    backlog_.Push({weight / read, read});
  }

  // In microseconds. A case has one real reader at a time, so it ends at least
  // half a read after the mean instant of its service.
  double Bound() && {
    const std::vector<Work> left = std::move(backlog_).Drain();
    for (size_t k = left.size(); k-- > 0;) Serve(left[k], left[k].left);
    const double reads = reads_ / top_speed_;
    return std::max(served_ / speed_ + reads / 2, reads);
  }

 private:
  void Serve(const Work& work, double time) {
    served_ += work.density * time * (now_ + time / 2);
    now_ += time;
  }

  double speed_;
  double top_speed_;
  Backlog backlog_;
  // Times are in work done since the busy period began, to keep them small.
  int64_t began_ = 0;
  double now_ = 0;
  double served_ = 0;  // Σ weight × (mean instant of service - arrival).
  double reads_ = 0;   // Σ weight × read.
};

// A pool for each section, of all who read it, and a last for the cases that
// have no section. None where every reader reads everything.
std::vector<FastReader> PoolsBySection(const Scenario& scenario) {
  std::vector<FastReader> pools;
  bool specialised = false;
  const size_t count = scenario.sections.size();
  for (uint32_t k = 0; k <= count; ++k) {
    double speed = 0;
    double top_speed = 0;
    for (const Staffing::Post& post : scenario.staffing->posts()) {
      if (k < count && !post.sections.Contains(k)) {
        specialised = true;
        continue;
      }
      speed += post.speed;
      top_speed = std::max(top_speed, post.speed);
    }
    // A section that nobody reads has no cases, so any speed will do.
    pools.emplace_back(speed > 0 ? speed : 1, speed > 0 ? top_speed : 1);
  }
  if (!specialised) pools.clear();
  return pools;
}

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
  FastReader all(staffing.Capacity(0, 1), staffing.top_speed());
  std::vector<FastReader> pools = PoolsBySection(scenario);
  // A read at another speed is rounded to the microsecond, perhaps downwards.
  const double rounding = staffing.speeds_vary() ? staffing.top_speed() : 0;
  for (size_t i = 0; i < log.size(); ++i) {
    const double read = static_cast<double>(log.read[i]) - rounding;
    if (read <= 0) continue;
    all.Arrive(log.arrival[i], scenario.Weight(i), read);
    if (pools.empty()) continue;
    pools[std::min<size_t>(scenario.SectionOf(i), pools.size() - 1)].Arrive(
        log.arrival[i], scenario.Weight(i), read);
  }
  double by_section = 0;
  for (FastReader& pool : pools) by_section += std::move(pool).Bound();
  return ToTwelveDigits(
      ToMinutes(std::max(std::move(all).Bound(), by_section)));
}

}  // namespace alphapoint
