// Fits the map from a classifier's scores to chances.

#ifndef ALPHAPOINT_REPLAY_FIT_CALIBRATION_H_
#define ALPHAPOINT_REPLAY_FIT_CALIBRATION_H_

#include <cstddef>
#include <vector>

#include "proto/config.pb.h"
#include "runtime/config.h"
#include "trace/log.h"

namespace alphapoint {

// Cases with neighbouring scores, which share one chance.
struct Pool {
  double rate() const { return urgent / cases; }
  void Add(const Pool& other) {
    cases += other.cases;
    urgent += other.urgent;
    scores += other.scores;
  }
  double cases = 0;
  double urgent = 0;
  double scores = 0;  // Their sum.
};

// Adds a pool of higher scores than all of `pools`, and merges it with those
// below until the rates rise. This is isotonic regression.
void AddRising(Pool pool, std::vector<Pool>& pools);

// A map through rising pools, thinned to fit a Config. It rises slightly even
// where the pools are level, so it never changes the order of the cases.
std::vector<Knot> KnotsThrough(std::vector<Pool> pools);

// The map for the plain scores of the first `rows`; empty where there are none.
std::vector<Knot> FitCalibration(const Log& log, size_t rows);

// Replaces the knots of a configuration.
void WriteKnots(const std::vector<Knot>& knots,
                google::protobuf::RepeatedPtrField<Settings::Knot>& out);

// To six significant digits, as a person would write it in a configuration.
double Rounded(double value);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_FIT_CALIBRATION_H_
