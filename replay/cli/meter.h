// A line of progress on standard error.

#ifndef ALPHAPOINT_REPLAY_CLI_METER_H_
#define ALPHAPOINT_REPLAY_CLI_METER_H_

#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

#include "replay/sim/progress.h"

namespace alphapoint {

// Shows only on a terminal, and only for work that outlasts half a second. It
// wipes its line when destroyed.
class Meter {
 public:
  explicit Meter(std::string activity);
  ~Meter();

  Progress* progress() { return &progress_; }

 private:
  void Show();

  const std::string activity_;
  Progress progress_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool ended_ = false;
  std::thread thread_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_CLI_METER_H_
