// Fits what the results of several devices mean, for model/combiner.h.

#ifndef ALPHAPOINT_REPLAY_FIT_DEVICES_H_
#define ALPHAPOINT_REPLAY_FIT_DEVICES_H_

#include <cstddef>

#include "model/model.h"
#include "replay/fit/fit.h"
#include "trace/log.h"

namespace alphapoint {

// Writes a calibration for each device that has neither one nor rates, and the
// backgrounds that go with them, from the first `rows`. With `afresh` it also
// replaces calibrations. `given` is the model of the settings so far.
void FitDevices(const Log& log, size_t rows, const Model& given, bool afresh,
                Fitted& fitted);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_FIT_DEVICES_H_
