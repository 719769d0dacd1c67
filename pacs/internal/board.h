// The worklist in memory: a snapshot, with the journal's events applied to it.
// Live requests and recovery change it by the same Apply, so they cannot drift.

#ifndef ALPHAPOINT_PACS_INTERNAL_BOARD_H_
#define ALPHAPOINT_PACS_INTERNAL_BOARD_H_

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/node_hash_map.h"
#include "absl/status/status.h"
#include "host/owning_scheduler.h"
#include "pacs/internal/setup.h"
#include "proto/journal.pb.h"

namespace alphapoint::pacs {

// Of WorklistOptions' capacity, and of its overflow.
inline constexpr uint32_t kMaxCapacity = 1'000'000;
// To the scheduler, any reader who has no desk.
inline constexpr ReaderId kVisitor = 0;
inline constexpr uint32_t kMaxDesks = kMaxReaders - 1;

// An unfinished study.
struct Entry {
  journal::Study study;
  CaseHandle handle;   // None while it is expected or refused.
  uint64_t order = 0;  // Rises with each study that is seen, or admitted.
};

// A reader who has opened a case and has not left.
struct Desk {
  ReaderId id = 0;
  Micros last_seen;
  Entry* hand = nullptr;
  std::set<Entry*> set_asides;
};

class Board {
 public:
  // Studies that are not on the list, STAT first and then oldest first.
  using Line = std::map<std::pair<bool, uint64_t>, Entry*>;

  explicit Board(const Setup& setup) : setup_(setup) {}

  // Call once, first. Errors here and from Apply leave the board unusable. They
  // are kInternal, for too few desks or for input that no worklist writes.
  absl::Status Load(const journal::Snapshot& snapshot, uint32_t desks);
  journal::Snapshot Save() const;

  // For a LOOK, a `decision` asks the scheduler whether to switch. If it does,
  // the next event must be that OPEN.
  absl::Status Apply(const journal::Event& event, Decision* decision = nullptr);

  // Null where there is none.
  const Entry* Find(std::string_view id) const;
  const Desk* FindDesk(std::string_view reader) const;
  const journal::Study* FindFinished(std::string_view id) const;
  const Entry& EntryOf(CaseHandle handle) const {
    return *by_slot_[handle.slot()];
  }

  // Notes a sign of life from a reader, which need not outlast the process.
  void Touch(std::string_view reader, Micros now);

  // Forgets the finished cases, once the archive has them.
  void ClearFinished();

  const Setup& setup() const { return setup_; }
  const Scheduler& scheduler() const { return scheduler_; }
  Micros time() const { return time_; }  // Of the last event.
  const auto& entries() const { return entries_; }
  const auto& desks() const { return desks_; }
  const Line& expected() const { return expected_; }
  const Line& refused() const { return refused_; }
  const std::vector<journal::Study>& finished() const { return finished_; }

 private:
  absl::Status Amend(Entry& entry, const journal::Event& event);
  absl::Status Admit(Entry& entry);
  absl::Status Open(Entry& entry, const journal::Event& event);
  absl::Status Look(Entry& entry, const journal::Event& event,
                    Decision* decision);
  absl::Status Finish(Entry& entry, const journal::Event& event);
  absl::Status PutBack(Entry& entry);
  absl::Status Leave(const std::string& reader);
  absl::Status Resume(Entry& entry);

  Entry& Add(const std::string& id);
  absl::StatusOr<Desk*> Seat(const std::string& reader);
  // Puts an entry in, and takes it out of, the line or desk of its stage.
  void Attach(Entry& entry);
  void Detach(Entry& entry);

  const Setup& setup_;
  OwningScheduler scheduler_;
  Micros time_;
  uint64_t order_ = 0;
  absl::node_hash_map<std::string, Entry> entries_;
  std::vector<Entry*> by_slot_;
  Line expected_;
  Line refused_;
  std::map<std::string, Desk, std::less<>> desks_;
  std::vector<ReaderId> free_desks_;
  std::vector<journal::Study> finished_;
  absl::flat_hash_map<std::string, size_t> finished_index_;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_BOARD_H_
