// Fits the map from a classifier's scores to probabilities.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_CALIBRATION_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_CALIBRATION_H_

#include <vector>

#include "runtime/config.h"
#include "trace/log.h"

namespace alphapoint {

// Isotonic regression of truth on score, thinned to fit a Config. The map rises
// slightly even where the fit is flat, so it never changes the cases' order.
// Empty where the log has no scores.
std::vector<Knot> FitCalibration(const Log& log);

// To six significant digits, as a person would write it in a configuration.
double Rounded(double value);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_CALIBRATION_H_
