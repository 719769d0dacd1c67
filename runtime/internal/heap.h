// Indexed heaps that share one pool of pages.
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

// This has no branch, since the order of two cases is seldom predictable.
constexpr bool Before(const Entry& a, const Entry& b) {
#ifdef __SIZEOF_INT128__
  return (__uint128_t{a.key} << 64 | a.handle.bits) <
         (__uint128_t{b.key} << 64 | b.handle.bits);
#else
  return a.key < b.key + (a.handle.bits < b.handle.bits);
#endif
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

// Four children to a node. The root's index puts siblings on one cache line and
// cousins on one page; the last siblings are padded to four. An entry that
// comes in ahead of all others stays in front of the root, so that taking it
// out again costs nothing.
class Heap {
 public:
  static constexpr uint32_t kRoot = 11;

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
  uint32_t size() const { return end_ - begin_; }
  // kNoEntry in an empty heap.
  const Entry& top() const { return first_page_[begin_]; }
  // Too long for its cases to stay in the processor's nearest caches.
  bool IsLong() const { return end_ > 4096; }
  // The four that may follow the root, in a long heap.
  const Entry* runners_up() const { return first_page_ + kRoot + 1; }

  void Push(Entry entry) {
    if (Before(entry, top())) {
      const Entry displaced = top();
      first_page_[kFront] = entry;
      places_[entry.handle.slot()] = kFront;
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

  // Fills an empty heap. The entries come in heap order, so none has to move.
  void CopyFrom(const Heap& other) {
    for (uint32_t i = other.begin_; i < other.end_; ++i) Push(other.At(i));
  }

  // Whether order and places hold, and `belongs` is true of every entry.
  template <typename Predicate>
  bool IsConsistent(Predicate belongs) const {
    for (uint32_t i = begin_; i < end_; ++i) {
      if (!belongs(At(i)) || places_[At(i).handle.slot()] != i) return false;
      if (i > begin_ && Before(At(i), At(Parent(i)))) return false;
    }
    return true;
  }

 private:
  static constexpr uint32_t kFront = kRoot - 1;  // And the root's Parent.

  static size_t FirstChild(size_t i) { return 4 * (i - 8); }
  static size_t Parent(size_t i) { return i / 4 + 8; }
  size_t InPage(size_t i) const { return i & mask_; }
  Entry& At(size_t i) const { return pages_[i >> shift_][InPage(i)]; }

  void Grow(Entry entry);
  void Shrink(size_t hole);
  template <bool kLong>
  void Refill(size_t hole, Entry last);
  void Raise(size_t hole, Entry* vacant, Entry entry);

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
