// Turns one request, however untidy, into events. The contracts are in
// pacs/worklist.h and pacs/hosting.h.
//
// clerk.cc finds studies and records events. clerk_cases.cc has the requests
// about studies, clerk_readers.cc those of readers, and clerk_upkeep.cc what
// time alone brings about, with notices and notes.

#ifndef ALPHAPOINT_PACS_INTERNAL_CLERK_H_
#define ALPHAPOINT_PACS_INTERNAL_CLERK_H_

#include <cstdint>
#include <list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "pacs/hosting.h"
#include "pacs/internal/archive.h"
#include "pacs/internal/board.h"
#include "pacs/internal/views.h"
#include "pacs/worklist.h"

namespace alphapoint::pacs {

// Applies each event to the board and adds it to `events`. After kInternal,
// both must be thrown away.
class Clerk {
 public:
  // Who offers a study. A linked program's offer starts a cancelled study
  // afresh, and has no arrival in the future.
  enum class Offerer { kProgram, kHost };

  // While `disk` is an error, so is every change. `refusals` counts each study
  // that finds no room.
  Clerk(const WorklistOptions& options, Board& board, Archive& archive,
        journal::Batch& events, Micros now, const absl::Status& disk,
        uint64_t& refusals)
      : options_(options),
        board_(board),
        archive_(archive),
        events_(events),
        now_(now),
        disk_(disk),
        refusals_(refusals) {}

  // Finding studies. A record is valid until the next change.

  // The study of this id, in any stage, or null.
  absl::StatusOr<const journal::Study*> Lookup(std::string_view id);
  // As Batch::Named.
  absl::StatusOr<std::vector<const journal::Study*>> Named(
      std::string_view name);
  // The one study that Named gives, or an error.
  absl::StatusOr<const journal::Study*> Resolve(std::string_view name);
  absl::StatusOr<StudyState> Find(std::string_view id);
  absl::StatusOr<Listing> List(const Query& query);
  // Up to `count` ended studies, after the first `skip` of the archive. If the
  // archive has no more, it sets `last` and adds those that are only in memory.
  absl::StatusOr<std::vector<journal::Study>> ReadEnded(uint64_t skip,
                                                        int count, bool& last);

  // Studies.

  absl::StatusOr<StudyState> Admit(const Study& study, Offerer offerer,
                                   const Cause& cause);
  absl::StatusOr<StudyState> KeepOut(const Study& study, const Cause& cause);
  absl::StatusOr<StudyState> Amend(std::string_view name,
                                   const Amendment& amendment,
                                   const Cause& cause);
  absl::StatusOr<StudyState> Score(std::string_view name,
                                   const ResultReport& report,
                                   const Cause& cause);
  absl::StatusOr<StudyState> Order(std::string_view name,
                                   const OrderChange& change,
                                   const Cause& cause);
  absl::StatusOr<StudyState> Close(std::string_view name,
                                   const Closing& closing, const Cause& cause);
  absl::StatusOr<StudyState> Cancel(std::string_view name, const Cause& cause);
  absl::StatusOr<StudyState> Reopen(std::string_view name, const Cause& cause);

  // Admits refused studies while there is room.
  absl::Status FillRoom();

  // Readers. Greet comes first, and says who asks.

  void Greet(std::string_view reader);
  absl::StatusOr<Advice> Next();
  absl::StatusOr<Advice> Take(std::string_view id, bool force);
  absl::StatusOr<Advice> Look(std::string_view id, std::string_view finding);
  absl::Status Finish(std::string_view id, std::string_view finding);
  absl::Status PutBack(std::string_view id);
  absl::Status Leave();
  absl::Status SetSections(const std::vector<std::string>& sections);

  // Upkeep.

  // Records what the passing of time brings: `correction` of the clock, if any,
  // and the release of absent readers' cases.
  absl::Status Upkeep(
      const std::optional<journal::ClockCorrection>& correction);
  // Empty `text` clears the notice.
  absl::Status SetNotice(std::string_view kind, std::string_view subject,
                         std::string_view text, Micros until = {});
  absl::Status Dismiss(std::string_view kind, std::string_view subject,
                       std::string_view by);
  // No `value` erases the note.
  absl::Status SetNote(std::string_view key,
                       std::optional<std::string_view> value);
  absl::StatusOr<std::optional<std::string>> GetNote(std::string_view key);
  absl::StatusOr<std::vector<std::pair<std::string, std::string>>> ScanNotes(
      std::string_view prefix, size_t limit);

  // The ids of the studies that have changed since the last call.
  std::vector<std::string> TakeChanged() { return std::exchange(changed_, {}); }
  // Whether a change was refused for the state of the disk.
  bool met_bad_disk() const { return met_bad_disk_; }
  // Whether the alarms should be surveyed without delay.
  bool alarms_changed() const { return alarms_changed_; }

  const Board& board() const { return board_; }
  const Setup& setup() const { return board_.setup(); }
  Micros now() const { return now_; }

 private:
  // What holds a reader back from a case that a colleague has.
  enum class Respect { kAll, kHand, kNothing };

  journal::Event NewEvent(journal::Event::Kind kind,
                          std::string_view id = {}) const;
  absl::Status Record(journal::Event event, Decision* decision = nullptr);
  const journal::Study* Keep(journal::Study archived);

  // A copy of the record to change, and then to give to Put.
  journal::Study Draft(const journal::Study& known) const;
  // The draft of the study that a result or an order is for. It may be new.
  absl::StatusOr<journal::Study> DraftForNews(std::string_view name);
  // Moves into the draft what has waited under its other names, and gives the
  // ids to forget once it is put.
  std::vector<std::string> Absorb(journal::Study& draft) const;
  absl::StatusOr<StudyState> Put(journal::Study draft,
                                 const std::vector<std::string>& absorbed = {},
                                 const std::string* device = nullptr);
  absl::Status Arrive(const Study& study, const journal::Study* known,
                      Offerer offerer, const Cause& cause);
  absl::Status Repeat(const Study& study, const journal::Study& known,
                      const Cause& cause);
  std::string Refusal(const std::string& id, const char* fate, bool is_new);
  absl::Status AdmitIfRefused(const Entry& entry);

  absl::StatusOr<const Entry*> Claim(std::string_view id, Respect respect);
  absl::Status Unseat(const std::string& reader, bool absent);
  absl::StatusOr<Advice> Open(Worded worded);
  absl::StatusOr<Advice> Choose(const Entry& entry);
  Advice Continue() const;
  const Entry* Hand() const;

  absl::Status KeepTime(
      const std::optional<journal::ClockCorrection>& correction);

  const WorklistOptions& options_;
  Board& board_;
  Archive& archive_;
  journal::Batch& events_;
  const Micros now_;
  const absl::Status& disk_;
  uint64_t& refusals_;
  std::string reader_;
  std::list<journal::Study> fetched_;  // From the archive.
  std::vector<std::string> changed_;
  bool met_bad_disk_ = false;
  bool alarms_changed_ = false;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_CLERK_H_
