#include "runtime/internal/heap.h"

#include <algorithm>

namespace alphapoint::internal {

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

// Sinks the hole to a leaf and raises the last entry from there, which seldom
// moves: fewer comparisons than sinking that entry.
void Heap::Shrink(size_t hole) {
  Entry* vacant = &At(hole);
  const size_t end = --end_;
  const Entry last = std::exchange(At(end), kNoEntry);
  if (InPage(end) == 0) pool_->Give(pages_[end >> shift_]);
  if (hole == end) return;

  size_t first = FirstChild(hole);
  Entry* children = first < end ? &At(first) : nullptr;
  while (first < end) {
    // The next level is on its way while this one is compared.
    const size_t below = FirstChild(first);
    Entry* cousins = below < end ? &At(below) : first_page_;
    for (int i = 0; i < 16; i += 4) __builtin_prefetch(cousins + i);
    const size_t left = Before(children[1], children[0]);
    const size_t right = 2 + Before(children[3], children[2]);
    const size_t take_right = Before(children[right], children[left]);
    const size_t best = left + (-take_right & (right - left));
    places_[children[best].handle.slot()] = hole;
    *vacant = children[best];
    vacant = children + best;
    hole = first + best;
    first = below + 4 * best;
    children = cousins + 4 * best;
  }
  Raise(hole, vacant, last);
}

}  // namespace alphapoint::internal
