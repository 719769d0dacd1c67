// A scheduler that allocates its own storage, once.

#ifndef ALPHAPOINT_HOST_OWNING_SCHEDULER_H_
#define ALPHAPOINT_HOST_OWNING_SCHEDULER_H_

#include <cstddef>
#include <memory>

#include "absl/status/status.h"
#include "runtime/scheduler.h"

namespace alphapoint {

class OwningScheduler : public Scheduler {
 public:
  // The storage is left untouched, so a generous capacity costs address space
  // and no memory. An error leaves the scheduler as it was.
  absl::Status Init(const Config& config, Capacity capacity);

 private:
  struct Unmap {
    void operator()(std::byte* storage) const;
    size_t bytes;
  };
  std::unique_ptr<std::byte, Unmap> storage_{nullptr, Unmap{0}};
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_HOST_OWNING_SCHEDULER_H_
