// The runtime's vocabulary: time, handles and errors.

#ifndef ALPHAPOINT_RUNTIME_TYPES_H_
#define ALPHAPOINT_RUNTIME_TYPES_H_

#include <compare>
#include <cstdint>

namespace alphapoint {

// An instant on any clock that never steps back, or a duration.
struct Micros {
  int64_t count = 0;

  // `minutes` is a number, of at most kMaxTime.
  static constexpr Micros Minutes(double minutes) {
    return {static_cast<int64_t>(minutes * 6e7 + (minutes < 0 ? -0.5 : 0.5))};
  }
  constexpr double minutes() const { return static_cast<double>(count) / 6e7; }

  // NOLINTNEXTLINE(modernize-use-nullptr): it mistakes the implied "< 0".
  friend constexpr auto operator<=>(Micros, Micros) = default;
  friend constexpr Micros operator+(Micros a, Micros b) {
    return {a.count + b.count};
  }
  friend constexpr Micros operator-(Micros a, Micros b) {
    return {a.count - b.count};
  }
};

// Times and durations further than this from zero are refused: 73,000 years.
inline constexpr Micros kMaxTime{int64_t{1} << 61};

// Readers count from 0.
using ReaderId = uint32_t;

// Names one case from its arrival until it is finished or cancelled. No handle
// is issued twice. A default handle names no case and converts to false.
struct CaseHandle {
  static constexpr int kSlotBits = 28;

  // The low bits are the slot, and the rest are the serial number.
  uint64_t bits = 0;

  // Counts the admitted cases since Init, from 1.
  constexpr uint64_t serial() const { return bits >> kSlotBits; }

  // Below the capacity and unique among live cases, so a host can keep what it
  // knows of each case in a plain array.
  constexpr uint32_t slot() const { return bits & ((1U << kSlotBits) - 1); }
  constexpr explicit operator bool() const { return bits != 0; }
  friend constexpr bool operator==(CaseHandle, CaseHandle) = default;
};

// An event that returns anything but kOk has changed nothing.
enum class [[nodiscard]] Error : uint8_t{
    kOk,
    kBadConfig,      // ConfigProblem says why; or Init has not succeeded.
    kBadStorage,     // Too few bytes, or a capacity out of range.
    kFull,           // The case was not admitted: keep it and offer it again.
    kStaleHandle,    // Finished, cancelled or never issued.
    kUnknownReader,  // Not below the capacity.
    kOutOfTurn,      // The reader or the case is in no state for this event.
    kTimeWentBackwards,
    kNotANumber,
    kOutOfRange,  // A probability, class, duration or time.
};

// A short phrase in English, with static lifetime.
const char* ErrorText(Error error);

// A value or an error. After an error the value is a default one: no case.
template <typename T>
class [[nodiscard]] Result {
 public:
  constexpr Result(const T& value) : value_(value) {}
  constexpr Result(Error error) : error_(error) {}

  constexpr bool ok() const { return error_ == Error::kOk; }
  constexpr Error error() const { return error_; }
  constexpr const T& operator*() const { return value_; }
  constexpr const T* operator->() const { return &value_; }

 private:
  T value_{};
  Error error_ = Error::kOk;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_RUNTIME_TYPES_H_
