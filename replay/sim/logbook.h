// Writes down what happens in a simulation, as its Schedule, and keeps what the
// scheduler must not know of a case that is set aside.

#ifndef ALPHAPOINT_REPLAY_SIM_LOGBOOK_H_
#define ALPHAPOINT_REPLAY_SIM_LOGBOOK_H_

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "replay/sim/readers_time.h"
#include "replay/sim/simulate.h"
#include "runtime/events.h"
#include "trace/columns.h"

namespace alphapoint {

// Cases arrive in the workload's order, so a handle tells which case it names.
inline uint32_t IndexOf(CaseHandle handle) { return handle.serial() - 1; }

// The true state of a read.
struct Read {
  CaseHandle handle;
  int64_t since = 0;  // When it was last taken up.
  int64_t left = 0;   // As of `since`.
  int64_t whole = 0;  // Unbroken, at the speed of the reader who has it.
  double speed = 1;
  uint8_t looks = 0;
  bool resumed = false;
};

class Logbook {
 public:
  Logbook(const Scenario& scenario, const SimulateOptions& options,
          bool changes_lengths)
      : reads_(scenario.log().read.data()),
        options_(options),
        resume_factor_(scenario.config.resume_factor),
        changes_lengths_(changes_lengths),
        notes_(scenario.size()) {
    const size_t cases = scenario.size();
    ReserveColumn(schedule_.finish, cases);
    schedule_.finish.resize(cases);
    if (changes_lengths) {
      ReserveColumn(schedule_.read, cases);
      schedule_.read.resize(cases);
    }
    if (options_.per_case) {
      schedule_.start.resize(cases, kNoTime);
      schedule_.reader.resize(cases);
      schedule_.set_asides.resize(cases);
    }
  }

  size_t finished() const { return finished_; }

  // How long `work` takes once its case has been set aside.
  int64_t Slowed(int64_t work) const {
    return resume_factor_ > 1 ? Scale(work, resume_factor_) : work;
  }

  Read Open(CaseHandle handle, int64_t now, int64_t length, double speed) {
    const uint32_t index = IndexOf(handle);
    if (changes_lengths_) schedule_.read[index] = length;
    if (options_.per_case && schedule_.start[index] == kNoTime) {
      schedule_.start[index] = now;
    }
    return {handle, now, length, length, speed};
  }

  Read Resume(CaseHandle handle, int64_t now, double speed) {
    const uint32_t index = IndexOf(handle);
    Read read = {handle, now,          LeftOfSetAside(index), reads_[index],
                 speed,  Looks(index), /*resumed=*/true};
    if (!changes_lengths_) return read;
    const Pace& pace = paces_[handle.slot()];
    read.whole = pace.whole;
    if (pace.speed != speed) {
      const int64_t left = read.left;
      read.left = Scale(left, pace.speed / speed);
      read.whole = Scale(pace.whole, pace.speed / speed);
      schedule_.read[index] +=
          static_cast<int64_t>((read.left - left) / resume_factor_);
    }
    return read;
  }

  void SetAside(const Read& read, ReaderId reader, int64_t now) {
    const uint32_t index = IndexOf(read.handle);
    const int64_t left = read.left - (now - read.since);
    LeftOfSetAside(index) = read.resumed ? left : Slowed(left);
    notes_[index] = (notes_[index] & kInOvertime) | kOpenedBefore | read.looks;
    if (changes_lengths_) {
      if (read.handle.slot() >= paces_.size()) {
        paces_.resize(read.handle.slot() + 1);
      }
      paces_[read.handle.slot()] = {read.whole, read.speed};
    }
    schedule_.added_work += (LeftOfSetAside(index) - left) * read.speed;
    ++schedule_.total_set_asides;
    if (options_.per_case) ++schedule_.set_asides[index];
    AddSegment(read, reader, now, true);
  }

  // A case that was set aside goes back to the list, to be started over.
  void PutBack(CaseHandle handle) {
    const uint32_t index = IndexOf(handle);
    const double speed = changes_lengths_ ? paces_[handle.slot()].speed : 1;
    schedule_.added_work += reads_[index] - LeftOfSetAside(index) * speed;
  }

  void Finish(const Read& read, ReaderId reader, int64_t now) {
    const uint32_t index = IndexOf(read.handle);
    schedule_.finish[index] = now;
    if (options_.per_case) schedule_.reader[index] = reader;
    AddSegment(read, reader, now, false);
    if (++finished_ % kProgressStep == 0 && options_.progress) {
      options_.progress->done += kProgressStep;
    }
  }

  // The waiting limit made this decision.
  void CountOverdue(const Decision& decision) {
    ++schedule_.overdue_openings;
    schedule_.flagged_passed_over += decision.passed_over == Passed::kFlagged;
    schedule_.level_passed_over += decision.passed_over == Passed::kHigherLevel;
  }

  // Returns whether the case is opened for the first time.
  bool CountOvertime(CaseHandle handle) {
    uint8_t& note = notes_[IndexOf(handle)];
    schedule_.overtime_cases += (note & kInOvertime) == 0;
    const bool first = (note & kOpenedBefore) == 0;
    note |= kInOvertime;
    return first;
  }

  Schedule Close(int64_t now) && {
    if (options_.progress) options_.progress->done += finished_ % kProgressStep;
    schedule_.last_finish = now;
    return std::move(schedule_);
  }

 private:
  static constexpr size_t kMaxSegments = 600;
  static constexpr size_t kProgressStep = 1 << 16;
  // A case's note has these bits, above the looks that it has had.
  static constexpr uint8_t kOpenedBefore = 0x80;
  static constexpr uint8_t kInOvertime = 0x40;

  struct Pace {
    int64_t whole;
    double speed;
  };

  // To save a column, the work left stands in the place of the finish until
  // there is one.
  int64_t& LeftOfSetAside(uint32_t index) { return schedule_.finish[index]; }
  uint8_t Looks(uint32_t index) const { return notes_[index] % kInOvertime; }

  void AddSegment(const Read& read, ReaderId reader, int64_t now,
                  bool set_aside) {
    if (options_.segments_from < options_.segments_to &&
        now > options_.segments_from && read.since < options_.segments_to &&
        schedule_.segments.size() < kMaxSegments) {
      schedule_.segments.push_back(
          {IndexOf(read.handle), reader, read.since, now, set_aside});
    }
  }

  const int64_t* reads_;
  const SimulateOptions options_;
  const double resume_factor_;
  const bool changes_lengths_;
  std::vector<uint8_t> notes_;  // By case.
  std::vector<Pace> paces_;     // By slot, for cases that are set aside.
  size_t finished_ = 0;
  Schedule schedule_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_LOGBOOK_H_
