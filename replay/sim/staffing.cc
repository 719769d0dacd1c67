#include "replay/sim/staffing.h"

#include <algorithm>
#include <tuple>

namespace alphapoint {

Staffing::Staffing(const Roster& roster)
    : readers_(roster.readers.size()), rostered_(true) {
  for (const Shift& shift : roster.shifts) {
    changes_.push_back({shift.start, shift.reader, true});
    changes_.push_back({shift.end, shift.reader, false});
  }
  std::ranges::sort(changes_, {}, [](const Change& change) {
    return std::tuple(change.time, change.on_duty, change.reader);
  });
  Total total = {0, 0};
  for (size_t i = 0; i < changes_.size(); ++i) {
    if (i > 0) {
      total.worked += static_cast<double>(total.on_duty) *
                      (changes_[i].time - changes_[i - 1].time);
    }
    total.on_duty += changes_[i].on_duty ? 1 : -1;
    totals_.push_back(total);
  }
}

double Staffing::Until(int64_t time) const {
  const size_t past =
      std::ranges::upper_bound(changes_, time, {}, &Change::time) -
      changes_.begin();
  if (past == 0) return 0;
  const Total& total = totals_[past - 1];
  return total.worked +
         static_cast<double>(total.on_duty) * (time - changes_[past - 1].time);
}

}  // namespace alphapoint
