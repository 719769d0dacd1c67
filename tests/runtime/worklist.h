// A fixture for tests that tell one scheduler a short story.

#ifndef ALPHAPOINT_TESTS_RUNTIME_WORKLIST_H_
#define ALPHAPOINT_TESTS_RUNTIME_WORKLIST_H_

#include <gtest/gtest.h>

#include <cstddef>
#include <vector>

#include "runtime/scheduler.h"

#define EXPECT_OK(error) EXPECT_EQ(error, Error::kOk)

namespace alphapoint {

inline constexpr Finding kUrgent = Finding::Class(0);
inline constexpr Finding kRoutine = Finding::Class(1);

class Worklist : public testing::Test {
 protected:
  void Start(const Config& config, Capacity capacity = {8, 2}) {
    storage_.resize(StorageBytes(capacity));
    ASSERT_EQ(list_.Init(config, capacity, storage_), Error::kOk);
    now_ = {};
  }
  void TearDown() override { EXPECT_TRUE(list_.IsConsistent()); }

  template <typename T>
  static T Value(const Result<T>& result) {
    EXPECT_OK(result.error());
    return *result;
  }
  void At(double minutes) { now_ = Micros::Minutes(minutes); }
  CaseHandle Add(double score, Case arrival = {}) {
    arrival.prediction = Prediction::Score(score);
    return Value(list_.Arrive(now_, arrival));
  }
  CaseHandle Next(ReaderId reader = 0) {
    return Value(list_.Next(now_, reader)).read;
  }
  Decision Look(const Finding& finding, ReaderId reader = 0) {
    return Value(list_.Look(now_, reader, list_.InHand(reader), finding));
  }
  Decision Interrupt() { return Value(list_.Interrupt(now_)); }
  CaseHandle FinishAndNext(ReaderId reader = 0) {
    EXPECT_OK(list_.Finish(now_, reader, list_.InHand(reader)));
    return Next(reader);
  }
  CaseState State(CaseHandle handle) {
    return Value(list_.Describe(now_, handle));
  }
  double Probability(const Prediction& prediction) {
    const CaseHandle handle = Value(list_.Arrive(now_, {prediction}));
    const double p = State(handle).probability;
    EXPECT_OK(list_.Cancel(now_, handle));
    return p;
  }

  std::vector<std::byte> storage_;
  Scheduler list_;
  Micros now_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_RUNTIME_WORKLIST_H_
