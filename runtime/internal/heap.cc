#include "runtime/internal/heap.h"

namespace alphapoint::internal {

// Puts `entry` at `leaf`, and plays each round above it again.
inline void Heap::Replay(size_t leaf, Entry entry) {
  places_[entry.handle.slot()] = leaf;
  // Copies, which the compiler need not load again after each store.
  Entry* const* const pages = pages_;
  const size_t shift = shift_;
  const size_t mask = mask_;
  for (size_t i = leaf; i > kRoot; i = Parent(i)) {
    Entry* const page = pages[i >> shift];
    const size_t own = i & mask;
    page[own] = entry;
    entry = Better(Better(entry, page[own ^ 1]),
                   Better(page[own ^ 2], page[own ^ 3]));
  }
  first_page_[kRoot] = entry;
}

void Heap::Grow(Entry entry) {
  if (end_ % 4 == 0) {
    // The first leaf moves down, to start a new set of siblings.
    if ((end_ & mask_) == 0) pages_[end_ >> shift_] = pool_->Take();
    Entry* siblings = &At(end_);
    Put(end_, siblings[0], At(Parent(end_)));
    siblings[2] = siblings[3] = kNoEntry;
    ++end_;
  }
  const size_t leaf = end_++;
  Put(leaf, At(leaf), entry);
  for (size_t i = Parent(leaf); i >= kRoot && Before(entry, At(i));
       i = Parent(i)) {
    At(i) = entry;
  }
}

// The worse of the last two leaves fills the hole. It has won no round, so
// nothing above it changes when it goes.
void Heap::Shrink(size_t hole) {
  const size_t last = --end_;
  if (last == kRoot) {
    first_page_[kRoot] = kNoEntry;
    return;
  }
  Entry* const two = &At(last) - 1;
  const bool among_them = hole >= last - 1;
  const size_t stays = among_them ? last - hole : Before(two[1], two[0]);
  const Entry kept = two[stays];
  const Entry moved = two[among_them ? stays : 1 - stays];
  size_t place = last - 1;
  two[1] = kNoEntry;
  Put(place, two[0], kept);
  if (place % 4 == 0) {
    // An only child takes the place of its parent.
    if ((place & mask_) == 0) pool_->Give(two);
    end_ = place;
    place = Parent(place);
    places_[kept.handle.slot()] = place;
  }
  Replay(among_them ? place : hole, moved);
}

void Heap::CopyFrom(const Heap& other) {
  for (size_t i = other.begin_; i < other.end_; ++i) {
    if (other.HoldsCase(i)) Push(other.At(i));
  }
}

bool Heap::IsBestOfChildren(size_t i) const {
  const Entry* four = &At(4 * (i - 2));
  const Entry best = Better(Better(four[0], four[1]), Better(four[2], four[3]));
  return At(i).key == best.key && At(i).handle == best.handle;
}

}  // namespace alphapoint::internal
