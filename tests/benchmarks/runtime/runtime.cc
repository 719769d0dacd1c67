// Times a case's whole life under `beta` beside standard containers, then
// single events. Prints Markdown tables.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <random>
#include <vector>

#include "tests/benchmarks/runtime/peers.h"

namespace alphapoint {
namespace {

constexpr uint32_t kDepths[] = {16, 1 << 10, 1 << 16, 1 << 20};
constexpr int kRounds = 3;

enum class Scores { kTwoValued, kContinuous, kUniform };

struct Workload {
  Scores scores;
  bool steady;  // One in, one out. Otherwise fill, then drain.
  uint32_t depth;

  uint32_t cases() const { return std::max(depth, 1U << 18); }
  void PrintName() const {
    constexpr const char* kNames[] = {"two-valued", "continuous", "uniform"};
    std::printf("| %s | %s | %u |", kNames[static_cast<int>(scores)],
                steady ? "steady" : "fill, drain", depth);
  }
};

// Every score is the true chance that its case is urgent. One case in ten is,
// with flags that are right nine times in ten or continuous scores of AUC 0.92.
// Uniform scores are the worst for `beta`: it sets aside half of all cases.
std::vector<Study> MakeStudies(Scores scores) {
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> uniform;
  std::normal_distribution<double> normal;
  std::vector<Study> studies(2 * std::ranges::max(kDepths));
  for (uint64_t id = 0; id < studies.size(); ++id) {
    double score = uniform(random);
    if (scores == Scores::kTwoValued) {
      score = score < 0.18 ? 0.5 : 1.0 / 82;
    } else if (scores == Scores::kContinuous) {
      const double evidence = normal(random) + (score < 0.1 ? 1 : -1);
      score = 1 / (1 + 9 * std::exp(-2 * evidence));
    }
    studies[id] = {id, score, uniform(random) < score};
  }
  return studies;
}

double CpuNanos() {
  timespec time;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return time.tv_sec * 1e9 + time.tv_nsec;
}

volatile uint64_t sink;

// Returns CPU nanoseconds a case. A first fill, which is not counted, brings
// the memory in; `start` is called when counting begins.
template <typename Queue, typename Start>
double Run(Queue& queue, const Workload& workload, const Study* next,
           Start start) {
  uint64_t sum = 0;
  const auto pass = [&](const Study* studies, uint32_t count) {
    for (uint32_t i = 0; i < count; ++i) queue.Admit(studies[i]);
    for (uint32_t i = 0; i < count; ++i) sum += queue.Serve();
  };
  if (workload.steady) {
    for (uint32_t i = 1; i < workload.depth; ++i) queue.Admit(*next++);
  } else {
    pass(next, workload.depth);
  }
  const uint32_t step = workload.steady ? 1 : workload.depth;
  start();
  const double begin = CpuNanos();
  for (uint32_t i = 0; i < workload.cases(); i += step) pass(next + i, step);
  sink = sum;
  return (CpuNanos() - begin) / workload.cases();
}

template <typename Queue>
void KeepBest(double& best, const Workload& workload, const Study* studies) {
  Queue queue(workload.depth);
  best = std::min(best, Run(queue, workload, studies, [] {}));
}

void PrintLife(const Workload& workload, const Study* studies) {
  double ours = INFINITY, heap = INFINITY, set = INFINITY, bare = INFINITY;
  for (int round = 0; round < kRounds; ++round) {
    KeepBest<BetaReader<>>(ours, workload, studies);
    KeepBest<HeapAndMap>(heap, workload, studies);
    KeepBest<SetAndMap>(set, workload, studies);
    KeepBest<BareHeap>(bare, workload, studies);
  }
  workload.PrintName();
  std::printf(" %.0f | %.0f | %.0f | %.0f | %.2f | %.2f |\n", ours, heap, set,
              bare, ours / heap, ours / set);
}

struct Stopwatch {
  template <typename Event>
  auto operator()(Event event) {
    const auto begin = std::chrono::steady_clock::now();
    const auto result = event();
    const std::chrono::nanoseconds took =
        std::chrono::steady_clock::now() - begin;
    nanos.push_back(took.count());
    return result;
  }
  std::vector<int64_t> nanos;
};

// Every round has the same events, so each one's least time is free of the
// operating system's interruptions.
void PrintEvents(const Workload& workload, const Study* studies) {
  std::vector<int64_t> least;
  int64_t worst_seen = 0;
  for (int round = 0; round < kRounds; ++round) {
    BetaReader<Stopwatch> reader(workload.depth);
    std::vector<int64_t>& nanos = reader.timer.nanos;
    Run(reader, workload, studies, [&] { nanos.clear(); });
    worst_seen = std::max(worst_seen, std::ranges::max(nanos));
    if (round == 0) least = nanos;
    for (size_t i = 0; i < least.size(); ++i) {
      least[i] = std::min(least[i], nanos[i]);
    }
  }
  std::ranges::sort(least);
  workload.PrintName();
  std::printf(" %ld | %ld | %ld | %ld |\n", least[least.size() / 2],
              least[least.size() - 1 - least.size() / 10'000], least.back(),
              worst_seen);
}

void PrintRows(void (*print)(const Workload&, const Study*)) {
  for (Scores scores :
       {Scores::kTwoValued, Scores::kContinuous, Scores::kUniform}) {
    const std::vector<Study> studies = MakeStudies(scores);
    for (bool steady : {false, true}) {
      for (uint32_t depth : kDepths) {
        print({scores, steady, depth}, studies.data());
        std::fflush(stdout);
      }
    }
  }
}

void PrintAll() {
  std::printf(
      "A case's whole life, in CPU ns; the best of %d rounds.\n\n"
      "| Scores | Pattern | Depth | `beta` | Heap + map | Set + map | Bare "
      "heap "
      "| Over heap + map | Over set + map |\n"
      "| --- | --- | --: | --: | --: | --: | --: | --: | --: |\n",
      kRounds);
  PrintRows(PrintLife);

  Stopwatch empty;
  for (int i = 0; i < 1001; ++i) empty([] { return 0; });
  std::ranges::sort(empty.nanos);
  std::printf(
      "\nOne event, in ns, of which the clock takes %ld; each event's least "
      "time in %d rounds.\n\n"
      "| Scores | Pattern | Depth | p50 | p99.99 | Worst | Worst in any round "
      "|\n"
      "| --- | --- | --: | --: | --: | --: | --: |\n",
      empty.nanos[500], kRounds);
  PrintRows(PrintEvents);

  constexpr Capacity kLarge = {1 << 20, 1};
  std::printf("\nStorage for 2^20 cases: %.1f bytes a case.\n",
              static_cast<double>(StorageBytes(kLarge)) / kLarge.cases);
}

}  // namespace
}  // namespace alphapoint

int main() { alphapoint::PrintAll(); }
