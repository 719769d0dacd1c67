// A set of small numbers that gives its least in constant time.

#ifndef ALPHAPOINT_REPLAY_SIM_SMALL_SET_H_
#define ALPHAPOINT_REPLAY_SIM_SMALL_SET_H_

#include <array>
#include <bit>
#include <cstdint>

namespace alphapoint {

class SmallSet {
 public:
  static constexpr uint32_t kLimit = 64 * 64;  // Members are below this.

  bool empty() const { return used_words_ == 0; }

  // Of a set that is not empty.
  uint32_t first() const {
    const uint32_t word = std::countr_zero(used_words_);
    return word * 64 + std::countr_zero(words_[word]);
  }

  // The least member from `from` up, or kLimit.
  uint32_t FirstFrom(uint32_t from) const {
    if (from >= kLimit) return kLimit;
    if (const uint64_t rest = words_[from / 64] >> from % 64) {
      return from + std::countr_zero(rest);
    }
    const uint64_t later = used_words_ & (~uint64_t{1} << from / 64);
    if (later == 0) return kLimit;
    const uint32_t word = std::countr_zero(later);
    return word * 64 + std::countr_zero(words_[word]);
  }

  void Add(uint32_t member) {
    words_[member / 64] |= uint64_t{1} << member % 64;
    used_words_ |= uint64_t{1} << member / 64;
  }

  void Remove(uint32_t member) {
    const uint64_t rest = words_[member / 64] &= ~(uint64_t{1} << member % 64);
    used_words_ &= ~(uint64_t{rest == 0} << member / 64);
  }

 private:
  uint64_t used_words_ = 0;
  std::array<uint64_t, 64> words_ = {};
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_SMALL_SET_H_
