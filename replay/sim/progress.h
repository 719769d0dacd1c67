// How far long work has come.

#ifndef ALPHAPOINT_REPLAY_SIM_PROGRESS_H_
#define ALPHAPOINT_REPLAY_SIM_PROGRESS_H_

#include <atomic>
#include <cstdint>

namespace alphapoint {

// Workers add to it from any thread; a display reads it.
struct Progress {
  std::atomic<uint64_t> done{0};
  std::atomic<uint64_t> total{0};
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_PROGRESS_H_
