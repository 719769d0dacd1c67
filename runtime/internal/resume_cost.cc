#include "runtime/internal/resume_cost.h"

#include <algorithm>

#include "runtime/internal/queue.h"

namespace alphapoint::internal {

ResumeCost::ResumeCost(const Beliefs& beliefs, Backlog* backlogs,
                       uint32_t lanes)
    : beliefs_(beliefs),
      backlogs_(backlogs),
      routine_threshold_(beliefs.ThresholdAt(beliefs.config.alphas[0])),
      scale_(static_cast<double>(int64_t{1} << 34) /
             std::max(beliefs.Floor(0), 1.0)) {
  std::fill_n(backlogs, lanes * beliefs.levels(), Backlog{});
}

void ResumeCost::Count(uint32_t lane, double p, int change) {
  const Config& config = beliefs_.config;
  const double resumed = (1 - config.alphas[0]) * config.resume_factor;
  Backlog* backlogs = backlogs_ + lane * beliefs_.levels();
  for (uint32_t level = 0; level < beliefs_.levels(); ++level) {
    const bool high = p > routine_threshold_ + beliefs_.Floor(level) / resumed;
    Backlog::Sum& sum = high ? backlogs[level].high : backlogs[level].low;
    sum.cases += change;
    sum.scaled_p += change * static_cast<int64_t>(p * scale_);
  }
}

ResumeCost::Balance ResumeCost::Weigh(SectionSet sections, uint32_t level,
                                      double weight, double left,
                                      uint32_t set_aside,
                                      uint32_t readers) const {
  Backlog total;
  const auto add = [&](uint32_t lane) {
    const Backlog& backlog = backlogs_[lane * beliefs_.levels() + level];
    total.high.cases += backlog.high.cases;
    total.high.scaled_p += backlog.high.scaled_p;
    total.low.cases += backlog.low.cases;
    total.low.scaled_p += backlog.low.scaled_p;
  };
  if (sections.none) add(0);
  for (uint64_t rest = sections.named; rest != 0; rest &= rest - 1) {
    add(FirstLane(rest));
  }
  const auto weight_of = [&](const Backlog::Sum& sum) {
    return beliefs_.routine * sum.cases +
           beliefs_.spread * (sum.scaled_p / scale_);
  };

  // The readers share the delay to unopened cases, but a reader's own
  // set-asides suffer all of it.
  const double delayed =
      readers * (weight + beliefs_.routine * set_aside) + weight_of(total.low);
  // Added work also delays the cases that arrive before the backlog clears.
  const double load_factor = (1 + load.value()) / (1 - load.value());
  return {left * weight_of(total.high) - weight * total.high.cases,
          (beliefs_.config.resume_factor - 1) * left * delayed * load_factor};
}

void ResumeCost::CopyFrom(const ResumeCost& other, uint32_t lanes) {
  load = other.load;
  std::copy_n(other.backlogs_, lanes * beliefs_.levels(), backlogs_);
}

}  // namespace alphapoint::internal
