#include "pacs/internal/clock.h"

#include <algorithm>
#include <cstdint>

#include "pacs/internal/record.h"

namespace alphapoint::pacs {
namespace {

using journal::ClockCorrection;

constexpr size_t kMaxLeaps = 32;
constexpr Micros kSlack = Micros::Minutes(1);
constexpr Micros kWeek = Micros::Minutes(7 * 24 * 60);

// Whether a leap from `was` to `now` takes back the step that `last` corrected.
// The leap is a little the longer, by any time that the list was stopped.
bool TakesBack(Micros was, Micros now, const ClockCorrection& last) {
  const Micros step = {-last.shift()};
  const Micros leap = now - was;
  return !last.has_lowest() && step > Micros{} &&
         was - Micros{last.time()} < kWeek && leap > step - kSlack &&
         leap < step + Micros{step.count / 10} + kSlack;
}

void Correct(journal::Study& study, const ClockCorrection& correction) {
  // A time of 0 is one that is not set.
  const auto moved = [&](int64_t time) {
    return time == 0 ? 0 : Corrected({time}, correction).count;
  };
  const auto move = [&](auto& message) {
    message.set_time(moved(message.time()));
  };
  study.set_arrived(moved(study.arrived()));
  study.set_expected_since(moved(study.expected_since()));
  for (auto& result : *study.mutable_results()) move(result);
  if (study.has_ending()) move(*study.mutable_ending());
  journal::History history = HistoryOf(study);
  for (journal::Act& act : *history.mutable_acts()) move(act);
  study.set_history(history.SerializeAsString());
  if (!study.has_read()) return;
  journal::Study::Read& read = *study.mutable_read();
  read.set_start(moved(read.start()));
  read.set_taken_up(moved(read.taken_up()));
  for (journal::Verdict& look : *read.mutable_looks()) move(look);
  if (read.has_truth()) move(*read.mutable_truth());
  // A read that spanned the leap was not that long.
  const int64_t until =
      read.has_truth() ? read.truth().time() : read.taken_up();
  read.set_worked(
      std::min(read.worked(), std::max<int64_t>(0, until - read.start())));
}

}  // namespace

void NoteLeap(Micros from, Micros to, std::vector<journal::Leap>& leaps) {
  if (from.count == 0 || to - from <= kLargeStep) return;
  while (!leaps.empty() &&
         (leaps.size() == kMaxLeaps ||
          leaps.back().to() - leaps.back().from() <= (to - from).count)) {
    leaps.pop_back();
  }
  leaps.emplace_back().set_from(from.count);
  leaps.back().set_to(to.count);
}

std::optional<ClockCorrection> CorrectionFor(
    Micros was, Micros now, std::span<const journal::Leap> leaps,
    std::span<const ClockCorrection> earlier) {
  if (was - now <= kLargeStep && now - was <= kLargeStep) return std::nullopt;
  ClockCorrection correction;
  correction.set_time(now.count);
  if (now > was) {
    if (earlier.empty() || !TakesBack(was, now, earlier.back())) {
      return std::nullopt;
    }
    correction.set_shift(-earlier.back().shift());
    correction.set_highest((was + kLargeStep).count);
    return correction;
  }
  correction.set_shift((now - was).count);
  for (const journal::Leap& leap : leaps) {
    // The clock is back inside this leap, and what came after the leap fits.
    const bool fits = was - now <= Micros{leap.to() - leap.from()} + kLargeStep;
    if (!fits || now.count >= leap.to() ||
        now + kLargeStep < Micros{leap.from()}) {
      continue;
    }
    correction.set_lowest(now.count);
    correction.set_floor(std::min(leap.from(), now.count));
  }
  return correction;
}

Micros Corrected(Micros time, const ClockCorrection& correction) {
  if ((correction.has_lowest() && time.count <= correction.lowest()) ||
      (correction.has_highest() && time.count > correction.highest())) {
    return time;
  }
  int64_t moved = time.count + correction.shift();
  if (correction.has_floor()) moved = std::max(moved, correction.floor());
  return {std::min(moved, correction.time())};
}

void CatchUp(journal::Study& study,
             std::span<const ClockCorrection> corrections) {
  for (size_t i = study.corrections(); i < corrections.size(); ++i) {
    Correct(study, corrections[i]);
  }
  study.set_corrections(corrections.size());
}

}  // namespace alphapoint::pacs
