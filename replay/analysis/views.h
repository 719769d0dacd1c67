// Small pictures of a schedule, whatever the size of the log, for the report.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_VIEWS_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_VIEWS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "replay/sim/scenario.h"
#include "replay/sim/simulate.h"

namespace alphapoint {

// Times are minutes on the clock of the results.
struct Views {
  // The mean number of unfinished cases in each of some equal steps, from the
  // first arrival to the last finish.
  double backlog_start = 0;
  double backlog_step = 0;
  std::vector<double> backlog;
  std::vector<double> urgent_backlog;

  struct Bar {
    std::string id;  // Cut to 80 bytes.
    uint32_t truth;
    bool flagged;
    uint32_t reader;
    double arrival;
    double start;
    double end;
    bool set_aside;
  };
  std::vector<Bar> timeline;
};

struct Stretch {
  int64_t from = 0;
  int64_t to = 0;
};

// The stretch, about twenty reads long, in which most work arrives.
Stretch BusiestStretch(const Scenario& scenario);

Views MakeViews(const Scenario& scenario, const Schedule& schedule);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_VIEWS_H_
