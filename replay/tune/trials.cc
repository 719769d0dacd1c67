#include "replay/tune/trials.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <utility>

#include "base/status.h"

namespace alphapoint {
namespace {

constexpr size_t kSampleSlices = 12;
constexpr size_t kBusiestSlices = 2;
constexpr size_t kMaxSliceCases = 2000;

struct Piece {
  size_t begin = 0;
  size_t end = 0;
  int64_t worst_wait = 0;
};

// Pieces of at least `least` cases. Each starts with a case that waited, under
// fifo, no longer than the luckiest twentieth of all.
std::vector<Piece> CutWhereCalm(const Scenario& scenario, const Schedule& fifo,
                                size_t least) {
  const std::span<const int64_t> reads = ReadsOf(scenario, fifo);
  const auto wait = [&](size_t i) {
    return fifo.finish[i] - scenario.log().arrival[i] - reads[i];
  };
  std::vector<int64_t> some;
  for (size_t i = 0; i < reads.size(); i += reads.size() / 4096 + 1) {
    some.push_back(wait(i));
  }
  const auto calm = some.begin() + some.size() / 20;
  std::ranges::nth_element(some, calm);

  // With sections or levels one case may walk past a backlog, so the cases
  // before it must also have been dealt with.
  std::vector<Piece> pieces(1);
  int64_t last_start = INT64_MIN;
  for (size_t i = 0; i < reads.size(); ++i) {
    const int64_t arrival = scenario.log().arrival[i];
    last_start = std::max(last_start, arrival + wait(i));
    const size_t length = i - pieces.back().begin;
    const bool list_clear = last_start - arrival <= *calm;
    if ((length >= least && list_clear) ||
        (length >= 2 * least && wait(i) <= *calm)) {
      pieces.push_back({.begin = i});
    }
    pieces.back().end = i + 1;
    pieces.back().worst_wait = std::max(pieces.back().worst_wait, wait(i));
  }
  return pieces;
}

double WorstWait(const Scenario& scenario, const Schedule& schedule) {
  const std::span<const int64_t> reads = ReadsOf(scenario, schedule);
  const std::vector<int64_t>& arrival = scenario.log().arrival;
  int64_t worst = 0;
  for (size_t i = 0; i < reads.size(); ++i) {
    worst = std::max(worst, schedule.finish[i] - arrival[i] - reads[i]);
  }
  return ToMinutes(worst);
}

// Whether `trial` has lost on each of several slices, and by over 3% in all.
bool Hopeless(const Trial& trial, const Trial& to_beat) {
  double other = 0;
  for (size_t k = 0; k < trial.costs.size(); ++k) {
    if (trial.costs[k] <= to_beat.costs[k]) return false;
    other += to_beat.costs[k];
  }
  return trial.costs.size() >= 4 && trial.cost > 1.03 * other;
}

}  // namespace

Ground::Ground(const Scenario& scenario)
    : slices_{scenario}, blocks_(CutIntoBlocks(scenario)) {}

absl::StatusOr<std::optional<Ground>> Ground::Sample(const Scenario& scenario,
                                                     bool busiest,
                                                     Progress* progress) {
  AP_ASSIGN_OR_RETURN(const Schedule fifo,
                      Simulate(scenario, {}, {.progress = progress}));
  std::vector<Piece> pieces = CutWhereCalm(
      scenario, fifo,
      std::min(kMaxSliceCases, scenario.size() / (4 * kSampleSlices)));
  // One long backlog would decide the costs, and a sample might miss it.
  const auto is_long = [&](const Piece& each) {
    return each.end - each.begin > scenario.size() / 8;
  };
  if (pieces.size() < 2 * kSampleSlices ||
      std::ranges::any_of(pieces, is_long)) {
    return std::optional<Ground>();
  }

  std::vector<Piece> taken;
  for (size_t k = 0; k < kSampleSlices; ++k) {
    taken.push_back(pieces[(2 * k + 1) * pieces.size() / (2 * kSampleSlices)]);
  }
  if (busiest) {
    std::ranges::stable_sort(pieces, std::greater(), &Piece::worst_wait);
    taken.insert(taken.end(), pieces.begin(), pieces.begin() + kBusiestSlices);
  }
  Ground sample;
  sample.costed_ = kSampleSlices;
  for (const Piece& piece : taken) {
    AP_ASSIGN_OR_RETURN(Scenario slice, scenario.Slice(piece.begin, piece.end));
    sample.slices_.push_back(std::move(slice));
  }
  return std::optional(std::move(sample));
}

size_t Ground::cases() const {
  size_t total = 0;
  for (size_t k = 0; k < costed_; ++k) total += slices_[k].size();
  return total;
}

absl::StatusOr<Trial> Ground::Try(const Plan& plan, Progress* progress,
                                  const Trial* to_beat) const {
  Trial trial;
  for (size_t k = 0; k < slices_.size(); ++k) {
    Scenario scenario = slices_[k];
    Config& config = scenario.config;
    config.flag_threshold = plan.flag_threshold.value_or(config.flag_threshold);
    if (plan.max_wait) config.max_wait = Micros::Minutes(*plan.max_wait);
    AP_ASSIGN_OR_RETURN(
        const Schedule schedule,
        Simulate(scenario, plan.strategy, {.progress = progress}));
    trial.worst_wait =
        std::max(trial.worst_wait, WorstWait(scenario, schedule));
    if (k >= costed_) continue;

    const Blocks one = {.ends = {static_cast<uint32_t>(scenario.size())}};
    for (double cost :
         BlockCosts(scenario, blocks_.ends.empty() ? one : blocks_, schedule)) {
      trial.cost += trial.costs.emplace_back(cost);
    }
    trial.set_asides += schedule.total_set_asides;
    const double on_duty = scenario.staffing->Between(
        scenario.log().arrival.front(), schedule.last_finish);
    trial.reader_hours += ToMinutes(on_duty) / 60;
    if (to_beat != nullptr && k + 1 < costed_ && Hopeless(trial, *to_beat)) {
      trial.cost = HUGE_VAL;
      break;
    }
  }
  return trial;
}

}  // namespace alphapoint
