// A bare-metal program with no C or C++ start-up and no heap. It prints, by
// semihosting, the finishes of the paper's nine cases, and the RAM and the
// stack that the runtime takes.

#include <cstdint>

#include "runtime/scheduler.h"

namespace alphapoint {
namespace {

void Semihost([[maybe_unused]] int operation,
              [[maybe_unused]] uintptr_t argument) {
#ifdef __arm__
  asm volatile("mov r0, %0; mov r1, %1; bkpt 0xab"
               :
               : "r"(operation), "r"(argument)
               : "r0", "r1", "memory");
#endif
}

void Print(const char* text) {
  Semihost(0x04, reinterpret_cast<uintptr_t>(text));
}

void Exit(bool success) { Semihost(0x18, success ? 0x20026 : 0x20023); }

void PrintLine(const char* name, std::span<const uint32_t> numbers) {
  Print(name);
  for (uint32_t number : numbers) {
    char digits[12] = {};
    char* first = digits + 11;
    do {
      *--first = static_cast<char>('0' + number % 10);
    } while ((number /= 10) > 0);
    *--first = ' ';
    Print(first);
  }
  Print("\n");
}

void Expect(Error error) {
  if (error == Error::kOk) return;
  Print(ErrorText(error));
  Exit(false);
}

constinit StaticScheduler<256> list;
constinit StaticScheduler<8, 1, 40, 2> department;
constinit Config config;

void PrintNineCases(Policy policy) {
  constexpr uint32_t kClasses[] = {0, 1, 0, 0, 1, 1, 1, 0, 1};
  config.policy = policy;
  Expect(list.Init(config));
  for (int i = 0; i < 9; ++i) {
    Expect(list.Arrive({}, {Prediction::Flag(i < 5)}).error());
  }
  uint32_t finishes[9] = {};
  uint32_t minute = 0;
  for (Decision told = *list.Next({}, 0); told.read;) {
    const uint32_t number = told.read.slot();
    const bool opens = told.action == Action::kOpen;
    finishes[number] = minute += opens ? 4 : 6;
    const Micros now = Micros::Minutes(minute);
    if (!opens) Expect(list.Finish(now, 0, told.read));
    told = opens
               ? *list.Look(now, 0, told.read, Finding::Class(kClasses[number]))
               : *list.Next(now, 0);
  }
  PrintLine(PolicyName(policy), finishes);
}

// A reader of two sections takes the flagged case, then the higher level, then
// the late one, and never the case of another section.
[[gnu::noinline]] void PrintDepartment() {
  static constexpr Config kLevels = {.policy = Policy::kPriority,
                                     .levels = {{3}, {1, Micros::Minutes(60)}}};
  Expect(department.Init(kLevels));
  const Micros now = Micros::Minutes(100);
  const Prediction low = Prediction::Score(0.01);
  for (const Case& arrival :
       {Case{.prediction = Prediction::Score(0.02)},
        Case{.prediction = low, .level = 0, .section = 1},
        Case{.stat = true, .section = 2},
        Case{.prediction = low, .arrived = Micros{}, .section = 39},
        Case{.prediction = Prediction::Flag(true), .section = 39}}) {
    Expect(department.Arrive(now, arrival).error());
  }
  Expect(department.SetSections(now, 0,
                                SectionSet::Only(1).Add(39).Add(kNoSection)));
  uint32_t order[5] = {};
  size_t count = 0;
  while (const CaseHandle read = department.Next(now, 0)->read) {
    order[count++] = read.slot();
    Expect(department.Finish(now, 0, read));
  }
  PrintLine("department", {order, count});
}

// The bytes of stack that every kind of event takes at most under `config`:
// paints the stack below this frame, and sees how much is overwritten.
[[gnu::noinline]] uint32_t DeepestStack() {
  constexpr int kWords = 2048;
  constexpr uint32_t kPaint = 0xC0FFEE11;
  volatile uint32_t* top = nullptr;
#ifdef __arm__
  asm volatile("mov %0, sp" : "=r"(top));
#endif
  for (int i = 1; i <= kWords; ++i) top[-i] = kPaint;

  Expect(list.Init(config));
  for (int i = 0; i < 40; ++i) {
    const Micros now = Micros::Minutes(i);
    const Prediction score = Prediction::Score(i / 40.0);
    const CaseHandle a = *list.Arrive(now, {});
    const CaseHandle b = *list.Arrive(now, {score});
    Expect(list.Score(now, a, score));
    if (!list.OpensBefore(now, a, b)) Exit(false);
    Expect(list.Open(now, 0, b).error());
    Expect(list.Interrupt(now).error());
    Expect(list.Advise(now, 0).error());
    for (uint32_t seen : {1U, i % 2U}) {
      Expect(list.Look(now, 0, list.InHand(0), Finding::Class(seen)).error());
    }
    const CaseHandle hand = list.InHand(0);
    const CaseState state = *list.Describe(now, hand);
    Expect(list.PutBack(now, hand));
    Expect(list.Restore(now, hand, state));
    Expect(list.Finish(now, 0, hand, 0));
    Expect(list.Next(now, 0).error());
    const CaseHandle c = *list.Arrive(now, {score});
    Expect(list.MarkStat(now, c));
    Expect(list.Cancel(now, c));
  }

  int words = kWords;
  while (top[-words] == kPaint) --words;
  if (words == kWords) Exit(false);
  return 4 * words;
}

void Main() {
  for (Policy policy :
       {Policy::kPriority, Policy::kPreemptive, Policy::kBeta}) {
    PrintNineCases(policy);
  }
  PrintLine("ram", {{sizeof(list), sizeof(StaticScheduler<256, 1, 4, 3>)}});
  PrintDepartment();
  PrintLine("stack_default", {{DeepestStack()}});

  config.classes = {};
  for (int c = 8; c > 0; --c) config.classes.push_back({1.0 * c * c, 0.125});
  config.alphas = {0.1, 0.2, 0.3, 0.4};
  config.calibration = {{0, 0.01}, {1, 0.9}};
  config.look_accuracy = 0.7;
  config.learn_memory = 10;
  config.resume_factor = 1.1;
  config.max_wait = Micros::Minutes(20);
  uint32_t stacks[8];
  for (int i = 0; i < 8; ++i) {
    config.policy = static_cast<Policy>(i);
    stacks[i] = DeepestStack();
  }
  PrintLine("stack_largest", stacks);
  Exit(list.IsConsistent());
}

}  // namespace
}  // namespace alphapoint

extern "C" void Reset() { alphapoint::Main(); }
