// Readers' time: when each reader may open a case, from which sections, and how
// long the read then lasts. The simulation asks, and knows no more than the
// answers.
//
// It has two forms. Simulated readers work without a pause through their
// shifts. Readers on recorded turns keep the pace that the log shows.

#ifndef ALPHAPOINT_REPLAY_SIM_READERS_TIME_H_
#define ALPHAPOINT_REPLAY_SIM_READERS_TIME_H_

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "replay/sim/agenda.h"
#include "replay/sim/scenario.h"
#include "replay/sim/staffing.h"
#include "replay/sim/turns.h"
#include "runtime/events.h"

namespace alphapoint {

// `time` times `factor`, to the nearest microsecond. Neither is negative.
inline int64_t Scale(int64_t time, double factor) {
  const double exact = static_cast<double>(time) * factor;
  const auto whole = static_cast<int64_t>(exact);
  return whole + (exact - static_cast<double>(whole) >= 0.5);
}

// What a reader does after a finish, or before their first read.
struct Pause {
  int64_t until = kNoTime;  // In the past where there is no pause.
  bool away = false;        // Off duty meanwhile.
};

// From now on a reader is on duty, perhaps with other sections, or off.
struct DutyChange {
  ReaderId reader;
  bool on_duty;
};

template <typename T>
concept ReadersTime = requires(T time, ReaderId reader, uint32_t index,
                               int64_t now) {
  // Whether a case that is set aside must stay with its reader.
  { T::kOwnSetAsides } -> std::convertible_to<bool>;
  // Whether a read may last longer or shorter than it did in the log.
  { time.changes_lengths() } -> std::same_as<bool>;
  // When the next change of duty comes, or Agenda::kNever; and that change.
  { time.next_change() } -> std::same_as<int64_t>;
  { time.TakeChange() } -> std::same_as<DutyChange>;
  { time.Begin(reader) } -> std::same_as<Pause>;
  // The sections from which the reader may open a case now.
  { time.Sections(reader) } -> std::same_as<SectionSet>;
  { time.Speed(reader) } -> std::same_as<double>;
  // Whether the reader has stayed on after their last shift.
  { time.InOvertime(reader) } -> std::same_as<bool>;
  // The reader opens a case. Returns how long the whole read lasts.
  { time.Open(reader, index) } -> std::same_as<int64_t>;
  { time.Finish(reader, now) } -> std::same_as<Pause>;
};

// Simulated readers. Whoever has the last shift of a section stays on after it,
// so that no case that was set aside is left with nobody to finish it.
class ShiftTime {
 public:
  static constexpr bool kOwnSetAsides = false;

  explicit ShiftTime(const Scenario& scenario);

  bool changes_lengths() const { return speeds_vary_; }
  int64_t next_change() const {
    return taken_ < staffing_.changes().size()
               ? staffing_.changes()[taken_].time
               : Agenda::kNever;
  }
  DutyChange TakeChange();
  Pause Begin(ReaderId) const {
    return staffing_.rostered() ? Pause{Agenda::kNever, true} : Pause{};
  }
  SectionSet Sections(ReaderId id) const { return readers_[id].post.sections; }
  double Speed(ReaderId id) const { return readers_[id].post.speed; }
  bool InOvertime(ReaderId id) const { return readers_[id].overtime; }
  int64_t Open(ReaderId id, uint32_t index) const {
    return speeds_vary_ ? Scale(reads_[index], 1 / Speed(id)) : reads_[index];
  }
  Pause Finish(ReaderId, int64_t /*now*/) const { return {}; }

 private:
  struct Reader {
    Staffing::Post post;
    // Those of every post that they have had since they last came on duty.
    SectionSet touched = SectionSet::Empty();
    bool overtime = false;
  };
  // The last shift of these sections ends at this time.
  struct Closing {
    int64_t time;
    SectionSet sections;
  };

  bool StartsAnotherShift(const Staffing::Change& end) const;

  const Staffing& staffing_;
  const int64_t* reads_;
  const bool speeds_vary_;
  std::vector<Reader> readers_;
  std::vector<Closing> closings_;  // Those to come, the latest first.
  SectionSet closed_ = SectionSet::Empty();
  size_t taken_ = 0;
};

// Recorded turns. A reader's k-th opening takes a case of turn k's section and
// lasts as long as turn k. After their k-th finish they pause until turn k+1
// starts. To switch they open their next turn early, unless they go away first.
class TurnTime {
 public:
  // So that each reader finishes as many cases as they open.
  static constexpr bool kOwnSetAsides = true;

  explicit TurnTime(const Scenario& scenario);

  bool changes_lengths() const { return true; }
  int64_t next_change() const { return Agenda::kNever; }
  DutyChange TakeChange() const { return {}; }
  Pause Begin(ReaderId id) const { return PauseBefore(readers_[id].to_finish); }
  SectionSet Sections(ReaderId id) const {
    const auto& [to_open, to_finish] = readers_[id];
    const bool early = to_open.turn != to_finish.turn;
    if (to_open.turn == Turns::kNone || (early && to_open.after_absence)) {
      return SectionSet::Empty();
    }
    return SectionSet::Only(scenario_.SectionOf(to_open.turn));
  }
  double Speed(ReaderId) const { return 1; }
  bool InOvertime(ReaderId) const { return false; }
  int64_t Open(ReaderId id, uint32_t /*index*/) {
    Place& place = readers_[id].to_open;
    const int64_t length = place.end - place.start;
    place = At(next_[place.turn], place.end);
    return length;
  }
  Pause Finish(ReaderId id, int64_t now) {
    auto& [to_open, to_finish] = readers_[id];
    const uint32_t next = next_[to_finish.turn];
    if (next == to_open.turn) {
      to_finish = to_open;
      return PauseBefore(to_finish);
    }
    // After a switch to a short turn, this finish comes sooner than the
    // recorded one. To wait out the difference would be idleness that the log
    // never had.
    const int64_t ahead = std::max<int64_t>(to_finish.end - now, 0);
    to_finish = At(next, to_finish.end);
    return {to_finish.start - ahead, false};
  }

 private:
  // One of a reader's turns, or the place after their last.
  struct Place {
    int64_t start = Agenda::kNever;
    int64_t end = Agenda::kNever;
    uint32_t turn = Turns::kNone;
    bool after_absence = true;
  };
  struct Reader {
    Place to_open;
    Place to_finish;
  };

  Place At(uint32_t turn, int64_t previous_end) const {
    if (turn == Turns::kNone) return {};
    const int64_t start = TurnStart(log_, turn, log_.read[turn], previous_end);
    return {start, log_.read_end[turn], turn,
            start - kLongestPause > previous_end};
  }
  static Pause PauseBefore(const Place& place) {
    return {place.start, place.after_absence};
  }

  const Scenario& scenario_;
  const Log& log_;
  const uint32_t* next_;
  std::vector<Reader> readers_;
};

static_assert(ReadersTime<ShiftTime> && ReadersTime<TurnTime>);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_READERS_TIME_H_
