#include "pacs/internal/store.h"

#include <sys/stat.h>

#include <algorithm>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/status.h"
#include "pacs/guard.h"
#include "trace/log.h"

namespace alphapoint::pacs {
namespace {

std::optional<uint64_t> SizeOfFile(const std::string& path) {
  struct stat about;
  if (stat(path.c_str(), &about) != 0) return std::nullopt;
  return about.st_size;
}

absl::Status Parse(std::string_view record,
                   google::protobuf::MessageLite& message) {
  return message.ParseFromArray(record.data(), record.size())
             ? absl::OkStatus()
             : absl::InternalError("a record cannot be parsed");
}

// Copies of a Status share a count that the system's Abseil lowers out of
// ThreadSanitizer's sight, so a host's checks would report a race.
absl::Status Unshared(const absl::Status& status) {
  return Guard([&] { return absl::Status(status.code(), status.message()); });
}

}  // namespace

// A missing file is an accident. An empty one is an operator's consent to go on
// without it, as the errors advise.
absl::Status Store::Open() {
  AP_RETURN_IF_ERROR(journal_.Open(options_.directory));
  const std::string archive = options_.directory + "/archive";
  const std::optional<uint64_t> archive_size = SizeOfFile(archive);
  if (!journal_.exists() && archive_size) {
    return absl::DataLossError(absl::StrCat(
        journal_.path(),
        " is missing. To recover, restore the folder from a backup. Or run "
        "`truncate -s 0 ",
        journal_.path(),
        "` to give up the list, and offer the unread studies again."));
  }
  if (journal_.size() == 0) {
    if (journal_.exists()) {
      options_.warn(journal_.path() + " is empty, so the list starts empty");
    }
    AP_RETURN_IF_ERROR(journal_.StartOver(""));
  }
  AP_RETURN_IF_ERROR(Load(options_.readers));
  if (archived_ > 0 && !archive_size) {
    return Archive::Damaged(archive, "it is missing");
  }
  AP_RETURN_IF_ERROR(archive_.Open(archive));
  if (archive_.size() < archived_) {
    if (archive_size != 0) {
      return Archive::Damaged(archive, "it is older than the journal");
    }
    options_.warn(absl::StrCat(archive, " is empty, so ", archived_,
                               " finished cases are forgotten"));
    AP_RETURN_IF_ERROR(TakeSnapshot());
  }
  // The capacity may have been raised. On a full disk, later requests do this.
  Run([](Clerk& clerk) { return clerk.FillRoom(); }).IgnoreError();
  return absl::OkStatus();
}

absl::Status Store::Load(uint32_t desks) {
  std::unique_ptr<Board> board;
  journal::Batch batch;
  const auto take = [&](std::string_view record) {
    if (board == nullptr) {
      journal::Snapshot snapshot;
      AP_RETURN_IF_ERROR(Parse(record, snapshot));
      archived_ = snapshot.archived();
      board = std::make_unique<Board>(setup_);
      return board->Load(snapshot, desks);
    }
    AP_RETURN_IF_ERROR(Parse(record, batch));
    for (const journal::Event& event : batch.events()) {
      AP_RETURN_IF_ERROR(board->Apply(event));
    }
    return absl::OkStatus();
  };
  const absl::StatusOr<uint64_t> read = journal_.Read(take);
  // An earlier run may have had more readers than this one allows.
  if (!read.ok() && board && board->desks().size() == desks &&
      desks < kMaxDesks) {
    return Load(kMaxDesks);
  }
  AP_ASSIGN_OR_RETURN(const uint64_t torn, read);
  if (torn > 0) {
    options_.warn(absl::StrCat(journal_.path(),
                               ": dropped a torn last record, ", torn,
                               " bytes at byte ", journal_.size()));
  }
  snapshot_from_ = std::max(snapshot_from_, journal_.snapshot_size());
  now_ = std::max(now_, board->time());
  // Nobody is absent for the time that we were.
  const Micros now = Now();
  for (const auto& [reader, desk] : board->desks()) board->Touch(reader, now);
  board_ = std::move(board);
  return absl::OkStatus();
}

absl::Status Store::Run(absl::FunctionRef<absl::Status(Clerk&)> request) {
  constexpr int kAttempts = 10;
  std::unique_lock lock(mutex_);
  for (int attempt = 1;; ++attempt) {
    written_.wait(lock, [&] { return board_ || !writing_; });
    AP_RETURN_IF_ERROR(Guard([&] {
      if (!filling_) filling_ = std::make_shared<Commit>();
      return board_ ? absl::OkStatus() : Load(options_.readers);
    }));
    const int earlier = filling_->batch.events_size();
    absl::Status result = Guard([&] {
      Clerk clerk(options_, *board_, archive_, filling_->batch, Now());
      return request(clerk);
    });
    if (absl::IsInternal(result)) {
      Abandon(result);
      return result;
    }
    const int events = filling_->batch.events_size();
    const std::shared_ptr<Commit> awaited = events > 0 ? filling_ : writing_;
    if (!awaited) return result;
    written_.wait(lock, [&] { return awaited->done || !writing_; });
    if (!awaited->done) Write(lock);
    if (awaited->status.ok()) return result;
    if (events > earlier || attempt == kAttempts) {
      return Unshared(awaited->status);
    }
  }
}

void Store::Write(std::unique_lock<std::mutex>& lock) {
  writing_ = std::move(filling_);
  const journal::Batch& batch = writing_->batch;
  // A snapshot needs a board with nothing but synced events in it.
  const bool snapshot =
      journal_.size() - snapshot_from_ >
      std::max(options_.snapshot_after_bytes, journal_.snapshot_size());
  if (!snapshot) lock.unlock();
  absl::Status status =
      Guard([&] { return journal_.Append(batch.SerializeAsString()); });
  if (!snapshot) lock.lock();
  if (!status.ok()) {
    Abandon(status);
  } else if (snapshot) {
    Guard([&] {
      if (const absl::Status taken = TakeSnapshot(); !taken.ok()) {
        options_.warn(absl::StrCat("no snapshot for now: ", taken.message()));
      }
      return absl::OkStatus();
    }).IgnoreError();
    snapshot_from_ = journal_.size();
  }
  writing_->status = std::move(status);
  writing_->done = true;
  writing_ = nullptr;
  written_.notify_all();
}

// Gives up the events that are not being written, and the board that has them.
void Store::Abandon(const absl::Status& why) {
  board_ = nullptr;
  if (!filling_) return;
  filling_->status = Unshared(why);
  filling_->done = true;
  filling_ = nullptr;
  written_.notify_all();
}

// A crash between the two writes leaves some cases in both files, harmlessly.
absl::Status Store::TakeSnapshot() {
  AP_RETURN_IF_ERROR(archive_.Add(board_->finished()));
  board_->ClearFinished();
  journal::Snapshot snapshot = board_->Save();
  snapshot.set_archived(archive_.size());
  AP_RETURN_IF_ERROR(journal_.StartOver(snapshot.SerializeAsString()));
  snapshot_from_ = journal_.size();
  return absl::OkStatus();
}

Micros Store::Now() {
  const Micros reading = std::min(options_.clock(), Micros{kMaxLogTime});
  if (reading < now_ && !clock_behind_) {
    options_.warn(absl::StrFormat(
        "the clock stepped back; the list's time stands still for %.3f seconds",
        (now_.minutes() - reading.minutes()) * 60));
  }
  clock_behind_ = reading < now_;
  return now_ = std::max(now_, reading);
}

}  // namespace alphapoint::pacs
