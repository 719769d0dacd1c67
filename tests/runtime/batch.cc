#include "tests/runtime/batch.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "runtime/scheduler.h"

namespace alphapoint {
namespace {

// A case after some looks, and all that can follow.
struct Node {
  uint32_t seen = 0;   // The class that the last look named.
  double chance = 1;   // Of that, given the looks before.
  double weight = 0;   // Expected.
  double minutes = 0;  // To the next look, or the end.
  bool urgent = false;
  std::vector<Node> outcomes;
};

Node Grow(const Config& config, const BatchCase& study, size_t looks,
          const std::vector<double>& belief) {
  std::vector<double> marks = {0, study.alpha};
  if (study.alpha == 0) {
    marks.pop_back();
    marks.insert(marks.end(), config.alphas.begin(), config.alphas.end());
  }
  marks.push_back(1);
  Node node = {.minutes = study.minutes * (marks[looks + 1] - marks[looks]),
               .urgent = looks > 0 && belief[0] == 1};
  const size_t classes = belief.size();
  const double floor =
      config.levels.empty() ? 0 : config.levels[study.level].weight;
  for (uint32_t seen = 0; seen < classes; ++seen) {
    node.weight += belief[seen] * std::max(config.classes[seen].weight, floor);
    if (marks[looks + 1] == 1) continue;
    std::vector<double> after = belief;
    for (size_t c = 0; c < classes; ++c) {
      after[c] *= c == seen ? config.look_accuracy
                            : (1 - config.look_accuracy) / (classes - 1);
    }
    const double chance = std::accumulate(after.begin(), after.end(), 0.0);
    if (chance == 0) continue;
    for (double& each : after) each /= chance;
    node.outcomes.push_back(Grow(config, study, looks + 1, after));
    node.outcomes.back().seen = seen;
    node.outcomes.back().chance = chance;
  }
  return node;
}

std::vector<Node> Trees(const Config& config, const Batch& batch) {
  std::vector<Node> trees;
  for (const BatchCase& study : batch) {
    trees.push_back(Grow(config, study, 0, study.chances));
  }
  return trees;
}

// For each case, its node (null once finished) and the factor on its work.
using State = std::vector<std::pair<const Node*, double>>;
constexpr int kNobody = -1;

class Optimiser {
 public:
  explicit Optimiser(double resume_factor) : resume_factor_(resume_factor) {}

  double Cost(const State& state, int hand) {
    const auto [found, fresh] = known_.try_emplace({state, hand}, 0);
    double unfinished = 0;
    for (const auto& [node, factor] : state) {
      if (node != nullptr) unfinished += node->weight;
    }
    if (!fresh || unfinished == 0) return found->second;
    double best = INFINITY;
    for (int i = 0; i < std::ssize(state); ++i) {
      const auto [node, factor] = state[i];
      const bool switches = hand != kNobody && hand != i;
      if (node == nullptr || (switches && state[hand].first->urgent)) continue;
      State next = state;
      if (switches) next[hand].second = resume_factor_;
      double cost = node->minutes * factor * unfinished;
      for (const Node& outcome : node->outcomes) {
        next[i].first = &outcome;
        cost += outcome.chance * Cost(next, i);
      }
      next[i] = {nullptr, 1};
      if (node->outcomes.empty()) cost += Cost(next, kNobody);
      best = std::min(best, cost);
    }
    return found->second = best;
  }

 private:
  const double resume_factor_;
  std::map<std::pair<State, int>, double> known_;
};

// One play of the batch. `path` has the outcome of each look in turn, and grows
// by first outcomes; `widths` gets how many each look had.
double Play(const Config& config, const Batch& batch,
            const std::vector<Node>& trees, double resume_factor,
            std::vector<size_t>& path, std::vector<size_t>& widths) {
  static StaticScheduler<8, 1, 0, kMaxLevels> list;
  if (list.Init(config) != Error::kOk) return NAN;
  State state(8);
  for (size_t i = 0; i < batch.size(); ++i) {
    const auto handle = list.Arrive(
        {}, {.prediction = Prediction::Classes(batch[i].chances, false),
             .expected_read = Micros::Minutes(batch[i].minutes),
             .alpha = batch[i].alpha,
             .level = batch[i].level});
    if (!handle.ok()) return NAN;
    state[handle->slot()] = {&trees[i], 1};
  }
  double minutes = 0;
  double cost = 0;
  double chance = 1;
  for (Decision told = *list.Next({}, 0); told.read;) {
    if (told.set_aside) state[told.set_aside.slot()].second = resume_factor;
    auto& [node, factor] = state[told.read.slot()];
    minutes += node->minutes * factor;
    const Micros now = Micros::Minutes(minutes);
    if (node->outcomes.empty()) {
      cost += node->weight * minutes;
      if (list.Finish(now, 0, told.read) != Error::kOk) return NAN;
      told = *list.Next(now, 0);
      continue;
    }
    widths.push_back(node->outcomes.size());
    path.resize(std::max(path.size(), widths.size()));
    node = &node->outcomes[path[widths.size() - 1]];
    chance *= node->chance;
    told = *list.Look(now, 0, told.read, Finding::Class(node->seen));
  }
  return list.size() == 0 ? chance * cost : NAN;
}

}  // namespace

double OptimalCost(const Config& config, const Batch& batch) {
  const std::vector<Node> trees = Trees(config, batch);
  State start;
  for (const Node& tree : trees) start.emplace_back(&tree, 1);
  return Optimiser(config.resume_factor).Cost(start, kNobody);
}

double SchedulerCost(const Config& config, const Batch& batch,
                     double resume_factor) {
  const std::vector<Node> trees = Trees(config, batch);
  double cost = 0;
  for (std::vector<size_t> path;; ++path.back()) {
    std::vector<size_t> widths;
    cost += Play(config, batch, trees, resume_factor, path, widths);
    if (std::isnan(cost)) return cost;
    while (!path.empty() && path.back() + 1 == widths[path.size() - 1]) {
      path.pop_back();
    }
    if (path.empty()) return cost;
  }
}

}  // namespace alphapoint
