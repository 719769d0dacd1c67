#include "replay/analysis/parallel.h"

#include <malloc.h>
#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <atomic>
#include <new>
#include <optional>
#include <thread>
#include <vector>

namespace alphapoint {
namespace {

using Job = std::function<absl::Status(size_t)>;

// Jobs keep their data on the heap. The usual 8 MiB for each thread would only
// use up the address space that `ulimit -v` allows.
constexpr size_t kStackBytes = 512 << 10;

thread_local bool in_parallel = false;

// The cores that this process may use, which `taskset` can narrow.
size_t Cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0
             ? CPU_COUNT(&cores)
             : std::max(1U, std::thread::hardware_concurrency());
}

absl::Status Run(const Job& job, size_t number) {
  try {
    return job(number);
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError("out of memory");
  }
}

// Jobs that several threads take in order, until one of them fails.
struct SharedJobs {
  const Job& job;
  std::vector<std::optional<absl::Status>>& results;
  std::atomic<size_t> next = 0;
  std::atomic<bool> failed = false;
};

void* TakeJobs(void* shared) {
  SharedJobs& jobs = *static_cast<SharedJobs*>(shared);
  in_parallel = true;
  while (!jobs.failed) {
    const size_t number = jobs.next++;
    if (number >= jobs.results.size()) break;
    if (!jobs.results[number].emplace(Run(jobs.job, number)).ok()) {
      jobs.failed = true;
    }
  }
  in_parallel = false;
  return nullptr;
}

// The caller is one of the `threads`. std::thread cannot set a stack's size.
void WorkTogether(size_t threads, SharedJobs& jobs) {
  // Otherwise glibc reserves 64 MiB for each thread that allocates.
  [[maybe_unused]] static const int kOneArena = mallopt(M_ARENA_MAX, 1);
  std::vector<pthread_t> others(threads - 1);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackBytes);
  size_t started = 0;
  while (started < others.size() &&
         pthread_create(&others[started], &attributes, TakeJobs, &jobs) == 0) {
    ++started;
  }
  pthread_attr_destroy(&attributes);
  TakeJobs(&jobs);
  for (size_t k = 0; k < started; ++k) pthread_join(others[k], nullptr);
}

}  // namespace

absl::Status ParallelFor(size_t count, const Job& job) {
  std::vector<std::optional<absl::Status>> results(count);
  const size_t threads = in_parallel ? 1 : std::min(count, Cores());
  if (threads > 1) {
    SharedJobs jobs = {job, results};
    WorkTogether(threads, jobs);
  }
  for (size_t number = 0; number < count; ++number) {
    const std::optional<absl::Status>& result = results[number];
    absl::Status status = result && !absl::IsResourceExhausted(*result)
                              ? *result
                              : Run(job, number);
    if (!status.ok()) return status;
  }
  return absl::OkStatus();
}

}  // namespace alphapoint
