// Turns one request, however untidy, into events. The rules of "Untidy traffic"
// in docs/integration.md are all here; pacs/worklist.h has the contracts.

#ifndef ALPHAPOINT_PACS_INTERNAL_CLERK_H_
#define ALPHAPOINT_PACS_INTERNAL_CLERK_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "pacs/internal/archive.h"
#include "pacs/internal/board.h"
#include "pacs/worklist.h"

namespace alphapoint::pacs {

// Applies each event to the board and adds it to `events`. After kInternal,
// both must be thrown away.
class Clerk {
 public:
  Clerk(const WorklistOptions& options, Board& board, Archive& archive,
        journal::Batch& events, Micros now)
      : options_(options),
        board_(board),
        archive_(archive),
        events_(events),
        now_(now) {}

  // `refusals` counts each study that finds no room.
  absl::StatusOr<StudyState> Admit(const Study& study, uint64_t& refusals);
  absl::StatusOr<StudyState> Score(std::string_view id,
                                   const Prediction& prediction);
  absl::Status Cancel(std::string_view id);
  absl::StatusOr<StudyState> Find(std::string_view id);

  // Comes before each of the reader's requests below. Checks the name, and
  // returns to the list the cases of other readers who have walked away.
  absl::Status Greet(std::string_view reader);
  absl::StatusOr<Advice> Next();
  absl::StatusOr<Advice> Take(std::string_view id);
  absl::StatusOr<Advice> Look(std::string_view id, std::string_view finding);
  absl::Status Finish(std::string_view id, std::string_view finding);
  absl::Status PutBack(std::string_view id);
  absl::Status Leave();

  // Admits refused studies while there is room.
  absl::Status FillRoom();

  const Board& board() const { return board_; }
  Archive& archive() const { return archive_; }
  Micros now() const { return now_; }

 private:
  journal::Event NewEvent(journal::Event::Kind kind, std::string_view id) const;
  absl::Status Record(journal::Event event, Decision* decision = nullptr);
  absl::Status Dismiss(const std::string& reader);
  absl::StatusOr<std::optional<journal::Study>> FindFinished(
      std::string_view id);
  absl::StatusOr<const Entry*> Claim(std::string_view id, bool take_over);
  absl::Status AdmitIfRefused(const Entry& entry);
  absl::StatusOr<Advice> Open(Advice advice);
  absl::StatusOr<Advice> Choose(const Entry& entry);
  Advice Continue() const;
  const Entry* Hand() const;

  const WorklistOptions& options_;
  Board& board_;
  Archive& archive_;
  journal::Batch& events_;
  const Micros now_;
  std::string reader_;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_CLERK_H_
