// What a scheduler is told once, at the start. docs/policies.md has the model.

#ifndef ALPHAPOINT_RUNTIME_CONFIG_H_
#define ALPHAPOINT_RUNTIME_CONFIG_H_

#include <cstddef>
#include <cstdint>
#include <initializer_list>

#include "runtime/types.h"

namespace alphapoint {

inline constexpr size_t kMaxClasses = 8;
inline constexpr size_t kMaxLooks = 4;
inline constexpr size_t kMaxKnots = 32;
inline constexpr size_t kMaxLevels = 8;

// Up to N items in place. An item past N is not stored but is remembered as an
// overflow, which makes the Config that holds the list invalid.
template <typename T, size_t N>
class FixedList {
 public:
  constexpr FixedList() = default;
  constexpr FixedList(std::initializer_list<T> items) {
    for (const T& item : items) push_back(item);
  }

  constexpr void push_back(const T& item) {
    overflowed_ |= size_ == N;
    if (!overflowed_) items_[size_++] = item;
  }
  constexpr bool overflowed() const { return overflowed_; }
  constexpr bool empty() const { return size_ == 0; }
  constexpr size_t size() const { return size_; }
  constexpr T& operator[](size_t i) { return items_[i]; }
  constexpr const T& operator[](size_t i) const { return items_[i]; }
  constexpr const T& back() const { return items_[size_ - 1]; }
  constexpr const T* begin() const { return items_; }
  constexpr const T* end() const { return items_ + size_; }

 private:
  T items_[N] = {};
  uint32_t size_ = 0;
  bool overflowed_ = false;
};

enum class Policy : uint8_t {
  kFifo,
  kPriority,
  kPreemptive,
  kHybrid,
  kBeta,
  kWsrpt,
  kGittins,
  kInterrupt,
};

// As on the command line. Policies are numbered from 0 without gaps, and a
// number past the last gives nullptr.
const char* PolicyName(Policy policy);

struct UrgencyClass {
  double weight = 1;      // The cost of a minute of turnaround.
  double prevalence = 0;  // The classes' shares sum to 1.
};

// What the order says of a case before anybody looks, such as "emergency".
struct Level {
  // A floor: a case weighs at least this much, whatever its class.
  double weight = 1;
  // A case older than this is late, and competes at twice the weight.
  Micros target = kMaxTime;
};

// A point of the map from a score to a probability.
struct Knot {
  double score = 0;
  double probability = 0;
};

struct Config {
  Policy policy = Policy::kBeta;

  // Two or more, by falling weight. "Urgent" is class 0.
  FixedList<UrgencyClass, kMaxClasses> classes = {{20, 0.1}, {1, 0.9}};

  // The rising shares of a read at which the reader looks.
  FixedList<double, kMaxLooks> alphas = {0.4};

  // The chance that a look names the true class.
  double look_accuracy = 1;

  // The classifier's rates, which turn a flag into a probability.
  double sensitivity = 0.9;
  double specificity = 0.9;

  // The score, before calibration, from which a case counts as flagged.
  double flag_threshold = 0.5;

  // Maps a score to a probability: linear between knots and flat outside them.
  // Empty takes a score as the probability.
  FixedList<Knot, kMaxKnots> calibration;

  // About how many finished reads the scheduler remembers when it corrects the
  // classifier by their truths. 0 is off.
  double learn_memory = 0;

  // For a case that does not bring its own.
  Micros expected_read = Micros::Minutes(10);

  // Work left takes this many times as long once its case has been set aside.
  double resume_factor = 1;

  // A case older than this goes first.
  Micros max_wait = kMaxTime;

  // The highest first. Capacity::levels must make room for them.
  FixedList<Level, kMaxLevels> levels;

  // Keeps the cases in `fifo`'s order as well, which NextAsFifo needs.
  bool keep_fifo_order = false;

  // Keeps a set-aside with its reader under `interrupt` too, as it is under
  // every other policy.
  bool own_set_asides = false;
};

// What is wrong with `config`, in English with static lifetime, or nullptr.
const char* ConfigProblem(const Config& config);

// The paper's threshold, at the first look of a valid `config`.
double Beta(const Config& config);

// The chance that a flagged or an unflagged case is urgent, by Bayes' rule.
double FlagProbability(const Config& config, bool flagged);

}  // namespace alphapoint

#endif  // ALPHAPOINT_RUNTIME_CONFIG_H_
