// One reader works through the nine cases of "Scheduling with Predictions"
// (Cho, Henderson and Shmoys), and is told why at each step.

#include <cstdio>
#include <cstdlib>

#include "host/explain.h"
#include "runtime/scheduler.h"

namespace ap = alphapoint;

namespace {

struct Study {
  bool flagged;
  bool urgent;  // Nobody knows this until the look, 4 minutes into the read.
};
constexpr Study kStudies[] = {{true, true},   {true, false}, {true, true},
                              {true, true},   {true, false}, {false, false},
                              {false, false}, {false, true}, {false, false}};

void Check(ap::Error error) {
  if (error == ap::Error::kOk) return;
  std::fprintf(stderr, "%s\n", ap::ErrorText(error));
  std::exit(1);
}

template <typename T>
T Check(const ap::Result<T>& result) {
  Check(result.error());
  return *result;
}

ap::StaticScheduler<9> list;

}  // namespace

int main() {
  Check(list.Init({.policy = ap::Policy::kBeta}));
  ap::Micros now;
  int number_in_slot[9];
  for (int i = 0; i < 9; ++i) {
    const ap::Case study = {ap::Prediction::Flag(kStudies[i].flagged)};
    number_in_slot[Check(list.Arrive(now, study)).slot()] = i;
  }

  constexpr ap::ReaderId kReader = 0;
  constexpr const char* kVerbs[] = {"", "open", "continue", "resume"};
  double cost = 0;
  ap::Decision told = Check(list.Next(now, kReader));
  while (told.action != ap::Action::kIdle) {
    const int number = number_in_slot[told.read.slot()];
    const bool urgent = kStudies[number].urgent;
    std::printf("%2.0f min: %s case %d: %s\n", now.minutes(),
                kVerbs[static_cast<int>(told.action)], number + 1,
                ap::Explain(told).c_str());
    if (told.action == ap::Action::kOpen) {
      now = now + ap::Micros::Minutes(4);
      const ap::Finding finding = ap::Finding::Class(urgent ? 0 : 1);
      told = Check(list.Look(now, kReader, told.read, finding));
    } else {
      now = now + ap::Micros::Minutes(6);
      cost += (urgent ? 20 : 1) * now.minutes();
      Check(list.Finish(now, kReader, told.read));
      told = Check(list.Next(now, kReader));
    }
  }
  std::printf("Weighted turnaround: %.0f\n", cost);
  return cost == 3274 ? 0 : 1;
}
