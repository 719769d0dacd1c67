#include "host/owning_scheduler.h"

#include <sys/mman.h>

#include <utility>

#include "absl/strings/str_cat.h"
#include "base/huge_pages.h"

namespace alphapoint {

absl::Status OwningScheduler::Init(const Config& config, Capacity capacity) {
  if (const char* problem = ConfigProblem(config)) {
    return absl::InvalidArgumentError(problem);
  }
  if (capacity.cases == 0 || capacity.cases > kMaxCases ||
      capacity.readers == 0 || capacity.readers > kMaxReaders) {
    return absl::InvalidArgumentError(
        absl::StrCat("there must be 1 to ", kMaxReaders,
                     " readers and room for 1 to ", kMaxCases, " cases"));
  }
  const size_t bytes = StorageBytes(capacity);
  void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "no memory for a scheduler of ", capacity.cases, " cases"));
  }
  // A long backlog is visited at random, which huge pages make much faster.
  constexpr size_t kLargeBytes = 64 << 20;
  if (bytes >= kLargeBytes) AdviseHugePages(pages, bytes);
  std::unique_ptr<std::byte, Unmap> storage(static_cast<std::byte*>(pages),
                                            Unmap{bytes});
  const Error error = Scheduler::Init(config, capacity, {storage.get(), bytes});
  if (error != Error::kOk) return absl::InternalError(ErrorText(error));
  storage_ = std::move(storage);
  return absl::OkStatus();
}

void OwningScheduler::Unmap::operator()(std::byte* storage) const {
  munmap(storage, bytes);
}

}  // namespace alphapoint
