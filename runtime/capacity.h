// How large a scheduler is, and how many bytes of storage that takes.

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
  uint32_t sections = 0;  // Up to kMaxSections. "No section" needs no room.
  uint32_t levels = 0;    // At least as many as the configuration has.
};

namespace internal {

// Where each part of a scheduler's storage starts. It is in a public header
// only so that StorageBytes can be a constant. core.cc checks the sizes.
struct Layout {
  static constexpr uint64_t kAlignment = 64;
  static constexpr uint64_t kCoreBytes = 1600;
  static constexpr uint64_t kReaderBytes = 40;
  static constexpr uint64_t kQueueBytes = 72;
  static constexpr uint64_t kSlotBytes = 64;
  static constexpr uint64_t kEntryBytes = 16;
  static constexpr uint64_t kAgeRootBytes = 8;
  static constexpr uint64_t kAgeNodeBytes = 16;
  static constexpr uint64_t kBacklogBytes = 32;
  static constexpr uint32_t kSpareEntries = 5;

  // A heap has a node above every three cases, and some entries to spare.
  static constexpr uint64_t Entries(uint64_t cases, uint64_t heaps) {
    return cases + cases / 3 + kSpareEntries * heaps;
  }

  // Each heap wastes part of a page, and has a directory of pages. Pages of
  // about √cases entries keep the sum of the two small.
  constexpr explicit Layout(Capacity size)
      : page_shift(size.cases < 512 ? 4 : std::bit_width(size.cases) / 2),
        directory_length((Entries(size.cases, 1) >> page_shift) + 1),
        lanes(size.sections + 1),
        queue_count(lanes + (size.readers > lanes ? size.readers : lanes)) {
    const uint64_t cases = size.cases;
    const uint64_t count = queue_count;
    const uint64_t levels = size.levels > 0 ? size.levels : 1;
    const uint64_t page_count =
        (Entries(cases, count) >> page_shift) + count + 1;
    pages = slots + cases * kSlotBytes;
    age_nodes = pages + (page_count << page_shift) * kEntryBytes;
    readers = age_nodes + cases * kAgeNodeBytes;
    queues = readers + size.readers * kReaderBytes;
    backlogs = queues + count * kQueueBytes;
    age_roots = backlogs + lanes * levels * kBacklogBytes;
    directories = age_roots + count * levels * kAgeRootBytes;
    places = directories + count * directory_length * sizeof(void*);
    middles = places + cases * sizeof(uint32_t);
    end = middles + 6 * cases * sizeof(float);
  }

  uint32_t page_shift;
  uint32_t directory_length;
  uint32_t lanes;  // One for each section, and one for cases with none.
  uint32_t queue_count;
  uint64_t slots = kCoreBytes;
  uint64_t pages = 0;
  uint64_t age_nodes = 0;
  uint64_t readers = 0;
  uint64_t queues = 0;
  uint64_t backlogs = 0;
  uint64_t age_roots = 0;
  uint64_t directories = 0;
  uint64_t places = 0;
  uint64_t middles = 0;
  uint64_t end = 0;
};

}  // namespace internal

// The bytes that a scheduler needs, at any alignment and under any
// configuration: 129 a case, and a part that grows as (readers + sections)
// times √cases. It touches only as many as its largest backlog uses.
constexpr uint64_t StorageBytes(Capacity capacity) {
  return internal::Layout(capacity).end + internal::Layout::kAlignment - 1;
}

}  // namespace alphapoint

#endif  // ALPHAPOINT_RUNTIME_CAPACITY_H_
