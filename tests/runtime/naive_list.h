// The rules of docs/policies.md by plain vectors and linear scans. It shares no
// code with the runtime.

#ifndef ALPHAPOINT_TESTS_RUNTIME_NAIVE_LIST_H_
#define ALPHAPOINT_TESTS_RUNTIME_NAIVE_LIST_H_

#include <vector>

#include "runtime/config.h"
#include "runtime/events.h"
#include "tests/runtime/naive_case.h"

namespace alphapoint::naive {

// `reader` takes up `study`, or where that is null does as before.
struct Move {
  ReaderId reader = 0;
  const Study* study = nullptr;
};

class List {
 public:
  List(const Config& settings, uint32_t readers)
      : config(settings), on_duty(readers, true) {}

  Study* Find(CaseHandle handle);
  Study* InHand(ReaderId reader);
  // The best that `reader` has set aside and nobody else may resume.
  const Study* FirstSetAside(ReaderId reader);
  bool OpensBefore(const Study& a, const Study& b);

  Move Free(ReaderId reader);
  Move AtLook(ReaderId reader);
  Move Interruption();

  // Works on the cases in hand until `time`.
  void Advance(Micros time);
  void Take(ReaderId reader, Study& study);

  const Config config;
  std::vector<Study> studies;  // In order of admission.
  std::vector<bool> on_duty;
  Micros now = Micros{} - kMaxTime;
  bool batch = true;  // All cases have come at one instant.

  // Set by a choice that the rules leave open: it turned on rounding, or on the
  // load term of the cost to resume.
  bool unsettled = false;

 private:
  double Weight(double p) const;
  double Rank(const Study& study) const;
  bool Overdue(const Study& study) const;
  bool Above(double a, double b);
  bool Outranks(const Study& a, const Study& b);
  const Study* Best(Stage stage, ReaderId reader);
  bool WorthResuming(const Study& opened, double rest);
  bool AboveBeta(const Study& next, const Study& opened);
  bool GoesBefore(const Study& other, const Study& opened);
  Move Busy(ReaderId reader);
};

}  // namespace alphapoint::naive

#endif  // ALPHAPOINT_TESTS_RUNTIME_NAIVE_LIST_H_
