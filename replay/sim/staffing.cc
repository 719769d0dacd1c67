#include "replay/sim/staffing.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace alphapoint {

Staffing::Staffing(uint32_t readers)
    : readers_(readers), total_speed_(readers), posts_(readers) {}

Staffing::Staffing(Source source, const Roster& roster, std::vector<Post> posts)
    : source_(source),
      readers_(roster.readers.size()),
      names_(roster.readers),
      posts_(std::move(posts)) {
  for (const Post& post : posts_) {
    speeds_vary_ |= post.speed != 1;
    specialised_ |= post.sections.named != SectionSet::All().named;
    total_speed_ += post.speed;
  }
  for (const Shift& shift : roster.shifts) {
    changes_.push_back({shift.start, shift.reader, shift.post, true});
    changes_.push_back({shift.end, shift.reader, shift.post, false});
  }
  SortAndSum();
}

Staffing::Staffing(const Log& log, Turns turns)
    : source_(Source::kTurns),
      readers_(turns.first.size()),
      posts_(1),
      turns_(std::move(turns)) {
  std::vector<uint32_t> reader_by_name(log.reader.names.size());
  for (uint32_t turn : turns_.first) {
    reader_by_name[log.reader.index[turn]] = names_.size();
    names_.push_back(log.reader[turn]);
  }
  ForEachTurn(log, turns_, [&](uint32_t turn, int64_t previous_end) {
    const auto change = [&](int64_t time, bool on_duty) {
      changes_.push_back(
          {time, reader_by_name[log.reader.index[turn]], 0, on_duty});
    };
    const int64_t start = TurnStart(log, turn, log.read[turn], previous_end);
    if (start - kLongestPause > previous_end) {
      if (previous_end != kNoTime) change(previous_end, false);
      change(start, true);
    }
    if (turns_.next[turn] == Turns::kNone) change(log.read_end[turn], false);
  });
  SortAndSum();
}

double Staffing::top_speed() const {
  return std::ranges::max(posts_, {}, &Post::speed).speed;
}

void Staffing::SortAndSum() {
  std::ranges::sort(changes_, {}, [](const Change& change) {
    return std::tuple(change.time, change.on_duty, change.reader);
  });
  totals_.reserve(changes_.size());
  Total total;
  for (size_t i = 0; i < changes_.size(); ++i) {
    const Change& change = changes_[i];
    const double since = i == 0 ? 0 : change.time - changes_[i - 1].time;
    total.done.time += total.rate.time * since;
    total.done.work += total.rate.work * since;
    const double sign = change.on_duty ? 1 : -1;
    total.rate.time += sign;
    total.rate.work += sign * posts_[change.post].speed;
    if (total.rate.time == 0) total.rate.work = 0;  // Not a rounding error.
    totals_.push_back(total);
  }
}

Staffing::Amount Staffing::Until(int64_t time) const {
  const size_t past =
      std::ranges::upper_bound(changes_, time, {}, &Change::time) -
      changes_.begin();
  if (past == 0) return {};
  const Total& total = totals_[past - 1];
  const double since = time - changes_[past - 1].time;
  return {total.done.time + total.rate.time * since,
          total.done.work + total.rate.work * since};
}

std::vector<double> Staffing::CapacityByPost(int64_t from, int64_t to) const {
  std::vector<double> capacity(posts_.size(), rostered() ? 0 : to - from);
  for (const Change& change : changes_) {
    const double until_end = to - std::clamp(change.time, from, to);
    capacity[change.post] += change.on_duty ? until_end : -until_end;
  }
  for (size_t k = 0; k < posts_.size(); ++k) capacity[k] *= posts_[k].speed;
  return capacity;
}

}  // namespace alphapoint
