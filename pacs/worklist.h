// The live worklist: the scheduler behind text ids, a lock and a journal.
// docs/integration.md is the guide.
//
// Any thread may call any method at any time. A call returns only once its
// effect, and all that it saw, is on disk. Any call may be repeated. None
// throws. Times are since the Unix epoch. Errors:
//
//   kInvalidArgument     a bad id, name, class or number
//   kNotFound            no such study
//   kFailedPrecondition  another reader has the case, or it is finished; a name
//                        fits several cases; the process has forked
//   kResourceExhausted   from Admit: no room yet, but the study is kept
//   kUnavailable         the disk or an overflow is full; try again later
//   kDataLoss            damage on disk; the message says how to recover
//
// After any error but kResourceExhausted, the request has had no effect.
//
// A parameter called `id` takes a case's id. One called `name` also takes its
// label, reference or UID, though an id always wins. `by` says who asks, for
// the case's history.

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

// Marks a struct that has grown since 1.0. The mark changes the link names of
// the methods that pass it, and the library keeps the old names for binaries
// that have the old layout.
#define ALPHAPOINT_GROWN_IN_1_1 [[gnu::abi_tag("v1_1")]]

namespace alphapoint {

namespace pacs {
class Hosting;
}

// Ids and readers' names are 1 to this many bytes of UTF-8, with no control
// character. Other text is cut and cleaned to fit the same rule.
inline constexpr size_t kMaxWorklistText = 256;

struct ALPHAPOINT_GROWN_IN_1_1 WorklistOptions {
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

  // A case that waits for longer than this, and than its level's target, raises
  // an alarm.
  Micros long_wait = Micros::Minutes(8 * 60);
  // A result or a STAT order raises an alarm when it has matched no study for
  // this long. A flagged result does so at once.
  Micros unmatched_after = Micros::Minutes(5);
};

struct ALPHAPOINT_GROWN_IN_1_1 Study {
  std::string id;
  // Looks up the expected read time in the configuration.
  std::string procedure;
  // For the host: what to show, such as the accession number, and where the
  // images are. Give no patient's name.
  std::string label;
  std::string reference;
  bool stat = false;
  Micros expected_read;  // 0 takes the configuration's.
  Micros arrived;        // For a study that is offered late. 0 is now.
  std::string level;     // One of levels(). Empty is the lowest.
  std::string section;   // Empty lets any reader have it.
  std::string uid;       // The study's DICOM UID, where that is not its id.
  // Up to 8 words for the host to show beside the case, such as "prior".
  std::vector<std::string> marks;
};

// What an order says of a case. A field that is not set stays as it was.
struct OrderChange {
  std::optional<bool> stat;
  std::optional<std::string> level;
  std::optional<std::string> section;
};

enum class StudyState : uint8_t {
  kUnknown,   // Never seen.
  kExpected,  // Only a result or an order for it has come.
  kRefused,   // It joins the list when there is room.
  kWaiting,
  kInHand,
  kSetAside,
  kFinished,  // Read here, or closed.
  // Describe, Cancel and Reopen tell these two from kUnknown. Find does not.
  kCancelled,
  kKeptOut,  // A rule of the host kept it off the list.
};

// What a reader should read, and why.
struct Advice {
  Action action = Action::kIdle;
  std::string id;         // Empty where idle.
  std::string set_aside;  // What is put down for it, if anything.
  std::string reason;

  friend bool operator==(const Advice&, const Advice&) = default;
};

// The latest answer of one AI device.
struct DeviceResult {
  std::string device;  // Empty where the caller named none.
  std::optional<double> score;
  bool flagged = false;
  Micros time;
};

struct ALPHAPOINT_GROWN_IN_1_1 ListedStudy {
  Study study;
  StudyState state = StudyState::kUnknown;
  // The chance that it is urgent, before any look. None while refused.
  std::optional<double> probability;
  // The highest of its results' scores, and whether any of them is a flag.
  std::optional<double> score;
  std::optional<bool> flagged;
  // Of a case that is in hand, set aside or finished.
  std::string reader;
  std::string finding;  // The class that the last look, or the finish, named.
  std::string reason;   // Why it was last taken up.
  Micros worked;

  std::vector<DeviceResult> results;
  // Whether `probability` rests on rates or a calibration that the site gave.
  // If not, it only orders the list, and should not be shown as a chance.
  bool calibrated = false;
  // What a minute of its turnaround is expected to cost, with its level as the
  // floor. It does not change with age. 0 while it is not on the list.
  double weight = 0;
  bool late = false;         // It has waited past its level's target.
  std::string plain_reason;  // `reason`, in a radiologist's words.

  // Of a case that is finished, cancelled or kept out.
  bool closed = false;  // It was reported elsewhere.
  Micros ended;
  std::string ended_by;
  std::string why_ended;
};

// Something that the list cannot put right by itself. docs/alarms.md has the
// kinds.
struct Alarm {
  std::string kind;
  std::string text;
  // What it is about, such as a case's id or a section. May be empty.
  std::string subject;
  // It tells of something that happened, so it stays until Dismiss.
  bool dismissible = false;

