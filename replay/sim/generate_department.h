// The parts of a made-up log that only a department has: sections, levels and
// several devices.

#ifndef ALPHAPOINT_REPLAY_SIM_GENERATE_DEPARTMENT_H_
#define ALPHAPOINT_REPLAY_SIM_GENERATE_DEPARTMENT_H_

#include "absl/status/status.h"
#include "proto/config.pb.h"
#include "replay/sim/process.h"
#include "replay/sim/random.h"
#include "trace/log.h"

namespace alphapoint {

// Makes scores of a given AUC. The evidence is normal, and shifted for positive
// cases. The score is the exact chance given that evidence, so it is
// calibrated.
class Scorer {
 public:
  explicit Scorer(double auc);
  double Draw(bool positive, double prevalence, Random& random) const;

 private:
  double shift_ = 0;
};

// Gives each case of `log` a section and a level, where the settings name any.
absl::Status DrawOrders(const Settings& settings, Log& log);

// Gives `log`, which has its arrivals, truths and sections, a column for each
// of the settings' devices. A case of a device's class has the finding of one
// of the devices that see it and look for that class. To the others it is
// normal.
absl::Status DrawDevices(const Settings& settings, const Process& process,
                         Log& log);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_GENERATE_DEPARTMENT_H_
