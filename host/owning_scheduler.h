// A scheduler that allocates its own storage.

#ifndef ALPHAPOINT_HOST_OWNING_SCHEDULER_H_
#define ALPHAPOINT_HOST_OWNING_SCHEDULER_H_

#include <cstddef>
#include <cstdint>
#include <memory>

#include "absl/status/status.h"
#include "runtime/scheduler.h"

namespace alphapoint {

// Both ways to start it set `capacity.levels` from the configuration, and leave
// the scheduler as it was on an error.
class OwningScheduler : public Scheduler {
 public:
  // Reserves all the storage now. It is left untouched, so a generous capacity
  // costs address space and no memory.
  absl::Status Init(const Config& config, Capacity capacity);

  // Starts small. Arrive then moves the list to larger storage whenever it is
  // full, so the address space follows the largest backlog.
  absl::Status InitGrowing(const Config& config, Capacity capacity);

  // As Scheduler::Arrive, which cannot grow. It is kFull also where there is no
  // memory to grow into.
  Result<CaseHandle> Arrive(Micros now, const Case& arrival) {
    const Result<CaseHandle> handle = Scheduler::Arrive(now, arrival);
    return handle.error() == Error::kFull && MakeRoom()
               ? Scheduler::Arrive(now, arrival)
               : handle;
  }

 private:
  struct Unmap {
    void operator()(std::byte* storage) const;
    size_t bytes;
  };
  using Storage = std::unique_ptr<std::byte, Unmap>;

  // Null where there is no memory.
  static Storage Map(Capacity capacity);

  absl::Status Start(const Config& config, Capacity capacity,
                     uint32_t first_cases);
  bool MakeRoom();

  Storage storage_{nullptr, Unmap{0}};
  Capacity room_;  // What `storage_` holds.
  uint32_t most_cases_ = 0;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_HOST_OWNING_SCHEDULER_H_
