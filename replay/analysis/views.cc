#include "replay/analysis/views.h"

#include <algorithm>

namespace alphapoint {
namespace {

constexpr size_t kSteps = 300;
constexpr size_t kMaxIdBytes = 80;

// Integrates a count that rises and falls by one, over steps of length 1.
class StepMeans {
 public:
  void Add(double time, double change) {
    const size_t step = std::min<size_t>(std::max(time, 0.0), kSteps - 1);
    within_[step] += change * (step + 1 - time);
    after_[step] += change;
  }
  std::vector<double> Means() const {
    std::vector<double> means;
    double level = 0;
    for (size_t step = 0; step < kSteps; ++step) {
      means.push_back(std::max(level + within_[step], 0.0));
      level += after_[step];
    }
    return means;
  }

 private:
  double within_[kSteps] = {};
  double after_[kSteps] = {};
};

}  // namespace

Stretch BusiestStretch(const Scenario& scenario) {
  const Log& log = scenario.log();
  const double reads_long =
      std::min(20.0, 200.0 / scenario.staffing->readers());
  const double mean_read =
      static_cast<double>(scenario.workload->work) / log.size();
  const auto length =
      static_cast<int64_t>(std::max(reads_long * mean_read, 1.0));
  int64_t work = 0;
  int64_t most = -1;
  Stretch busiest;
  for (size_t first = 0, last = 0; last < log.size(); ++last) {
    work += log.read[last];
    while (log.arrival[last] - log.arrival[first] >= length) {
      work -= log.read[first++];
    }
    if (work > most) {
      most = work;
      busiest = {log.arrival[first], log.arrival[first] + length};
    }
  }
  return busiest;
}

Views MakeViews(const Scenario& scenario, const Schedule& schedule) {
  const Workload& workload = *scenario.workload;
  const Log& log = scenario.log();
  const int64_t first = log.arrival.front();
  const double step =
      std::max<double>(std::ranges::max(schedule.finish) - first, 1) / kSteps;
  StepMeans by_urgency[2];
  for (size_t i = 0; i < log.size(); ++i) {
    StepMeans& means = by_urgency[log.truth[i] == 0];
    means.Add((log.arrival[i] - first) / step, 1);
    means.Add((schedule.finish[i] - first) / step, -1);
  }
  Views views = {workload.Clock(first), ToMinutes(step), by_urgency[0].Means(),
                 by_urgency[1].Means()};
  for (size_t k = 0; k < kSteps; ++k) {
    views.backlog[k] += views.urgent_backlog[k];
  }
  for (const Segment& segment : schedule.segments) {
    const size_t i = segment.index;
    views.timeline.push_back({workload.Id(i).substr(0, kMaxIdBytes),
                              log.truth[i], scenario.Flagged(i), segment.reader,
                              workload.Clock(log.arrival[i]),
                              workload.Clock(segment.start),
                              workload.Clock(segment.end), segment.set_aside});
  }
  return views;
}

}  // namespace alphapoint
