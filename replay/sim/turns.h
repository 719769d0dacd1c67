// Recorded turns: each read in a log, taken as a place in its reader's day that
// any case of the same section could have filled. docs/readers.md has the
// rules.
//
// A turn is named by the case that filled it in the log, so the log's own
// columns describe it, and only the order of each reader's turns is stored.

#ifndef ALPHAPOINT_REPLAY_SIM_TURNS_H_
#define ALPHAPOINT_REPLAY_SIM_TURNS_H_

#include <algorithm>
#include <cstdint>
#include <vector>

#include "trace/log.h"

namespace alphapoint {

// A reader who pauses for longer than this between two turns has gone away.
inline constexpr int64_t kLongestPause = 60 * kMicrosPerMinute;

struct Turns {
  static constexpr uint32_t kNone = UINT32_MAX;

  // `log` is in order of arrival, and every case has a reader and an end. Cases
  // whose reader is empty count as one reader's.
  static Turns Of(const Log& log);

  // For each reader, in the order of the log's names: their first turn.
  std::vector<uint32_t> first;
  // For each turn: the same reader's next, by their ends; or kNone.
  std::vector<uint32_t> next;
};

// When a turn starts, if it is to last `length`. It keeps its end, and starts
// neither before its own case came nor before the reader's previous turn ended.
inline int64_t TurnStart(const Log& log, uint32_t turn, int64_t length,
                         int64_t previous_end) {
  const int64_t end = log.read_end[turn];
  return std::min(end,
                  std::max({end - length, log.arrival[turn], previous_end}));
}

// Calls `visit(turn, previous_end)` once for each turn, in no stated order.
// `previous_end` is kNoTime for a reader's first.
template <typename Visit>
void ForEachTurn(const Log& log, const Turns& turns, Visit visit) {
  for (uint32_t turn : turns.first) visit(turn, kNoTime);
  for (size_t turn = 0; turn < turns.next.size(); ++turn) {
    const uint32_t next = turns.next[turn];
    if (next != Turns::kNone) visit(next, log.read_end[turn]);
  }
}

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_TURNS_H_
