// Fits how common each class is, and how often the classifier is right.

#ifndef ALPHAPOINT_REPLAY_FIT_RATES_H_
#define ALPHAPOINT_REPLAY_FIT_RATES_H_

#include <cstddef>

#include "model/model.h"
#include "replay/fit/fit.h"
#include "trace/log.h"

namespace alphapoint {

// Writes the prevalences, the sensitivity, the specificity and what each
// predicted class means, from the first `rows`. `given` is the model of the
// settings so far. With several devices, a case is flagged if any flags it.
void FitRates(const Log& log, size_t rows, const Model& given, Fitted& fitted);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_FIT_RATES_H_
