// The live worklist: the scheduler behind text ids, a lock and a journal.
// docs/integration.md is the guide.
//
// Any thread may call any method at any time. A call returns only once its
// effect, and all that it saw, is on disk. Any call may be repeated. None
// throws. Times are since the Unix epoch. Errors:
//
//   kInvalidArgument     a bad id, name, class or number
//   kNotFound            no such study
//   kFailedPrecondition  another reader has the case, or it is finished
//   kResourceExhausted   from Admit: no room yet, but the study is kept
//   kUnavailable         the disk or an overflow is full; try again later
//   kDataLoss            damage on disk; the message says how to recover
//
// After any error but kResourceExhausted, the request has had no effect.

#ifndef ALPHAPOINT_PACS_WORKLIST_H_
#define ALPHAPOINT_PACS_WORKLIST_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "runtime/events.h"
#include "runtime/types.h"

namespace alphapoint {

// Ids and readers' names are 1 to this many bytes of UTF-8, with no control
// character. Other text is cut and cleaned to fit the same rule.
inline constexpr size_t kMaxWorklistText = 256;

struct WorklistOptions {
  // Made if it is missing. One worklist uses it at a time.
  std::string directory;
  // A configuration file, as `alphapoint tune` writes. Empty takes defaults.
  std::string config_path;
  // Cases on the list at one time, from 1 to 1,000,000.
  uint32_t capacity = 100'000;
  // Refused studies that are kept, and also scores kept for studies to come.
  uint32_t overflow = 100'000;
  // Readers who hold cases at one time, from 1 to 4,095.
  uint32_t readers = 256;
  // A reader who makes no call for this long has left.
  Micros absent_after = Micros::Minutes(120);
  // A snapshot replaces the journal's events once they outgrow both this and
  // the last snapshot.
  uint64_t snapshot_after_bytes = 1 << 20;

  // Both run under the worklist's lock, so they must not call it. The defaults
  // are the system's clock and standard error.
  std::function<Micros()> clock;
  std::function<void(const std::string&)> warn;
};

struct Study {
  std::string id;
  // Looks up the expected read time in the configuration.
  std::string procedure;
  // For the host: what to show, and where the images are. No patient's name.
  std::string label;
  std::string reference;
  bool stat = false;
  Micros expected_read;  // 0 takes the configuration's.
  Micros arrived;        // For a study that is offered late. 0 is now.
};

enum class StudyState : uint8_t {
  kUnknown,   // Never seen, or cancelled.
  kExpected,  // Only its score has come.
  kRefused,   // It joins the list when there is room.
  kWaiting,
  kInHand,
  kSetAside,
  kFinished,
};

// What a reader should read, and why.
struct Advice {
  Action action = Action::kIdle;
  std::string id;         // Empty where idle.
  std::string set_aside;  // What is put down for it, if anything.
  std::string reason;

  friend bool operator==(const Advice&, const Advice&) = default;
};

struct ListedStudy {
  Study study;
  StudyState state = StudyState::kUnknown;
  // The chance that it is urgent, before any look. None while refused.
  std::optional<double> probability;
  std::optional<double> score;
  std::optional<bool> flagged;
  // Of a case that is in hand or set aside.
  std::string reader;
  std::string finding;  // The class that the last look named.
  std::string reason;   // Why it was last taken up.
  Micros worked;
};

struct Listing {
  Micros now;
  // Cases in hand or set aside; then the waiting ones, in the order they would
  // be opened; then the refused ones, in the order they will be admitted.
  std::vector<ListedStudy> studies;
  // What Next would tell the reader, were the case in hand finished. It has a
  // `set_aside` where the policy advises not to wait for that.
  Advice next;

  uint32_t backlog = 0;  // Waiting, in hand or set aside.
  uint32_t waiting = 0;
  uint32_t refused = 0;
  uint64_t refusals = 0;  // Since the worklist was opened.
  Micros oldest_wait;     // Of the studies that nobody has in hand.
};

class Worklist {
 public:
  // Rebuilds the list that the directory holds. kFailedPrecondition where the
  // directory is in use or is of a newer release.
  static absl::StatusOr<std::unique_ptr<Worklist>> Open(
      WorklistOptions options);

  // Every call must have returned.
  ~Worklist();

  // Studies.

  // Puts a study on the list. For one that is there it can only add STAT and
  // change the reference; one that is finished stays so.
  absl::StatusOr<StudyState> Admit(const Study& study);

  // The classifier's answer, from 0 to 1 or as a flag. The last one counts. It
  // may come before its study; after the finish it is ignored.
  absl::StatusOr<StudyState> Score(std::string_view id, double score);
  absl::StatusOr<StudyState> Flag(std::string_view id, bool flagged);

  // Forgets a study, unless it is finished. It may be admitted again.
  absl::Status Cancel(std::string_view id);

  // Readers. A `finding` is one of classes().

  // Gives the reader a case. With one in hand the answer is to continue, unless
  // the policy switches on arrivals and a better case has come.
  absl::StatusOr<Advice> Next(std::string_view reader);

  // The reader's own choice: any case that is not in another reader's hand.
  absl::StatusOr<Advice> Take(std::string_view reader, std::string_view id);

  // The reader has seen enough to say how urgent the case is, and goes on or
  // switches. A case that was not in hand is taken first.
  absl::StatusOr<Advice> Look(std::string_view reader, std::string_view id,
                              std::string_view finding);

  // Ends the read of any case that no other reader holds. An empty `finding`
  // repeats the last look's.
  absl::Status Finish(std::string_view reader, std::string_view id,
                      std::string_view finding = {});

  // Returns one of the reader's cases, or all, to the list to start over.
  absl::Status PutBack(std::string_view reader, std::string_view id);
  absl::Status Leave(std::string_view reader);

  // Questions.

  absl::StatusOr<StudyState> Find(std::string_view id) const;

  // `limit` bounds the waiting studies listed, and the refused ones.
  absl::StatusOr<Listing> List(std::string_view reader = {},
                               size_t limit = SIZE_MAX) const;

  // The cases finished from `since` on, as the bytes of a trace file. kNotFound
  // where there are none.
  absl::StatusOr<std::string> Trace(Micros since = {}) const;

  // The most urgent first; "urgent" and "routine" unless configured.
  const std::vector<std::string>& classes() const;
  const char* policy() const;

 private:
  class Impl;
  explicit Worklist(std::unique_ptr<Impl> impl);

  std::unique_ptr<Impl> impl_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_PACS_WORKLIST_H_
