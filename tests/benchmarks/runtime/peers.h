// The scheduler and its peers behind one interface: Admit a case, and Serve
// (finish) one. The peers only pop by score: they take no look, set nothing
// aside and check nothing.

#ifndef ALPHAPOINT_TESTS_BENCHMARKS_RUNTIME_PEERS_H_
#define ALPHAPOINT_TESTS_BENCHMARKS_RUNTIME_PEERS_H_

#include <cstdint>
#include <cstdlib>
#include <queue>
#include <set>
#include <unordered_map>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "runtime/scheduler.h"

namespace alphapoint {

struct Study {
  uint64_t id;  // Rises with arrival.
  double score;
  bool urgent;
};

// The best is the greatest.
struct Ranked {
  double score;
  uint64_t id;

  bool operator<(const Ranked& other) const {
    return score != other.score ? score < other.score : id > other.id;
  }
};

class BareHeap {
 public:
  explicit BareHeap(uint32_t depth) {
    std::vector<Ranked> room;
    room.reserve(depth);
    heap_ = std::priority_queue<Ranked>({}, std::move(room));
  }
  void Admit(const Study& study) { heap_.push({study.score, study.id}); }
  uint64_t Serve() {
    const uint64_t id = heap_.top().id;
    heap_.pop();
    return id;
  }

 private:
  std::priority_queue<Ranked> heap_;
};

class BareSet {
 public:
  explicit BareSet(uint32_t) {}
  void Admit(const Study& study) { set_.insert({study.score, study.id}); }
  uint64_t Serve() { return set_.extract(std::prev(set_.end())).value().id; }

 private:
  std::set<Ranked> set_;
};

template <typename Order, typename Map>
class WithMap {
 public:
  explicit WithMap(uint32_t depth) : order_(depth) { studies_.reserve(depth); }
  void Admit(const Study& study) {
    order_.Admit(study);
    studies_.emplace(study.id, study);
  }
  uint64_t Serve() {
    const auto found = studies_.find(order_.Serve());
    const bool urgent = found->second.urgent;
    studies_.erase(found);
    return urgent;
  }

 private:
  Order order_;
  Map studies_;
};

using HeapAndMap = WithMap<BareHeap, absl::flat_hash_map<uint64_t, Study>>;
using SetAndMap = WithMap<BareSet, std::unordered_map<uint64_t, Study>>;

struct Untimed {
  template <typename Event>
  auto operator()(Event event) const {
    return event();
  }
};

// One reader under `beta`, with sure looks. Each event goes through `Timer`.
template <typename Timer = Untimed>
class BetaReader {
 public:
  explicit BetaReader(uint32_t depth)
      : storage_(StorageBytes({depth, 1})), urgent_(depth) {
    if (scheduler_.Init({}, {depth, 1}, storage_) != Error::kOk) std::abort();
  }
  void Admit(const Study& study) {
    const Case arrival = {.prediction = Prediction::Score(study.score)};
    const auto handle = timer([&] { return scheduler_.Arrive({}, arrival); });
    if (!handle.ok()) std::abort();
    urgent_[handle->slot()] = study.urgent;
  }
  uint64_t Serve() {
    const auto first = timer([&] { return scheduler_.Next({}, 0); });
    CaseHandle read = first->read;
    for (Action action = first->action; action == Action::kOpen;) {
      const Finding finding = Finding::Class(urgent_[read.slot()] ? 0 : 1);
      const auto next =
          timer([&] { return scheduler_.Look({}, 0, read, finding); });
      action = next->action;
      read = next->read;
    }
    const Error error = timer([&] { return scheduler_.Finish({}, 0, read); });
    if (error != Error::kOk) std::abort();
    return read.bits;
  }

  Timer timer;

 private:
  std::vector<std::byte> storage_;
  Scheduler scheduler_;
  std::vector<uint8_t> urgent_;  // By slot.
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_BENCHMARKS_RUNTIME_PEERS_H_
