// How large a scheduler is.

#ifndef ALPHAPOINT_RUNTIME_CAPACITY_H_
#define ALPHAPOINT_RUNTIME_CAPACITY_H_

#include <bit>
#include <cstddef>
#include <cstdint>

#include "runtime/types.h"

namespace alphapoint {

inline constexpr uint32_t kMaxCases = (1U << CaseHandle::kSlotBits) - 1;
inline constexpr uint32_t kMaxReaders = 4096;

struct Capacity {
  uint32_t cases = 0;  // Unfinished at one time: waiting, in hand or set aside.
  uint32_t readers = 1;
};

namespace internal {

// Offsets of the parts of a scheduler's storage. Core checks the sizes.
struct Layout {
  static constexpr uint64_t kAlignment = 64;
  static constexpr uint64_t kCoreBytes = 1344;
  static constexpr uint64_t kReaderBytes = 120;
  static constexpr uint64_t kSlotBytes = 64;
  static constexpr uint64_t kEntryBytes = 16;
  static constexpr uint32_t kRootIndex = 11;

  // Pages of about √cases entries balance the heaps' part-filled pages against
  // their directories.
  constexpr explicit Layout(Capacity size)
      : page_shift(size.cases < 512 ? 4 : std::bit_width(size.cases) / 2),
        directory_length(((size.cases + kRootIndex) >> page_shift) + 1) {
    const uint64_t cases = size.cases;
    const uint64_t queues = uint64_t{size.readers} + 1;
    const uint64_t page_count =
        2 * (((cases + kRootIndex * queues) >> page_shift) + queues) + 1;
    pages = slots + cases * kSlotBytes;
    readers = pages + (page_count << page_shift) * kEntryBytes;
    directories = readers + size.readers * kReaderBytes;
    places = directories + 2 * queues * directory_length * sizeof(void*);
    middles = places + 2 * cases * sizeof(uint32_t);
    end = middles + 6 * cases * sizeof(float);
  }

  uint32_t page_shift;
  uint32_t directory_length;
  uint64_t slots = kCoreBytes;
  uint64_t pages = 0;
  uint64_t readers = 0;
  uint64_t directories = 0;
  uint64_t places = 0;
  uint64_t middles = 0;
  uint64_t end = 0;
};

}  // namespace internal

// The bytes that a scheduler needs, at any alignment and under any
// configuration: 128 a case, and a part that grows as readers times √cases. It
// touches only as many as its largest backlog uses.
constexpr uint64_t StorageBytes(Capacity capacity) {
  return internal::Layout(capacity).end + internal::Layout::kAlignment - 1;
}

}  // namespace alphapoint

#endif  // ALPHAPOINT_RUNTIME_CAPACITY_H_
