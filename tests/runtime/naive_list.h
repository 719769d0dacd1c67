// The rules of docs/policies.md by plain vectors and linear scans. It shares no
// code with the runtime.

#ifndef ALPHAPOINT_TESTS_RUNTIME_NAIVE_LIST_H_
#define ALPHAPOINT_TESTS_RUNTIME_NAIVE_LIST_H_

#include <vector>

#include "runtime/config.h"
#include "runtime/events.h"
#include "tests/runtime/naive_case.h"
#include "tests/runtime/naive_rank.h"

namespace alphapoint::naive {

// `reader` takes up `study`, or where that is null does as before.
struct Move {
  ReaderId reader = 0;
  const Study* study = nullptr;
  bool late = false;
};

class List {
 public:
  List(const Config& settings, uint32_t readers)
      : config(settings),
        judge(config),
        on_duty(readers, true),
        sections(readers) {}

  Study* Find(CaseHandle handle);
  Study* InHand(ReaderId reader);
  // The best that `reader` has set aside and nobody else may resume.
  const Study* FirstSetAside(ReaderId reader);
  bool OpensBefore(const Study& a, const Study& b);
  bool SharesSetAsides() const;
  bool Late(const Study& study) const;
  bool HasWaiting(SectionSet among) const;
  // Whether `study` is at `stage`, and `reader` may be given it.
  bool Offers(const Study& study, Stage stage, ReaderId reader) const;
  // For a reader who reads `overdue` because of the waiting limit.
  Passed PassedOver(ReaderId reader, const Study& overdue);

  Move Free(ReaderId reader);
  Move FreeAsFifo(ReaderId reader);
  Move AtLook(ReaderId reader);
  Move Interruption();

  // Works on the cases in hand until `time`.
  void Advance(Micros time);
  void Take(ReaderId reader, Study& study);

  const Config config;
  Judge judge;
  std::vector<Study> studies;  // In order of admission.
  std::vector<bool> on_duty;
  std::vector<SectionSet> sections;
  Micros now = Micros{} - kMaxTime;
  bool batch = true;  // All cases have come at one instant.

 private:
  bool Overdue(const Study& study) const;
  bool OldestOfItsKind(const Study& study) const;
  Bid BestBid(const Study& study, bool late);
  Bid Best(Stage stage, ReaderId reader, bool with_late);
  bool WorthResuming(Bid opened);
  bool GoesBefore(Bid other, Bid opened);
  Move Busy(ReaderId reader);
};

}  // namespace alphapoint::naive

#endif  // ALPHAPOINT_TESTS_RUNTIME_NAIVE_LIST_H_
