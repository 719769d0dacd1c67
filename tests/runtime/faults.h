// The errors that an event deserves, by the headers' contracts. Where there are
// several, the runtime may return any one.

#ifndef ALPHAPOINT_TESTS_RUNTIME_FAULTS_H_
#define ALPHAPOINT_TESTS_RUNTIME_FAULTS_H_

#include <cmath>
#include <cstddef>

#include "runtime/events.h"

namespace alphapoint {

class Faults {
 public:
  bool none() const { return bits_ == 0; }
  bool Allows(Error error) const {
    return none() ? error == Error::kOk : (bits_ & Bit(error)) != 0;
  }

  Faults& If(bool condition, Error error) {
    if (condition) bits_ |= Bit(error);
    return *this;
  }
  Faults& Chance(double x) {
    return If(std::isnan(x), Error::kNotANumber)
        .If(x < 0 || x > 1, Error::kOutOfRange);
  }
  Faults& Of(Order order, size_t levels, uint32_t sections) {
    return If((order.level != kLowestLevel && order.level != 0 &&
               order.level >= levels) ||
                  (order.section != kNoSection && order.section >= sections),
              Error::kOutOfRange);
  }
  Faults& Of(const Prediction& prediction, size_t classes) {
    If(prediction.rank > 16 && prediction.rank != kNoRank, Error::kOutOfRange);
    if (prediction.kind != Prediction::Kind::kClasses) {
      return Chance(prediction.score);
    }
    double total = 0;
    for (double chance : prediction.chances) {
      Chance(chance);
      total += chance;
    }
    return If(prediction.chances.size() != classes || total == 0,
              Error::kOutOfRange);
  }
  Faults& Of(const Finding& finding, size_t classes) {
    return finding.class_index
               ? If(*finding.class_index >= classes, Error::kOutOfRange)
               : Chance(finding.posterior);
  }
  Faults& Of(const Case& arrival, size_t classes, Micros now) {
    const Micros arrived = arrival.arrived.value_or(now);
    return Of(arrival.prediction, classes)
        .Chance(arrival.alpha)
        .If(arrival.alpha == 1 || arrival.expected_read.count < 0 ||
                arrival.expected_read > kMaxTime || arrived > now ||
                arrived.count < -kMaxTime.count,
            Error::kOutOfRange);
  }

 private:
  static unsigned Bit(Error error) { return 1U << static_cast<int>(error); }

  unsigned bits_ = 0;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_RUNTIME_FAULTS_H_
