#include "host/owning_scheduler.h"

#include <sys/mman.h>

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/huge_pages.h"

namespace alphapoint {

absl::Status OwningScheduler::Init(const Config& config, Capacity capacity) {
  return Start(config, capacity, capacity.cases);
}

absl::Status OwningScheduler::InitGrowing(const Config& config,
                                          Capacity capacity) {
  // Each move makes the room four times as large. Starting from a fraction of
  // the limit makes the last move as small as it can be beside its new storage.
  uint32_t first_cases = capacity.cases;
  while (first_cases > 4096) first_cases = first_cases / 4 + 1;
  return Start(config, capacity, first_cases);
}

absl::Status OwningScheduler::Start(const Config& config, Capacity capacity,
                                    uint32_t first_cases) {
  if (const char* problem = ConfigProblem(config)) {
    return absl::InvalidArgumentError(problem);
  }
  if (capacity.cases == 0 || capacity.cases > kMaxCases ||
      capacity.readers == 0 || capacity.readers > kMaxReaders) {
    return absl::InvalidArgumentError(
        absl::StrCat("there must be 1 to ", kMaxReaders,
                     " readers and room for 1 to ", kMaxCases, " cases"));
  }
  if (capacity.sections > kMaxSections) {
    return absl::InvalidArgumentError(
        absl::StrCat("there must be at most ", kMaxSections, " sections"));
  }
  const Capacity room = {first_cases, capacity.readers, capacity.sections,
                         static_cast<uint32_t>(config.levels.size())};
  Storage storage = Map(room);
  if (storage == nullptr) {
    return absl::ResourceExhaustedError(
        absl::StrCat("no memory for a scheduler of ", room.cases, " cases"));
  }
  const Error error =
      Scheduler::Init(config, room, {storage.get(), StorageBytes(room)});
  if (error != Error::kOk) return absl::InternalError(ErrorText(error));
  storage_ = std::move(storage);
  room_ = room;
  most_cases_ = capacity.cases;
  return absl::OkStatus();
}

bool OwningScheduler::MakeRoom() {
  if (size() < room_.cases || room_.cases == most_cases_) return false;
  Capacity room = room_;
  room.cases = std::min(4 * room.cases, most_cases_);
  Storage storage = Map(room);
  if (storage == nullptr ||
      Grow(room.cases, {storage.get(), StorageBytes(room)}) != Error::kOk) {
    return false;
  }
  storage_ = std::move(storage);
  room_ = room;
  return true;
}

OwningScheduler::Storage OwningScheduler::Map(Capacity capacity) {
  const size_t bytes = StorageBytes(capacity);
  void* pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (pages == MAP_FAILED) return {nullptr, Unmap{0}};
  // A long backlog is visited at random, which huge pages make much faster.
  constexpr size_t kLargeBytes = 64 << 20;
  if (bytes >= kLargeBytes) AdviseHugePages(pages, bytes);
  return {static_cast<std::byte*>(pages), Unmap{bytes}};
}

void OwningScheduler::Unmap::operator()(std::byte* storage) const {
  munmap(storage, bytes);
}

}  // namespace alphapoint
