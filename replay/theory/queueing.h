// Mean waits in a queue with Poisson arrivals.

#ifndef ALPHAPOINT_REPLAY_THEORY_QUEUEING_H_
#define ALPHAPOINT_REPLAY_THEORY_QUEUEING_H_

#include "replay/sim/process.h"
#include "replay/theory/theory.h"

namespace alphapoint {

// Adds the waits under fifo, priority and interrupt. `process` has a load.
void AddWaits(const Process& process, Theory& theory);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_THEORY_QUEUEING_H_
