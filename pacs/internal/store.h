// Keeps the board and the disk in step, for any number of threads.
//
// A request changes the board under the lock, then waits for its events to be
// synced. Requests that come during one sync share the next. Where a write
// fails, so does every request that rests on it, and the board is rebuilt from
// the journal: that one remedy serves a full disk, an I/O error and no memory.
// From then on changes are refused at once, until a trial write succeeds.

#ifndef ALPHAPOINT_PACS_INTERNAL_STORE_H_
#define ALPHAPOINT_PACS_INTERNAL_STORE_H_

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "pacs/hosting.h"
#include "pacs/internal/alarms.h"
#include "pacs/internal/archive.h"
#include "pacs/internal/board.h"
#include "pacs/internal/clerk.h"
#include "pacs/internal/journal_file.h"

namespace alphapoint::pacs {

class Store {
 public:
  // `options` has its clock and its warn.
  Store(WorklistOptions options, Setup setup);

  absl::Status Open();

  // Runs `request` under the lock, and waits until all that it did or saw is on
  // disk. One that changed nothing is run again if what it saw was lost. A
  // `reader` is the one who asks.
  absl::Status Run(absl::FunctionRef<absl::Status(Clerk&)> request,
                   std::optional<std::string_view> reader = std::nullopt);

  // Run, for a request that gives a StatusOr.
  template <typename Request>
  auto Ask(Request request,
           std::optional<std::string_view> reader = std::nullopt) {
    std::invoke_result_t<Request, Clerk&> answer;
    const absl::Status status = Run(
        [&](Clerk& clerk) {
          answer = request(clerk);
          return answer.status();
        },
        reader);
    if (!status.ok()) answer = status;
    return answer;
  }

  absl::StatusOr<Listing> List(const Query& query);
  absl::Status Tick();
  absl::Status Leave(std::string_view reader);
  absl::Status Backup(const std::string& directory);
  void Observe(Hosting::Observer observer);

  // Whether this process is a fork of the one that opened the list. Its copy of
  // the list is stale and its locks may be held, so it must not be used.
  bool forked() const;
  void Disown() { journal_.Disown(); }

  const Setup& setup() const { return setup_; }
  AlarmLog& alarm_log() { return alarm_log_; }

 private:
  // The events of one sync, and how it went.
  struct Commit {
    journal::Batch batch;
    bool done = false;
    absl::Status status;
  };

  absl::Status Load(uint32_t desks);
  absl::Status Ready();
  absl::Status Serve(absl::FunctionRef<absl::Status(Clerk&)> request,
                     std::optional<std::string_view> reader, int& own_events);
  absl::Status Report(Clerk& clerk);
  std::optional<journal::ClockCorrection> ReadClock();
  std::vector<Alarm> PublishAlarms();
  void Write(std::unique_lock<std::mutex>& lock);
  void Abandon(const absl::Status& why);
  absl::Status TakeSnapshot();

  const WorklistOptions options_;
  const Setup setup_;
  const int forks_;  // How many the process had behind it at the start.
  AlarmLog alarm_log_;

  std::mutex mutex_;  // Guards all below, but lends `journal_` to a writer.
  std::condition_variable written_;
  JournalFile journal_;
  Archive archive_;
  std::unique_ptr<Board> board_;     // Null while it must be rebuilt.
  std::shared_ptr<Commit> filling_;  // Null while it must be made.
  std::shared_ptr<Commit> writing_;  // Null between writes.
  uint64_t archived_ = 0;            // As the journal's snapshot says.
  uint64_t snapshot_from_ = 0;       // The journal's size at the last attempt.
  uint64_t synced_size_ = 0;         // Of the journal.
  size_t failed_size_ = 0;           // Of the record that could not be written.
  int backups_ = 0;                  // Snapshots wait while any is under way.
  uint64_t refusals_ = 0;
  Conditions conditions_;
  std::chrono::steady_clock::time_point surveyed_;
  Hosting::Observer observer_;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_STORE_H_
