// Indexed heaps that share one pool of pages.
//
// Any one reader may set aside every case, yet storage cannot be cases times
// readers. So each heap is an array cut into pages, which it borrows as it
// grows.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_HEAP_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_HEAP_H_

#include <cstdint>

#include "runtime/types.h"

namespace alphapoint::internal {

// The lowest key goes first, then the lowest handle: the earliest arrival.
struct Entry {
  uint64_t key;  // Below 2^64 - 1.
  CaseHandle handle;
};

// One comparison and no branch: the order of two cases is seldom predictable.
constexpr bool Before(const Entry& a, const Entry& b) {
  return a.key < b.key + (a.handle.bits < b.handle.bits);
}

// Layout reserves enough pages for every way to spread the cases.
class PagePool {
 public:
  PagePool(Entry* pages, uint32_t shift) : pages_(pages), shift_(shift) {}

  uint32_t shift() const { return shift_; }

  Entry* Take() {
    if (free_ == kNone) return pages_ + (fresh_++ << shift_);
    Entry* page = pages_ + free_;
    free_ = page->key;
    return page;
  }
  void Give(Entry* page) {
    page->key = free_;
    free_ = page - pages_;
  }

 private:
  static constexpr uint64_t kNone = ~uint64_t{0};

  Entry* pages_;
  uint32_t shift_;
  uint64_t fresh_ = 0;
  uint64_t free_ = kNone;  // Chained through each free page's first key.
};

// Four children to a node. The root is at index 3, so that siblings share a
// cache line and a page; the last siblings are padded to four.
class Heap {
 public:
  // `places` has each case's index, by slot, and may serve several heaps.
  Heap(PagePool* pool, Entry** directory, uint32_t* places)
      : pool_(pool), pages_(directory), places_(places), shift_(pool->shift()) {
    pages_[0] = pool->Take();
  }

  bool empty() const { return end_ == kRoot; }
  uint32_t size() const { return end_ - kRoot; }
  const Entry& top() const { return pages_[0][kRoot]; }
  const Entry& Find(uint32_t slot) const { return At(places_[slot]); }

  void Push(Entry entry) {
    const uint32_t hole = end_++;
    if (hole % 4 == 0) {
      if (StartsPage(hole)) pages_[hole >> shift_] = pool_->Take();
      Entry* siblings = &At(hole);
      siblings[1] = siblings[2] = siblings[3] = kPadding;
    }
    Raise(hole, entry);
  }

  // Sinks the hole to a leaf and raises the last entry from there, which
  // seldom moves: fewer comparisons than sinking that entry.
  void Remove(uint32_t slot) {
    uint32_t hole = places_[slot];
    const uint32_t end = --end_;
    const Entry last = At(end);
    At(end) = kPadding;
    if (StartsPage(end)) pool_->Give(pages_[end >> shift_]);
    if (hole == end) return;
    Entry* vacant = &At(hole);
    for (uint32_t first = FirstChild(hole); first < end;
         first = FirstChild(hole)) {
      Entry* children = &At(first);
      if (const uint32_t below = FirstChild(first); below + 12 < end) {
        for (uint32_t i = 0; i < 16; i += 4) __builtin_prefetch(&At(below + i));
      }
      const uint32_t left = Before(children[1], children[0]);
      const uint32_t right = 2 + Before(children[3], children[2]);
      const uint32_t take_right = Before(children[right], children[left]);
      const uint32_t best = left + (-take_right & (right - left));
      *vacant = children[best];
      places_[vacant->handle.slot()] = hole;
      vacant = children + best;
      hole = first + best;
    }
    Raise(hole, last);
  }

  // Whether order and places hold, and `belongs` is true of every entry.
  template <typename Predicate>
  bool IsConsistent(Predicate belongs) const {
    for (uint32_t i = kRoot; i < end_; ++i) {
      if (!belongs(At(i)) || places_[At(i).handle.slot()] != i) return false;
      if (i > kRoot && Before(At(i), At(Parent(i)))) return false;
    }
    return true;
  }

 private:
  static constexpr uint32_t kRoot = 3;
  static constexpr Entry kPadding = {~uint64_t{1}, {~uint64_t{0}}};

  static uint32_t FirstChild(uint32_t i) { return 4 * (i - 2); }
  static uint32_t Parent(uint32_t i) { return i / 4 + 2; }
  uint32_t InPage(uint32_t i) const { return i & ((1U << shift_) - 1); }
  bool StartsPage(uint32_t i) const { return InPage(i) == 0; }
  Entry& At(uint32_t i) const { return pages_[i >> shift_][InPage(i)]; }

  void Raise(uint32_t hole, Entry entry) {
    for (; hole > kRoot && Before(entry, At(Parent(hole)));
         hole = Parent(hole)) {
      Put(hole, At(Parent(hole)));
    }
    Put(hole, entry);
  }
  void Put(uint32_t i, Entry entry) {
    At(i) = entry;
    places_[entry.handle.slot()] = i;
  }

  PagePool* pool_;
  Entry** pages_;
  uint32_t* places_;
  const uint32_t shift_;
  uint32_t end_ = kRoot;
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_HEAP_H_
