// Gives each policy a deep list and a hard mix of events, for instructions.py
// to count under Callgrind. Prints a line for each call of Counted: the row,
// the depth and the event.

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <utility>
#include <vector>

#include "runtime/scheduler.h"

extern "C" [[gnu::noinline]] void Counted(void (*call)(void*), void* event) {
  call(event);
  asm volatile("");  // No tail call.
}

namespace alphapoint {
namespace {

constexpr Micros kNow = {};

// Half of the cases are set aside. Half of the later scores and ages beat all
// before them, and half of the events go to such a case, so that entries travel
// the whole height of every heap.
class Drill {
 public:
  Drill(const char* row, const Config& config, uint32_t depth,
        uint32_t sections)
      : row_(row),
        depth_(depth),
        classes_(config.classes.size()),
        sections_(sections),
        levels_(config.levels.size()) {
    const Capacity capacity = {2 * depth + 1000, 2, sections,
                               static_cast<uint32_t>(config.levels.size())};
    storage_.resize(StorageBytes(capacity));
    if (list_.Init(config, capacity, storage_) != Error::kOk) std::abort();
    for (uint32_t i = 0; i < depth; ++i) {
      handles_.push_back(*list_.Arrive(kNow, NewCase(false)));
      const CaseState state = {.stage = Stage::kSetAside,
                               .probability = Uniform() / 100,
                               .posterior = Uniform() / 100,
                               .looks = 1,
                               .expected_left = Micros::Minutes(9)};
      if (i % 2 == 1) Expect(list_.Restore(kNow, handles_.back(), state));
    }
  }

  void Step() {
    const bool best = random_() % 2;
    const size_t choices = best ? 6 : handles_.size();
    const CaseHandle any = handles_[handles_.size() - 1 - random_() % choices];
    const CaseHandle hand = list_.InHand(0);
    const Case arrival = NewCase(random_() % 4 > 0);
    const Finding finding = best ? Finding::Posterior(0.01 + lead_ / 100)
                                 : Finding::Class(random_() % classes_);
    switch (random_() % 12) {
      case 0:
      case 1:
      case 2:
        return Count("Arrive", [&] {
          const auto handle = list_.Arrive(kNow, arrival);
          newest_ = *handle;
          return handle.error();
        });
      case 3:
        return Count("Score", [&] {
          return list_.Score(kNow, any, arrival.prediction);
        });
      case 4:
        Count("SetOrder", [&] {
          return list_.SetOrder(kNow, any,
                                {false, arrival.level, arrival.section});
        });
        Count("MarkStat", [&] { return list_.MarkStat(kNow, any); });
        return Count("Cancel", [&] { return list_.Cancel(kNow, any); });
      case 5:
        return Count("Open", [&] { return list_.Open(kNow, 0, any).error(); });
      case 6:
        return Count("PutBack", [&] { return list_.PutBack(kNow, any); });
      case 7:
        return Count("Interrupt",
                     [&] { return list_.Interrupt(kNow).error(); });
      case 8:
        Count("Observe", [&] { return list_.Observe(kNow, 0, hand, finding); });
        return Count("SetOnDuty",
                     [&] { return list_.SetOnDuty(kNow, 1, best); });
      case 9:
        Count("Finish", [&] { return list_.Finish(kNow, 0, hand, best); });
        return Count("Next", [&] { return list_.Next(kNow, 0).error(); });
      default:
        return Count(
            "Look", [&] { return list_.Look(kNow, 0, hand, finding).error(); });
    }
  }

 private:
  static void Expect(Error error) {
    if (error != Error::kOk) std::abort();
  }
  double Uniform() { return std::uniform_real_distribution<>()(random_); }

  Case NewCase(bool best) {
    lead_ += best ? 1e-5 : 0;
    const double rank = best ? 0.5 + lead_ : Uniform() / 2;
    Case arrival = {.prediction = Prediction::Score(rank),
                    .arrived = Micros::Minutes(-rank * 1000)};
    if (sections_ > 0) arrival.section = random_() % sections_;
    if (levels_ > 0) arrival.level = random_() % levels_;
    if (classes_ > 2) {
      chances_.resize(classes_);
      for (double& chance : chances_)
        chance = std::pow(Uniform(), best ? 1 : 4);
      arrival.prediction = Prediction::Classes(chances_, best);
    }
    return arrival;
  }

  template <typename Event>
  void Count(const char* name, Event event) {
    Counted(
        [](void* call) { static_cast<void>((*static_cast<Event*>(call))()); },
        &event);
    std::printf("%s\t%u\t%s\n", row_, depth_, name);
    if (newest_) handles_.push_back(std::exchange(newest_, {}));
  }

  const char* const row_;
  const uint32_t depth_;
  const uint32_t classes_;
  const uint32_t sections_;
  const uint32_t levels_;
  std::vector<double> chances_;
  std::mt19937_64 random_;
  std::vector<std::byte> storage_;
  Scheduler list_;
  std::vector<CaseHandle> handles_;
  CaseHandle newest_;
  double lead_ = 0;
};

void Run(const char* row, const Config& config, uint32_t depth, int steps,
         uint32_t sections = 0) {
  Drill drill(row, config, depth, sections);
  while (steps-- > 0) drill.Step();
}

void RunAll() {
  Config config = {.learn_memory = 1e6,
                   .resume_factor = 1.01,
                   .max_wait = Micros::Minutes(1e6)};
  for (int i = 0; PolicyName(static_cast<Policy>(i)) != nullptr; ++i) {
    config.policy = static_cast<Policy>(i);
    for (uint32_t depth : {1U << 10, 1U << 20}) {
      Run(PolicyName(config.policy), config, depth, 1500);
    }
  }

  // Every case is late, so each of the 512 oldest has to be ranked.
  Config department = config;
  department.policy = Policy::kBeta;
  for (int i = 0; i < 8; ++i) department.levels.push_back({9.0 - i, {}});
  Run("beta, 64 sections, 8 levels, all late", department, 1U << 14, 300,
      kMaxSections);

  // The work of the index depends on the model, so this tries many.
  config.policy = Policy::kGittins;
  for (double step : {1.1, 2.0, 5.0}) {
    config.classes = {};
    for (int c = 0; c < 8; ++c) {
      config.classes.push_back({std::pow(step, 7 - c), 0.125});
    }
    for (double last : {0.02, 0.4, 0.8}) {
      config.alphas = {last / 8, last / 4, last / 2, last};
      for (double accuracy : {0.25, 0.6, 0.9}) {
        config.look_accuracy = accuracy;
        Run("gittins, 8 classes, 4 unsure looks", config, 16, 200);
      }
    }
  }
}

}  // namespace
}  // namespace alphapoint

int main() { alphapoint::RunAll(); }
