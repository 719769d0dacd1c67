// A priority queue from which any case can be removed, and the pool of pages
// that all such queues share.
//
// It is a heap in the form of a tournament. The cases are its leaves, and each
// node above holds a copy of the best of its four children. A change to one
// leaf is played again up to the root. That path is known from the start, so
// the processor has nothing to guess and nothing to wait for, as it has when an
// entry sinks through an ordinary heap.
//
// Any one reader may set aside every case, yet storage cannot be cases times
// readers. So each heap is an array cut into pages, which it borrows as it
// grows.

#ifndef ALPHAPOINT_RUNTIME_INTERNAL_HEAP_H_
#define ALPHAPOINT_RUNTIME_INTERNAL_HEAP_H_

#include <cstddef>
#include <cstdint>
#include <utility>

#include "runtime/types.h"

namespace alphapoint::internal {

// The lowest key goes first, then the lowest handle: the earliest arrival.
struct Entry {
  uint64_t key;  // Below 2^64 - 1.
  CaseHandle handle;
};

// Stands for no case, and comes after every other entry.
inline constexpr Entry kNoEntry = {~uint64_t{1}, {~uint64_t{0}}};
constexpr bool IsNone(const Entry& entry) { return entry.key == kNoEntry.key; }

// These two have no branch, since the order of two cases is seldom predictable.
#ifdef __SIZEOF_INT128__
constexpr __uint128_t AsNumber(const Entry& entry) {
  return __uint128_t{entry.key} << 64 | entry.handle.bits;
}
constexpr bool Before(const Entry& a, const Entry& b) {
  return AsNumber(a) < AsNumber(b);
}
constexpr Entry Better(Entry a, Entry b) {
  const __uint128_t least = Before(b, a) ? AsNumber(b) : AsNumber(a);
  return {static_cast<uint64_t>(least >> 64), {static_cast<uint64_t>(least)}};
}
#else
constexpr bool Before(const Entry& a, const Entry& b) {
  return a.key < b.key + (a.handle.bits < b.handle.bits);
}
constexpr Entry Better(Entry a, Entry b) { return Before(b, a) ? b : a; }
#endif

// Layout reserves enough pages for every way to spread the cases.
class PagePool {
 public:
  PagePool(Entry* pages, uint32_t shift) : pages_(pages), shift_(shift) {}

  // A page has 2^shift entries.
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

// The root's index puts each four siblings on one cache line. The last siblings
// are two or more, padded to four with kNoEntry.
//
// An entry that comes in ahead of all others stays in front of the root, out of
// the tournament, so that taking it out again costs nothing.
class Heap {
 public:
  static constexpr uint32_t kRoot = 3;

  // `places` has each case's index, by slot, and may serve several heaps.
  Heap(PagePool* pool, Entry** directory, uint32_t* places)
      : pool_(pool),
        pages_(directory),
        places_(places),
        first_page_(pool->Take()),
        shift_(pool->shift()),
        mask_((1U << shift_) - 1) {
    pages_[0] = first_page_;
    first_page_[kRoot] = kNoEntry;
  }

  bool empty() const { return begin_ == end_; }
  uint32_t size() const { return end_ - FirstLeaf() + (kRoot - begin_); }
  // kNoEntry in an empty heap.
  const Entry& top() const { return first_page_[begin_]; }
  uint64_t KeyOf(uint32_t slot) const { return At(places_[slot]).key; }

  // A long heap does not fit in the processor's nearest caches. This asks for
  // what will be needed of the best case in each of its quarters. `records`
  // is the caller's own array, by slot.
  // It must be inlined: GCC drops a call that only prefetches.
  template <typename Record>
  [[gnu::always_inline]] void FetchAhead(const Record* records) const {
    if (end_ <= 4096) return;
    for (uint32_t i = kRoot + 1; i <= kRoot + 4; ++i) {
      const uint32_t slot = first_page_[i].handle.slot();
      __builtin_prefetch(&records[slot]);
      size_t node = places_[slot];
      for (int round = 0; round < 3; ++round, node = Parent(node)) {
        __builtin_prefetch(&At(node));
      }
    }
  }

  void Push(Entry entry) {
    if (Before(entry, top())) {
      const Entry displaced = top();
      Put(kFront, first_page_[kFront], entry);
      if (std::exchange(begin_, kFront) == kRoot) return;
      entry = displaced;
    }
    Grow(entry);
  }

  void Remove(uint32_t slot) {
    const uint32_t hole = places_[slot];
    if (hole != kFront) return Shrink(hole);
    begin_ = kRoot;
  }

  // Fills an empty heap.
  void CopyFrom(const Heap& other);

  // Whether order and places hold, and `belongs` is true of every case's entry.
  template <typename Predicate>
  bool IsConsistent(Predicate belongs) const {
    for (uint32_t i = begin_; i < end_; ++i) {
      if (i > begin_ && Before(At(i), At(Parent(i)))) return false;
      const bool sound =
          HoldsCase(i) ? belongs(At(i)) && places_[At(i).handle.slot()] == i
                       : IsBestOfChildren(i);
      if (!sound) return false;
    }
    return true;
  }

 private:
  static constexpr uint32_t kFront = kRoot - 1;  // And the root's Parent.

  static size_t Parent(size_t i) { return i / 4 + 2; }
  size_t FirstLeaf() const { return Parent(end_ - 1) + 1; }
  bool HoldsCase(size_t i) const { return i == kFront || i >= FirstLeaf(); }
  Entry& At(size_t i) const { return pages_[i >> shift_][i & mask_]; }
  bool IsBestOfChildren(size_t i) const;

  // `place` is At(i).
  void Put(size_t i, Entry& place, Entry entry) {
    place = entry;
    places_[entry.handle.slot()] = i;
  }

  void Grow(Entry entry);
  void Shrink(size_t hole);
  void Replay(size_t leaf, Entry entry);

  PagePool* const pool_;
  Entry** const pages_;
  uint32_t* const places_;
  Entry* const first_page_;
  const uint32_t shift_;
  const uint32_t mask_;
  uint32_t begin_ = kRoot;
  uint32_t end_ = kRoot;
};

}  // namespace alphapoint::internal

#endif  // ALPHAPOINT_RUNTIME_INTERNAL_HEAP_H_
