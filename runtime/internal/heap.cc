#include "runtime/internal/heap.h"

#include <algorithm>

namespace alphapoint::internal {

namespace {

// Each level of a heap has to wait for this, so it is written to give its
// answer soon: it has no branch, and no load that depends on a comparison.
inline size_t BestOfFour(const Entry* four) {
  const auto better = [](Entry a, Entry b, uint64_t& takes_b) {
    takes_b = -uint64_t{Before(b, a)};
    return Entry{a.key ^ ((a.key ^ b.key) & takes_b),
                 {a.handle.bits ^ ((a.handle.bits ^ b.handle.bits) & takes_b)}};
  };
  uint64_t second = 0;
  uint64_t fourth = 0;
  const Entry left = better(four[0], four[1], second);
  const Entry right = better(four[2], four[3], fourth);
  const uint64_t takes_right = -uint64_t{Before(right, left)};
  return (second & 1) ^ (((second & 1) ^ (2 - fourth)) & takes_right);
}

}  // namespace

inline void Heap::Raise(size_t hole, Entry* vacant, Entry entry) {
  for (; hole > kRoot; hole = Parent(hole)) {
    Entry* parent = &At(Parent(hole));
    if (!Before(entry, *parent)) break;
    places_[parent->handle.slot()] = hole;
    *vacant = *parent;
    vacant = parent;
  }
  *vacant = entry;
  places_[entry.handle.slot()] = hole;
}

void Heap::Grow(Entry entry) {
  const size_t hole = end_++;
  if (InPage(hole) == 0) pages_[hole >> shift_] = pool_->Take();
  Entry* vacant = &At(hole);
  if (hole % 4 == 0) std::fill_n(vacant + 1, 3, kNoEntry);
  Raise(hole, vacant, entry);
}

// Sinks the hole to a leaf, and raises `last` from there. It seldom has far to
// go, so this takes fewer comparisons than sinking `last` would.
template <bool kLong>
void Heap::Refill(size_t hole, Entry last) {
  // Copies, which the compiler need not load again after each store.
  uint32_t* const places = places_;
  const size_t end = end_;
  Entry* vacant = &At(hole);
  size_t first = FirstChild(hole);
  Entry* children = first < end ? &At(first) : nullptr;
  while (first < end) {
    // The page of the next level is found while this level is compared.
    const size_t below = FirstChild(first);
    Entry* const cousins = &At(below < end ? below : 0);
    if (kLong) {
      for (int i = 0; i < 16; i += 4) __builtin_prefetch(cousins + i);
    }
    const size_t best = BestOfFour(children);
    places[children[best].handle.slot()] = hole;
    *vacant = children[best];
    vacant = children + best;
    hole = first + best;
    first = below + 4 * best;
    children = cousins + 4 * best;
  }
  Raise(hole, vacant, last);
}

void Heap::Shrink(size_t hole) {
  const size_t end = --end_;
  const Entry last = std::exchange(At(end), kNoEntry);
  if (InPage(end) == 0) pool_->Give(pages_[end >> shift_]);
  if (hole == end) return;
  IsLong() ? Refill<true>(hole, last) : Refill<false>(hole, last);
}

}  // namespace alphapoint::internal
