// When each reader's next event is due.

#ifndef ALPHAPOINT_REPLAY_SIM_AGENDA_H_
#define ALPHAPOINT_REPLAY_SIM_AGENDA_H_

#include <bit>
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

  void Set(uint32_t reader, int64_t time) {
    uint32_t node = leaves_ + reader;
    nodes_[node] = {time, reader};
    for (node /= 2; node > 0; node /= 2) {
      const Node* pair = &nodes_[2 * size_t{node}];
      nodes_[node] = pair[pair[1].time < pair[0].time];
    }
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
