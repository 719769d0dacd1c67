// The worklist scheduler: events in, decisions out.
//
// It never allocates, throws, locks, reads a clock or does I/O. One thread uses
// it at a time. Each event takes O(log cases) in the worst case, and at most a
// step for each level in each of a reader's sections besides. It either
// happens whole or returns an error and changes nothing. `now` never falls from
// one event to the next. A decision that an event returns is already in force.
//
// Where several things happen at one instant, report arrivals, scores and
// finishes first; then call Next for each free reader, Look for each reader at
// an α-point, and Interrupt.

#ifndef ALPHAPOINT_RUNTIME_SCHEDULER_H_
#define ALPHAPOINT_RUNTIME_SCHEDULER_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "runtime/capacity.h"
#include "runtime/config.h"
#include "runtime/events.h"
#include "runtime/types.h"

namespace alphapoint {

namespace internal {
struct Core;
}

class Scheduler {
 public:
  constexpr Scheduler() = default;
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;

  // Starts empty, with every reader on duty. `storage` has StorageBytes bytes,
  // need not be cleared, and is the scheduler's until the next Init or its end.
  // Handles from before an Init must not be used after it.
  Error Init(const Config& config, Capacity capacity,
             std::span<std::byte> storage);

  // Moves into other storage, with room for as many `cases` as before or more.
  // Handles stay valid, no decision changes, and the old storage is the
  // caller's again. The two must not overlap. Takes O(cases + readers).
  Error Grow(uint32_t cases, std::span<std::byte> storage);

  // Cases.

  // Admits a case. kFull where there is no room, and for good after 2^36 - 1
  // arrivals.
  Result<CaseHandle> Arrive(Micros now, const Case& arrival);

  // A late or corrected score, for a case in any stage.
  Error Score(Micros now, CaseHandle handle, const Prediction& prediction);

  // Makes a case in any stage STAT.
  Error MarkStat(Micros now, CaseHandle handle);

  // Replaces the order of a case in any stage, which may withdraw STAT. The
  // case keeps its age, and one that is opened stays with its reader.
  Error SetOrder(Micros now, CaseHandle handle, Order order);

  // Removes a case in any stage. A reader who had it in hand is free.
  Error Cancel(Micros now, CaseHandle handle);

  // Reading.

  // A reader who is on duty with empty hands opens, resumes or stays idle.
  Result<Decision> Next(Micros now, ReaderId reader);

  // The reader is at an α-point of the case in hand, and goes on or switches.
  // A look beyond the configured number replaces the last one. But where a
  // Finding or Restore gave the chance itself, an unsure look updates that.
  Result<Decision> Look(Micros now, ReaderId reader, CaseHandle handle,
                        const Finding& finding);

  // Ends the read in hand, with or without a look. `truth` is its class, for
  // `learn_memory`. The reader is free; the handle is stale.
  Error Finish(Micros now, ReaderId reader, CaseHandle handle,
               std::optional<uint32_t> truth = std::nullopt) {
    return FinishAs(now, reader, handle, truth ? int64_t{*truth} : -1);
  }

  // Switches one busy reader to a case that should not wait, or returns kIdle.
  // After arrivals, scores and orders, call it until it does. Takes O(readers)
  // more. Under `interrupt` with sections, a free reader may be able to resume
  // the case that was put down, so call Next for them between calls.
  Result<Decision> Interrupt(Micros now);

  // The reader's own choices, which outrank the policy.

  // As Next, but the reader does what `fifo` would. It needs
  // Config::keep_fifo_order, and is kBadConfig without.
  Result<Decision> NextAsFifo(Micros now, ReaderId reader);

  // Takes a case of any section that is waiting or that anybody has set aside,
  // and sets aside the one in hand.
  Result<Decision> Open(Micros now, ReaderId reader, CaseHandle handle);

  // A look after which the reader goes on.
  Error Observe(Micros now, ReaderId reader, CaseHandle handle,
                const Finding& finding);

  // Returns a case that is in hand or set aside to the list, to start over. It
  // keeps its score and its age.
  Error PutBack(Micros now, CaseHandle handle);

  // Shifts.

  // A reader who is off duty may finish the read in hand and gets no other.
  // Going off is out of turn while FirstSetAside gives a case: PutBack each.
  Error SetOnDuty(Micros now, ReaderId reader, bool on_duty);

  // From now on the reader is given only cases of these sections. They keep the
  // read in hand and their own set-asides. At first they read all.
  Error SetSections(Micros now, ReaderId reader, SectionSet sections);

  // Questions. They change nothing, and answer "none" before an Init.

  // What the reader would be told on becoming free, were the case in hand gone.
  Result<Decision> Advise(Micros now, ReaderId reader) const;

  Result<CaseState> Describe(Micros now, CaseHandle handle) const;

  // Orders waiting cases as they would be opened now. False for other handles.
  bool OpensBefore(Micros now, CaseHandle a, CaseHandle b) const;

  CaseHandle InHand(ReaderId reader) const;

  // The best of the cases that wait for this reader alone.
  CaseHandle FirstSetAside(ReaderId reader) const;

  SectionSet Sections(ReaderId reader) const;

  // Whether any reader of these sections would find a case to take up.
  bool HasWaiting(SectionSet sections) const;

  // Unfinished cases.
  uint32_t size() const;

  // Whether a look can change any decision. If not, a host may skip them.
  bool UsesLooks() const;

  // Whether Interrupt can ever switch a reader. If not, a host may skip it.
  bool UsesInterrupts() const;

  // Checks every invariant, in O(cases + readers). For tests and fuzzers.
  bool IsConsistent() const;

  // Restarts: admit the cases again in their old order, then restore each.

  // Gives a waiting case the state that Describe gave, under this or another
  // configuration. Its probability is taken over only where learning is on.
  // Its order is taken over too, except that Restore never withdraws STAT.
  Error Restore(Micros now, CaseHandle handle, const CaseState& state);

  Experience experience() const;
  Error RestoreExperience(const Experience& experience);

 private:
  // `truth` is -1 for none. Passing an optional stalls GCC's code for longer
  // than the event takes.
  Error FinishAs(Micros now, ReaderId reader, CaseHandle handle, int64_t truth);

  internal::Core* core_ = nullptr;  // Lives in the storage.
};

// A scheduler that holds its storage, for firmware and for static objects.
template <uint32_t kCases, uint32_t kReaders = 1, uint32_t kSections = 0,
          uint32_t kLevels = 0>
class StaticScheduler : public Scheduler {
 public:
  Error Init(const Config& config) {
    return Scheduler::Init(config, kCapacity, storage_);
  }

 private:
  static constexpr Capacity kCapacity = {kCases, kReaders, kSections, kLevels};

  std::byte storage_[StorageBytes(kCapacity)] = {};
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_RUNTIME_SCHEDULER_H_
