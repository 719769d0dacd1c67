// Turns arbitrary bytes into a configuration and the arguments of events. Most
// are valid and from a few values, so that ties are common. Past the end of the
// bytes, every draw is 0.

#ifndef ALPHAPOINT_TESTS_RUNTIME_SCRIPT_H_
#define ALPHAPOINT_TESTS_RUNTIME_SCRIPT_H_

#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include "runtime/config.h"
#include "runtime/events.h"

namespace alphapoint {

class Script {
 public:
  explicit Script(std::span<const uint8_t> bytes) : bytes_(bytes) {}

  bool done() const { return bytes_.empty(); }

  // From 0 to `count` - 1, and at most 255.
  uint32_t Below(size_t count);
  bool OneIn(uint32_t count) { return Below(count) == count - 1; }
  template <typename T>
  T OneOf(std::initializer_list<T> values) {
    return values.begin()[Below(values.size())];
  }

  // Always valid. The first byte is the policy. It also settles how many
  // sections and levels later draws use, and whether they have fixed ranks.
  Config DrawConfig();
  uint32_t sections() const { return sections_; }
  SectionSet DrawSections();

  // Each of these is now and then invalid.
  double DrawChance();
  Micros DrawTime(Micros now);
  Order DrawOrder();
  Finding DrawFinding(size_t classes);
  // Their chances last until the next draw of either.
  Prediction DrawPrediction(size_t classes);
  Case DrawCase(size_t classes, Micros now);

 private:
  void DrawLevels(Config& config);
  uint32_t DrawSection();
  Prediction DrawChances(size_t classes);

  std::span<const uint8_t> bytes_;
  std::vector<double> chances_;
  uint32_t sections_ = 0;
  uint32_t levels_ = 0;
  uint32_t ranked_in_16_ = 0;  // How many predictions of 16 have a fixed rank.
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_RUNTIME_SCRIPT_H_
