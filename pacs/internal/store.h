// Keeps the board and the disk in step, for any number of threads.
//
// A request changes the board under the lock, then waits for its events to be
// synced. Requests that come during one sync share the next. Where a write
// fails, so does every request that rests on it, and the board is rebuilt from
// the journal: that one remedy serves a full disk, an I/O error and no memory.

#ifndef ALPHAPOINT_PACS_INTERNAL_STORE_H_
#define ALPHAPOINT_PACS_INTERNAL_STORE_H_

#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "pacs/internal/archive.h"
#include "pacs/internal/board.h"
#include "pacs/internal/clerk.h"
#include "pacs/internal/journal_file.h"

namespace alphapoint::pacs {

class Store {
 public:
  // `options` has its clock and its warn.
  Store(WorklistOptions options, Setup setup)
      : options_(std::move(options)), setup_(std::move(setup)) {}

  absl::Status Open();

  // Runs `request` under the lock, and waits until all that it did or saw is on
  // disk. One that changed nothing is run again if what it saw was lost.
  absl::Status Run(absl::FunctionRef<absl::Status(Clerk&)> request);

  const Setup& setup() const { return setup_; }

 private:
  // The events of one sync, and how it went.
  struct Commit {
    journal::Batch batch;
    bool done = false;
    absl::Status status;
  };

  absl::Status Load(uint32_t desks);
  void Write(std::unique_lock<std::mutex>& lock);
  void Abandon(const absl::Status& why);
  absl::Status TakeSnapshot();
  Micros Now();

  const WorklistOptions options_;
  const Setup setup_;

  std::mutex mutex_;  // Guards all below, but lends `journal_` to a writer.
  std::condition_variable written_;
  JournalFile journal_;
  Archive archive_;
  std::unique_ptr<Board> board_;     // Null while it must be rebuilt.
  std::shared_ptr<Commit> filling_;  // Null while it must be made.
  std::shared_ptr<Commit> writing_;  // Null between writes.
  uint64_t archived_ = 0;            // As the journal's snapshot says.
  uint64_t snapshot_from_ = 0;       // The journal's size at the last attempt.
  Micros now_;
  bool clock_behind_ = false;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_STORE_H_
