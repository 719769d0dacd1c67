// Where cases are while nobody is reading them.
//
// Unopened cases have a queue for each section. Set-asides have a queue for
// each reader, or for each section where any reader may resume them. A reader
// chooses from two shelves: the queues of unopened cases that are open to them,
// and those of the set-asides.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_QUEUE_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_QUEUE_H_

#include <bit>
#include <cstdint>

#include "runtime/events.h"
#include "runtime/internal/age_order.h"
#include "runtime/internal/heap.h"

namespace alphapoint::internal {

// A heap's keys put STAT first, then the highest rank. They rely on the bits of
// a double that is not negative rising with its value.
inline constexpr uint64_t kNotStat = uint64_t{1} << 63;
inline constexpr uint64_t kInfinityBits = uint64_t{0x7FF} << 52;

constexpr uint64_t RankKey(bool stat, double rank) {
  return (stat ? 0 : kNotStat) + kInfinityBits - std::bit_cast<uint64_t>(rank);
}
constexpr bool IsStat(const Entry& entry) { return entry.key < kNotStat; }
constexpr double KeyRank(uint64_t key) {
  return std::bit_cast<double>(kInfinityBits - (key & ~kNotStat));
}

// The lane of the lowest section in `sections`, which has one. On a 32-bit
// processor, counting in 64 bits would call the compiler's library.
inline uint32_t FirstLane(uint64_t sections) {
  if constexpr (sizeof(void*) == 8) return LaneOf(std::countr_zero(sections));
  const auto low = static_cast<uint32_t>(sections);
  const auto high = static_cast<uint32_t>(sections >> 32);
  return LaneOf(low != 0 ? std::countr_zero(low) : 32 + std::countr_zero(high));
}

struct Queue {
  bool empty() const { return by_rank.empty(); }

  Heap by_rank;
  AgeRoot* by_age;  // One for each level. Kept only where a rule needs them.
  // For a queue of unopened cases, the readers on duty who read its section.
  // Kept only for the cost of resuming.
  uint32_t readers;
};

// Some of a row of queues, which is indexed by lane.
struct Shelf {
  // `sections` names only queues that have a case, but for the first.
  bool empty() const {
    return sections.named == 0 && (!sections.none || row->empty());
  }

  template <typename Visit>
  void ForEach(Visit visit) const {
    if (sections.none) visit(row[0]);
    for (uint64_t rest = sections.named; rest != 0; rest &= rest - 1) {
      visit(row[FirstLane(rest)]);
    }
  }

  // The entry of the best case, or kNoEntry.
  Entry Top() const {
    Entry top = sections.none ? row->by_rank.top() : kNoEntry;
    for (uint64_t rest = sections.named; rest != 0; rest &= rest - 1) {
      const Entry& other = row[FirstLane(rest)].by_rank.top();
      if (Before(other, top)) top = other;
    }
    return top;
  }

  const Queue* row;
  SectionSet sections;
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_QUEUE_H_