  friend bool operator==(const Alarm&, const Alarm&) = default;
};

// One line of a case's history.
struct CaseEvent {
  Micros time;
  std::string what;  // One word, such as "finish". The guide lists them.
  std::string by;    // Empty where the caller gave no name.
  std::string detail;
};

struct ALPHAPOINT_GROWN_IN_1_1 Listing {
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

  std::vector<Alarm> alarms;
  std::string plain_next_reason;  // `next.reason`, in a radiologist's words.
  std::vector<std::string> sections;  // Those of the list's cases and readers.
  std::vector<std::string> reader_sections;  // The reader's. Empty is all.
  // The last 10 cases to be finished, closed or cancelled, newest first. For a
  // reader, the last 10 that they ended.
  std::vector<ListedStudy> recent;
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

  // Puts a study on the list. For one that is there it can only add STAT, fill
  // in an empty level or section, and change the reference. One that is
  // finished stays so, and one that was cancelled starts afresh. What an Order
  // said outranks the study's own level and section, and a STAT that an Order
  // withdrew does not come back.
  absl::StatusOr<StudyState> Admit(const Study& study);

  // An AI device's answer, from 0 to 1 or as a flag. Each device's last one
  // counts. It may come before its study. After the finish it changes nothing,
  // but a flag on a case that was not found urgent raises an alarm.
  absl::StatusOr<StudyState> Score(std::string_view name, double score);
  absl::StatusOr<StudyState> Flag(std::string_view name, bool flagged);
  absl::StatusOr<StudyState> Score(std::string_view name, double score,
                                   std::string_view device);
  absl::StatusOr<StudyState> Flag(std::string_view name, bool flagged,
                                  std::string_view device);

  // Sets or withdraws STAT, or changes the level or the section. It may come
  // before its study.
  absl::StatusOr<StudyState> Order(std::string_view name,
                                   const OrderChange& change,
                                   std::string_view by = {});

  // Finishes a case that was reported elsewhere, whoever holds it. `reader` and
  // `finding` may be empty. A case that is finished stays as it was.
  absl::Status Close(std::string_view name, std::string_view reader = {},
                     std::string_view finding = {}, std::string_view by = {});

  // Takes a study off the list, unless it is finished or unknown.
  absl::Status Cancel(std::string_view id);
  // The same, but a finished or an unknown study is an error.
  absl::StatusOr<StudyState> Cancel(std::string_view name, std::string_view by);

  // Undoes a finish, a close or a cancel, or admits a study that was kept out.
  // The case waits again, with its age and results, even on a full list.
  absl::StatusOr<StudyState> Reopen(std::string_view name,
                                    std::string_view by = {});

  // Readers. A `finding` is one of classes().

  // Gives the reader a case. With one in hand the answer is to continue, unless
  // the policy switches on arrivals and a better case has come.
  absl::StatusOr<Advice> Next(std::string_view reader);

  // The reader's own choice: any case that is not in another reader's hand.
  absl::StatusOr<Advice> Take(std::string_view reader, std::string_view id);

  // Take, even from another reader's hand. The read then starts over.
  absl::StatusOr<Advice> TakeOver(std::string_view reader, std::string_view id);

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

  // The sections whose cases Next gives this reader, from now on and across
  // restarts. None means all.
  absl::Status SetSections(std::string_view reader,
                           const std::vector<std::string>& sections);

  // Operation.

  // Releases the cases of absent readers, and logs the alarms that have come or
  // gone. Other calls do so too; call it every few seconds for the quiet times.
  absl::Status Tick();

  // Clears an alarm that is `dismissible`. One that is not raised is no error.
  absl::Status Dismiss(std::string_view kind, std::string_view subject,
                       std::string_view by = {});

  // Copies the list to a folder that is new or empty, while other calls go on.
  // To restore, open the copy.
  absl::Status Backup(const std::string& directory) const;

  // Questions.

  absl::StatusOr<StudyState> Find(std::string_view id) const;

  // A case in any state, and what has happened to it, oldest first.
  absl::StatusOr<ListedStudy> Describe(std::string_view name) const;
  absl::StatusOr<std::vector<CaseEvent>> History(std::string_view name) const;

  // `limit` bounds the waiting studies listed, and the refused ones.
  absl::StatusOr<Listing> List(std::string_view reader = {},
                               size_t limit = SIZE_MAX) const;

  // The cases finished from `since` on, as the bytes of a trace file. kNotFound
  // where there are none.
  absl::StatusOr<std::string> Trace(Micros since = {}) const;

  // The most urgent first; "urgent" and "routine" unless configured.
  const std::vector<std::string>& classes() const;
  // As configured: the highest level first, each by its first spelling.
  const std::vector<std::string>& levels() const;
  const std::vector<std::string>& devices() const;
  const char* policy() const;

 private:
  friend class pacs::Hosting;
  class Impl;
  explicit Worklist(std::unique_ptr<Impl> impl);

  std::unique_ptr<Impl> impl_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_PACS_WORKLIST_H_
