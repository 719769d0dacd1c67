// The calls of the live worklist that only the project's own hosts need: the
// Orthanc plugin, the routes and the HL7 feed. This header is not installed,
// and may change in any release.

#ifndef ALPHAPOINT_PACS_HOSTING_H_
#define ALPHAPOINT_PACS_HOSTING_H_

#include <chrono>
#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "pacs/worklist.h"

namespace alphapoint {
class Settings;
}

namespace alphapoint::pacs {

class Clerk;

// The system's clock. Unlike absl::Now(), it follows a step at once.
inline Micros SystemTime() {
  return {std::chrono::duration_cast<std::chrono::microseconds>(
              std::chrono::system_clock::now().time_since_epoch())
              .count()};
}

// Who makes a change and why, for the case's history.
struct Cause {
  std::string by;
  std::string why;
};

// Corrections to a case. A field that is not set stays as it was.
struct Amendment {
  std::optional<Micros> arrived;
  std::optional<std::string> procedure;
  std::optional<std::string> label;
  std::optional<std::string> reference;
  std::optional<std::string> uid;
  std::vector<std::string> add_marks;
  std::vector<std::string> remove_marks;
};

// A score or a flag: exactly one is set.
struct ResultReport {
  std::string device;
  std::optional<double> score;
  std::optional<bool> flagged;
  // When the device gave it. None is now. A result that has a time goes into
  // the trace even if its case is finished.
  std::optional<Micros> time;
};

// A report that was signed elsewhere.
struct Closing {
  std::string reader;          // Empty where it is not known,
  std::string finding;         // and likewise.
  std::optional<Micros> time;  // None is now.
};

// Several requests that reach the disk together or not at all. Each sees those
// before it, and one that fails leaves the others standing. The contracts are
// those of Worklist, but for what is said here. Times that a host gives are
// kept as they are, even where they are ahead of the list's clock.
class Batch {
 public:
  explicit Batch(Clerk& clerk) : clerk_(clerk) {}

  // A study that was cancelled stays so, and the answer is kCancelled. One that
  // was kept out joins.
  absl::StatusOr<StudyState> Admit(const Study& study, const Cause& cause = {});

  // Records that a rule keeps the study off the list; `cause.why` states the
  // rule. A study that has arrived before stays as it is.
  absl::StatusOr<StudyState> KeepOut(const Study& study, const Cause& cause);

  // For a case in any state. Results and orders that have waited under a new
  // label, reference or UID join it.
  absl::StatusOr<StudyState> Amend(std::string_view name,
                                   const Amendment& amendment,
                                   const Cause& cause = {});

  // These two take a case in any state, or one that is yet to come.
  absl::StatusOr<StudyState> Score(std::string_view name,
                                   const ResultReport& result,
                                   const Cause& cause = {});
  absl::StatusOr<StudyState> Order(std::string_view name,
                                   const OrderChange& change,
                                   const Cause& cause = {});

  // A closing that has a time corrects an earlier one. A case that a reader
  // finished here stays as it was.
  absl::StatusOr<StudyState> Close(std::string_view name,
                                   const Closing& closing,
                                   const Cause& cause = {});

  // For a study that is only expected, it drops the results and the order.
  absl::StatusOr<StudyState> Cancel(std::string_view name, const Cause& cause);
  absl::StatusOr<StudyState> Reopen(std::string_view name, const Cause& cause);

  // The case of just this id, in any state, or none.
  absl::StatusOr<std::optional<ListedStudy>> Get(std::string_view id);
  // The case whose id is `name`; or else all whose label, reference or UID it
  // is; or else the study that is expected under it. Cases that are cancelled
  // or kept out count only where no other does.
  absl::StatusOr<std::vector<ListedStudy>> Named(std::string_view name);

  // Notes are a host's own state, kept in the list's files. Keys have up to
  // 1 KiB and values up to 64 KiB, of any bytes. Old notes take no memory.
  absl::Status PutNote(std::string_view key, std::string_view value);
  absl::Status EraseNote(std::string_view key);
  absl::StatusOr<std::optional<std::string>> GetNote(std::string_view key);
  // The first `limit` keys that start with `prefix`, in order, with values.
  absl::StatusOr<std::vector<std::pair<std::string, std::string>>> ScanNotes(
      std::string_view prefix, size_t limit = SIZE_MAX);

  // An alarm that tells of an event. It is dismissible, and outlasts a restart.
  // The newest 1,000 of a kind are kept.
  absl::Status RaiseNotice(std::string_view kind, std::string_view subject,
                           std::string_view text);
  absl::Status ClearNotice(std::string_view kind, std::string_view subject);

  Micros now() const;

 private:
  Clerk& clerk_;
};

// Which cases to list. Counts and alarms are still those of the whole list.
struct Query {
  std::string reader;
  size_t limit = SIZE_MAX;
  // These narrow the waiting and the refused cases, whatever the letters' case.
  std::string section;
  std::string level;
  std::string search;  // A part of the id, the label or the procedure.
};

// A view of a worklist, which must outlive it. It is cheap to make and to copy.
class Hosting {
 public:
  // Runs after any request that changes cases, from any caller, once for each
  // case, and may add to that request's batch. Its own changes are reported to
  // it in turn. An error undoes the whole batch.
  using Observer = std::function<absl::Status(Batch&, const std::string& id)>;

  explicit Hosting(Worklist& worklist) : worklist_(&worklist) {}

  // Runs `work` under the list's lock, and returns its status once the batch is
  // on disk. After kInternal, kUnavailable or kDataLoss nothing is kept, so
  // `work` should return those. Any other error from `work` undoes nothing.
  // `work` must not call the worklist, and may be run again if it changed
  // nothing.
  absl::Status Together(absl::FunctionRef<absl::Status(Batch&)> work) const;

  // Replaces the observer. An empty one removes it.
  void Observe(Observer observer) const;

  // An alarm that tells of a state. It is kept in memory, so it works on a full
  // disk, and the host raises it again after a restart. Raising it again
  // replaces its text. These two may be called inside Together.
  void RaiseAlarm(std::string_view kind, std::string_view subject,
                  std::string_view text) const;
  void ClearAlarm(std::string_view kind, std::string_view subject) const;

  absl::StatusOr<Listing> List(const Query& query) const;

  // The configuration file, as it was read.
  const Settings& settings() const;

 private:
  Worklist* worklist_;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_HOSTING_H_
