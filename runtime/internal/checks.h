// The checks that events make of their arguments, before they change anything.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_CHECKS_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_CHECKS_H_

#include "runtime/events.h"
#include "runtime/internal/core.h"

// Returns from the caller on an error.
#define AP_CHECK(expression)                                            \
  do {                                                                  \
    if (Error error = (expression); error != Error::kOk) [[unlikely]] { \
      return error;                                                     \
    }                                                                   \
  } while (false)

namespace alphapoint::internal {

inline Error Require(bool condition, Error otherwise) {
  return condition ? Error::kOk : otherwise;
}

inline Error CheckWithin(Micros time, Micros low, Micros high) {
  return Require(time >= low && time <= high, Error::kOutOfRange);
}

// Here and below, `core` is null before a successful Init.
inline Error CheckTime(const Core* core, Micros now) {
  if (core == nullptr) return Error::kBadConfig;
  if (now < core->now) return Error::kTimeWentBackwards;
  return Require(now <= kMaxTime, Error::kOutOfRange);
}

inline Error CheckCase(const Core* core, Micros now, CaseHandle handle) {
  AP_CHECK(CheckTime(core, now));
  return Require(core->Find(handle) != nullptr, Error::kStaleHandle);
}

inline Error CheckReader(const Core* core, Micros now, ReaderId reader) {
  AP_CHECK(CheckTime(core, now));
  return Require(reader < core->capacity.readers, Error::kUnknownReader);
}

inline Error CheckFree(const Core* core, Micros now, ReaderId reader) {
  AP_CHECK(CheckReader(core, now, reader));
  const Reader& asking = core->readers[reader];
  return Require(asking.on_duty && asking.hand == nullptr, Error::kOutOfTurn);
}

inline Error CheckInHand(const Core* core, Micros now, ReaderId reader,
                         CaseHandle handle) {
  AP_CHECK(CheckReader(core, now, reader));
  const Slot* hand = core->readers[reader].hand;
  if (hand != nullptr && hand->handle == handle) return Error::kOk;
  return core->Find(handle) == nullptr ? Error::kStaleHandle
                                       : Error::kOutOfTurn;
}

inline Error CheckOrder(const Core& core, Order order) {
  // Adding 1 turns the defaults, kLowestLevel and kNoSection, into 0.
  return Require(order.level + 1 <= core.beliefs.levels() &&
                     LaneOf(order.section) <= core.capacity.sections,
                 Error::kOutOfRange);
}

inline Error CheckArrival(const Core& core, Micros now, const Case& arrival) {
  AP_CHECK(CheckOrder(core, {arrival.stat, arrival.level, arrival.section}));
  AP_CHECK(core.beliefs.Check(arrival.prediction));
  AP_CHECK(CheckWithin(arrival.expected_read, {}, kMaxTime));
  if (arrival.alpha != 0) {
    AP_CHECK(CheckChance(arrival.alpha));
    AP_CHECK(Require(arrival.alpha < 1, Error::kOutOfRange));
  }
  if (arrival.arrived) {
    AP_CHECK(CheckWithin(*arrival.arrived, Micros{} - kMaxTime, now));
  }
  return Require(
      core.size < core.capacity.cases && core.serial < Core::kMaxSerial,
      Error::kFull);
}

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_CHECKS_H_
