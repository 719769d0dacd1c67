#include "replay/sim/turns.h"

#include <numeric>
#include <tuple>

#include "trace/columns.h"

namespace alphapoint {
namespace {

// Of turns that end together, the longest is first, so that it keeps its
// length.
bool Before(const Log& log, uint32_t a, uint32_t b) {
  if (log.read_end[a] != log.read_end[b]) {
    return log.read_end[a] < log.read_end[b];
  }
  if (log.read.empty()) return a < b;
  return std::tie(log.read[b], a) < std::tie(log.read[a], b);
}

// One reader finishes cases in nearly the order of their arrival, so inserting
// each into a list takes a step or two. Returns false, having given up, where
// it takes so many that a sort is cheaper.
bool LinkByInsertion(const Log& log, Turns& turns) {
  size_t steps_left = 16 * log.size();
  for (uint32_t turn = log.size(); turn-- > 0;) {
    uint32_t* link = &turns.first[log.reader.index[turn]];
    while (*link != Turns::kNone && Before(log, *link, turn)) {
      if (--steps_left == 0) return false;
      link = &turns.next[*link];
    }
    turns.next[turn] = *link;
    *link = turn;
  }
  return true;
}

void LinkBySorting(const Log& log, Turns& turns) {
  std::vector<uint32_t> order(log.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order,
                    [&](uint32_t a, uint32_t b) { return Before(log, b, a); });
  std::ranges::fill(turns.first, Turns::kNone);
  for (uint32_t turn : order) {
    uint32_t& first = turns.first[log.reader.index[turn]];
    turns.next[turn] = first;
    first = turn;
  }
}

}  // namespace

Turns Turns::Of(const Log& log) {
  Turns turns = {.first =
                     std::vector<uint32_t>(log.reader.names.size(), kNone)};
  ReserveColumn(turns.next, log.size());
  turns.next.resize(log.size());
  if (!LinkByInsertion(log, turns)) LinkBySorting(log, turns);
  std::erase(turns.first, kNone);
  return turns;
}

}  // namespace alphapoint
