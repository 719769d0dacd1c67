// When each reader's next event is due.

#ifndef ALPHAPOINT_REPLAY_SIM_AGENDA_H_
#define ALPHAPOINT_REPLAY_SIM_AGENDA_H_

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

namespace alphapoint {

// A tournament tree. Among readers due together, the lowest index is first.
class Agenda {
 public:
  static constexpr int64_t kNever = std::numeric_limits<int64_t>::max();

  explicit Agenda(uint32_t readers)
      : leaves_(std::bit_ceil(readers)), nodes_(2 * size_t{leaves_}) {}

  int64_t first_time() const { return nodes_[1].time; }
  uint32_t first_reader() const { return nodes_[1].reader; }

  // The winner so far is carried up, so no step waits for the one before to be
  // stored. It is chosen by masks, since a branch would be guessed wrong half
  // of the time.
  void Set(uint32_t reader, int64_t time) {
    size_t node = leaves_ + reader;
    for (; node > 1; node /= 2) {
      nodes_[node] = {time, reader};
      const Node& rival = nodes_[node ^ 1];
      const auto rival_is_left = static_cast<int64_t>(node & 1);
      const uint32_t loses = rival.time - rival_is_left < time ? ~0U : 0U;
      reader ^= (reader ^ rival.reader) & loses;
      time = std::min(time, rival.time);
    }
    nodes_[1] = {time, reader};
  }

 private:
  struct Node {
    int64_t time = kNever;
    uint32_t reader = 0;
  };

  uint32_t leaves_;
  std::vector<Node> nodes_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_AGENDA_H_
