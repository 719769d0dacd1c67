// The worklist in memory: a snapshot, with the journal's events applied to it.
// Live requests and recovery change it by the same Apply, so they cannot drift.
//
// board.cc applies the events. board_queue.cc saves and loads the board, and
// keeps the scheduler's order of cases in step with their ages.

#ifndef ALPHAPOINT_PACS_INTERNAL_BOARD_H_
#define ALPHAPOINT_PACS_INTERNAL_BOARD_H_

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "host/owning_scheduler.h"
#include "pacs/internal/registry.h"
#include "pacs/internal/section_table.h"
#include "pacs/internal/setup.h"
#include "proto/journal.pb.h"

namespace alphapoint::pacs {

// The most that WorklistOptions' capacity, or its overflow, may be.
inline constexpr uint32_t kMaxCapacity = 1'000'000;
// The scheduler's reader who stands for anybody with no desk.
inline constexpr ReaderId kVisitor = 0;
inline constexpr uint32_t kMaxDesks = kMaxReaders - 1;

// A study that has not ended.
struct Entry {
  // Among cases that the policy ranks alike, the lower goes first.
  using Seniority = std::pair<int64_t, uint64_t>;
  Seniority seniority() const { return {study.arrived(), study.serial()}; }

  journal::Study study;
  CaseHandle handle;  // None while it is expected or refused.
  uint32_t section = kNoSection;
};

// A reader who has opened a case and has not left.
struct Desk {
  bool holds_cases() const { return hand != nullptr || !set_asides.empty(); }

  ReaderId id = 0;
  Micros last_seen;
  Micros last_recorded;  // The last sign of life that the journal has.
  Entry* hand = nullptr;
  std::set<Entry*> set_asides;
};

class Board {
 public:
  // Studies that are not on the list, STAT first and then oldest first.
  using Line = std::map<std::pair<bool, uint64_t>, Entry*>;

  explicit Board(const Setup& setup) : setup_(setup) {}

  // Call once, first. Every error from a board leaves it unusable. Errors are
  // kInternal, for too few desks or for input that no worklist writes.
  absl::Status Load(const journal::Snapshot& snapshot, uint32_t desks);
  journal::Snapshot Save() const;

  // For a LOOK, a `decision` asks the scheduler whether to switch. If it does,
  // the next event must be that OPEN.
  absl::Status Apply(const journal::Event& event, Decision* decision = nullptr);

  // Readies the scheduler to be asked about the order of cases, or what this
  // reader should read, and gives its id for the reader. Handles may change.
  absl::StatusOr<ReaderId> Prepare(std::string_view reader);

  // Null where there is none.
  const Entry* Find(std::string_view id) const;
  const Desk* FindDesk(std::string_view reader) const;
  // A study in any stage, unless only the archive has it.
  const journal::Study* FindRecord(std::string_view id) const;
  const Entry& EntryOf(CaseHandle handle) const {
    return *by_slot_[handle.slot()];
  }

  // Up to `limit` records that have `alias` as their label, reference or UID.
  std::vector<const journal::Study*> WithAlias(std::string_view alias,
                                               size_t limit) const;

  // The studies that have ended since the last snapshot, in that order.
  std::vector<const journal::Study*> Ended() const;

  // Notes a sign of life from a reader, in memory alone.
  void Touch(std::string_view reader, Micros now);

  // Forgets the ended studies and the notes, once the archive has them.
  void ClearArchived();

  const Setup& setup() const { return setup_; }
  const Scheduler& scheduler() const { return scheduler_; }
  const Registry& registry() const { return registry_; }
  const SectionTable& sections() const { return sections_; }
  Micros time() const { return time_; }  // Of the last event.
  const auto& entries() const { return entries_; }
  const auto& desks() const { return desks_; }
  const Line& expected() const { return expected_; }
  const Line& refused() const { return refused_; }

 private:
  static absl::Status Must(Error error);
  static absl::Status Must(bool possible);

  absl::Status ApplyToEntry(Entry& entry, const journal::Event& event,
                            Decision* decision);
  absl::Status Put(const journal::Event& event);
  absl::Status Replace(Entry& entry, journal::Study study);
  absl::Status Open(Entry& entry, const journal::Event& event);
  absl::Status Look(Entry& entry, const journal::Event& event,
                    Decision* decision);
  absl::Status Finish(Entry& entry, const journal::Event& event);
  absl::Status PutBack(Entry& entry, journal::Act::What what,
                       const std::string& by, const std::string& detail);
  absl::Status Leave(const journal::Event& event);

  // Takes the entry off the board, and gives its study. The scheduler must have
  // let go of it.
  journal::Study Remove(Entry& entry);
  void End(journal::Study study);
  void Index(const journal::Study& study, bool add);
  absl::StatusOr<Desk*> Seat(const std::string& reader);
  // Puts an entry in, and takes it out of, the line or desk of its stage.
  void Attach(Entry& entry);
  void Detach(Entry& entry);

  // These are in board_queue.cc.
  absl::Status StartScheduler();
  absl::Status Enqueue(Entry& entry);
  void NoteMisplaced(Entry::Seniority from);
  absl::Status Requeue();
  absl::Status EnqueueAll(std::vector<Entry*> entries,
                          const Experience& experience);
  absl::Status Resume(Entry& entry);
  void SaveEstimates(const Entry& entry, journal::Study& study) const;
  absl::Status Correct(const journal::ClockCorrection& correction);

  const Setup& setup_;
  OwningScheduler scheduler_;
  Registry registry_;
  SectionTable sections_;
  Micros time_;
  uint64_t serial_ = 0;
  absl::node_hash_map<std::string, Entry> entries_;
  std::vector<Entry*> by_slot_;
  Line expected_;
  Line refused_;
  std::map<std::string, Desk, std::less<>> desks_;
  std::vector<ReaderId> free_desks_;
  absl::node_hash_map<std::string, journal::Study> ended_;
  std::set<std::pair<std::string, std::string>> aliases_;  // Each with its id.

  // The scheduler breaks ties by the order in which it was given the cases. It
  // has had none younger than `youngest_`. From `misplaced_` on, it has had
  // them out of order.
  std::optional<Entry::Seniority> youngest_;
  std::optional<Entry::Seniority> misplaced_;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_BOARD_H_
