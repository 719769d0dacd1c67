// Seeded random numbers that are the same with every standard library.

#ifndef ALPHAPOINT_REPLAY_SIM_RANDOM_H_
#define ALPHAPOINT_REPLAY_SIM_RANDOM_H_

#include <cmath>
#include <cstdint>
#include <numbers>
#include <string_view>

namespace alphapoint {

// Each use of a seed draws from a stream of its own, so that changing one
// setting of a generated log leaves the other columns as they were.
enum class Stream : uint64_t {
  kArrivals = 1,
  kTruths,
  kReads,
  kPredictions,
  kStat,
  kDelays,
  kLooks,
  kResampling,
  kRedrawnFlags,
  kMissingTruths,
  kMissingPredictions,
  kAdviceToOpen,
  kAdviceToSwitch,
};

// SplitMix64 (Steele, Lea and Flood, 2014).
class Random {
 public:
  // `key` narrows the stream further, say to one case.
  Random(uint64_t seed, Stream stream, std::string_view key = {})
      : state_(seed) {
    Absorb(static_cast<uint64_t>(stream));
    for (unsigned char byte : key) Absorb(byte);
  }

  uint64_t Bits() {
    uint64_t x = state_ += 0x9E3779B97F4A7C15;
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EB;
    return x ^ (x >> 31);
  }
  // Above 0 and below 1.
  double Uniform() {
    return (static_cast<double>(Bits() >> 12) + 0.5) * 0x1p-52;
  }
  bool Chance(double p) { return Uniform() < p; }
  uint32_t Below(uint32_t n) { return ((Bits() >> 32) * n) >> 32; }
  double Exponential() { return -std::log(Uniform()); }
  double Normal() {
    const double radius = std::sqrt(2 * Exponential());
    return radius * std::cos(2 * std::numbers::pi * Uniform());
  }
  // `truth` with chance `accuracy`, else any other of `classes` alike.
  uint32_t NoisyClass(uint32_t truth, uint32_t classes, double accuracy) {
    const uint32_t other = (truth + 1 + Below(classes - 1)) % classes;
    return Chance(accuracy) ? truth : other;
  }

 private:
  void Absorb(uint64_t value) { state_ = Bits() ^ value; }

  uint64_t state_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_RANDOM_H_
