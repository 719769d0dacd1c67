#include "replay/analysis/parallel.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <new>
#include <thread>
#include <utility>
#include <vector>

namespace alphapoint {
namespace {

thread_local bool in_parallel = false;

// Those that this process may use, which `taskset` can narrow.
size_t Cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0
             ? CPU_COUNT(&cores)
             : std::max(1U, std::thread::hardware_concurrency());
}

}  // namespace

absl::Status ParallelFor(size_t count,
                         const std::function<absl::Status(size_t)>& job) {
  const size_t threads = in_parallel ? 1 : std::min(count, Cores());
  std::vector<absl::Status> results(count);
  std::atomic<size_t> next = 0;
  std::atomic<bool> failed = false;
  const auto work = [&] {
    const bool outer = std::exchange(in_parallel, in_parallel || threads > 1);
    while (!failed) {
      const size_t i = next++;
      if (i >= count) break;
      try {
        results[i] = job(i);
      } catch (const std::bad_alloc&) {
        results[i] = absl::ResourceExhaustedError("out of memory");
      }
      if (!results[i].ok()) failed = true;
    }
    in_parallel = outer;
  };
  {
    std::vector<std::jthread> others;
    for (size_t i = 1; i < threads; ++i) others.emplace_back(work);
    work();
  }
  for (const absl::Status& result : results) {
    if (!result.ok()) return result;
  }
  return absl::OkStatus();
}

}  // namespace alphapoint
