// Fits the read times that the scheduler should expect.

#ifndef ALPHAPOINT_REPLAY_FIT_READ_TIMES_H_
#define ALPHAPOINT_REPLAY_FIT_READ_TIMES_H_

#include <cstddef>

#include "replay/fit/fit.h"
#include "trace/log.h"

namespace alphapoint {

// Writes the mean read of the first `rows`, and that of each procedure whose
// reads are clearly longer or shorter than the rest. Settings that give any
// read time get no procedure added.
//
// The mean of a few reads mostly repeats those reads, so a scheduler that was
// told it would know the length of a read before it began. That is why a
// procedure has to earn a time of its own.
void FitReadTimes(const Log& log, size_t rows, bool rounded, Fitted& fitted);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_FIT_READ_TIMES_H_
