#include "pacs/internal/store.h"

#include <pthread.h>
#include <sys/stat.h>

#include <algorithm>
#include <atomic>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/status.h"
#include "pacs/guard.h"
#include "pacs/internal/backup.h"
#include "pacs/internal/clock.h"
#include "pacs/internal/text.h"
#include "trace/log.h"

namespace alphapoint::pacs {
namespace {

// How often calls other than List and Tick survey the alarms, for the log.
constexpr auto kSurveyPeriod = std::chrono::seconds(10);
// How many times over an observer may answer its own changes with more.
constexpr int kMaxObserverRounds = 100;
constexpr size_t kMaxReadersSeen = 10'000;

// How many forks lie between this process and the first to open a list.
int CountForks() {
  static std::atomic<int> forks = 0;
  [[maybe_unused]] static const int registered =
      pthread_atfork(nullptr, nullptr, [] { ++forks; });
  return forks;
}

absl::Status Forked() {
  return absl::FailedPreconditionError(
      "this worklist was opened before a fork, and only the parent process may "
      "use it");
}

// Alarms are logged outside the list's lock too, so `warn` gets one of its own.
WorklistOptions WithSerialWarn(WorklistOptions options) {
  options.warn = [warn = std::move(options.warn),
                  mutex =
                      std::make_shared<std::mutex>()](const std::string& text) {
    const std::lock_guard lock(*mutex);
    warn(text);
  };
  return options;
}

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

// A copy that shares nothing with the original. Copies of a Status share a
// count, which the system's Abseil lowers where ThreadSanitizer cannot see it,
// so a host's checks would report a race.
absl::Status Unshared(const absl::Status& status) {
  return Guard([&] { return absl::Status(status.code(), status.message()); });
}

}  // namespace

Store::Store(WorklistOptions options, Setup setup)
    : options_(WithSerialWarn(std::move(options))),
      setup_(std::move(setup)),
      forks_(CountForks()),
      alarm_log_(options_.warn) {}

bool Store::forked() const { return CountForks() != forks_; }

// A file that is missing was lost by accident, so that is an error. A file that
// is empty was emptied on purpose, as the errors advise, to go on without it.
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
  AP_RETURN_IF_ERROR(journal_.Settle());
  if (archived_ > 0 && !archive_size) {
    return Archive::Damaged(archive, "it is missing");
  }
  AP_RETURN_IF_ERROR(archive_.Open(archive));
  if (journal_.outdated()) {
    // Version 1 did not record signs of life, so absences count from now.
    const Micros now = std::max(board_->time(), options_.clock());
    for (const auto& [reader, desk] : board_->desks()) {
      board_->Touch(reader, std::min(now, Micros{kMaxLogTime}));
    }
  }
  if (archive_.size() < archived_) {
    if (archive_size != 0) {
      return Archive::Damaged(archive, "it is older than the journal");
    }
    options_.warn(absl::StrCat(archive, " is empty, so ", archived_,
                               " finished cases are forgotten"));
  }
  if (archive_.size() < archived_ || journal_.outdated()) {
    AP_RETURN_IF_ERROR(TakeSnapshot());
  }
  // The capacity may have been raised. On a full disk, later requests do this.
  surveyed_ = std::chrono::steady_clock::now();
  const absl::Status first = Run([](Clerk& clerk) { return clerk.FillRoom(); });
  conditions_.opened = conditions_.now;
  return absl::IsInternal(first) ? first : absl::OkStatus();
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
  synced_size_ = journal_.size();
  board_ = std::move(board);
  return absl::OkStatus();
}

absl::Status Store::Run(absl::FunctionRef<absl::Status(Clerk&)> request,
                        std::optional<std::string_view> reader) {
  constexpr int kAttempts = 10;
  if (forked()) return Forked();
  std::unique_lock lock(mutex_);
  for (int attempt = 1;; ++attempt) {
    written_.wait(lock, [&] { return board_ || !writing_; });
    AP_RETURN_IF_ERROR(Guard([&] { return Ready(); }));
    int own_events = 0;
    absl::Status result =
        Guard([&] { return Serve(request, reader, own_events); });
    // These errors promise that nothing has changed.
    if (absl::IsInternal(result) ||
        (own_events > 0 &&
         (absl::IsUnavailable(result) || absl::IsDataLoss(result)))) {
      Abandon(result);
      return result;
    }
    const std::shared_ptr<Commit> awaited =
        filling_->batch.events().empty() ? writing_ : filling_;
    if (!awaited) return result;
    written_.wait(lock, [&] { return awaited->done || !writing_; });
    if (!awaited->done) Write(lock);
    if (awaited->status.ok()) return result;
    if (own_events > 0 || attempt == kAttempts) {
      return Unshared(awaited->status);
    }
  }
}

// Makes good what a failure has left. No write is under way after one.
absl::Status Store::Ready() {
  if (!filling_) filling_ = std::make_shared<Commit>();
  if (!conditions_.disk.ok()) {
    conditions_.disk =
        journal_.Probe(std::clamp<size_t>(failed_size_, 4096, 1 << 20));
    surveyed_ = conditions_.disk.ok() ? decltype(surveyed_){} : surveyed_;
  }
  return board_ ? absl::OkStatus() : Load(options_.readers);
}

// The upkeep's events are not counted in `own_events`. If they alone cannot be
// written, the request is run again without them.
absl::Status Store::Serve(absl::FunctionRef<absl::Status(Clerk&)> request,
                          std::optional<std::string_view> reader,
                          int& own_events) {
  if (reader) AP_RETURN_IF_ERROR(CheckName("a reader's name", *reader));
  const auto correction = ReadClock();
  Clerk clerk(options_, *board_, archive_, filling_->batch, conditions_.now,
              conditions_.disk, refusals_);
  if (reader) {
    clerk.Greet(*reader);
    auto& seen = conditions_.seen;
    if (const auto found = seen.find(*reader); found != seen.end()) {
      found->second = conditions_.now;
    } else if (seen.size() < kMaxReadersSeen) {
      seen.emplace(*reader, conditions_.now);
    }
  }
  if (conditions_.disk.ok()) {
    AP_RETURN_IF_ERROR(clerk.Upkeep(correction));
    AP_RETURN_IF_ERROR(Report(clerk));
  }
  const int earlier = filling_->batch.events_size();
  absl::Status result = request(clerk);
  own_events = filling_->batch.events_size() - earlier;
  if (absl::IsInternal(result)) return result;
  AP_RETURN_IF_ERROR(Report(clerk));
  if (clerk.alarms_changed() ||
      std::chrono::steady_clock::now() - surveyed_ > kSurveyPeriod) {
    PublishAlarms();
  }
  return clerk.met_bad_disk() ? Unshared(conditions_.disk) : result;
}

// Tells the observer of each case that has changed.
absl::Status Store::Report(Clerk& clerk) {
  if (!observer_ || !conditions_.disk.ok()) return absl::OkStatus();
  Batch batch(clerk);
  for (int round = 0; round < kMaxObserverRounds; ++round) {
    std::vector<std::string> ids = clerk.TakeChanged();
    if (ids.empty()) return absl::OkStatus();
    std::ranges::sort(ids);
    ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
    for (const std::string& id : ids) {
      const absl::Status status = observer_(batch, id);
      if (!status.ok()) return absl::InternalError(status.message());
    }
  }
  return absl::InternalError("the observer never stops changing cases");
}

// Sets the list's time, and gives the correction that must be recorded first.
std::optional<journal::ClockCorrection> Store::ReadClock() {
  const Micros reading =
      std::clamp(options_.clock(), Micros{}, Micros{kMaxLogTime});
  const Micros was = std::max(conditions_.now, board_->time());
  const bool was_behind = conditions_.reading < conditions_.now;
  conditions_.reading = reading;
  conditions_.now = std::max(was, reading);
  if (conditions_.disk.ok() &&
      (was - reading > kLargeStep || reading - was > kLargeStep)) {
    std::vector<journal::Leap> leaps = board_->registry().leaps;
    NoteLeap(board_->time(), was, leaps);  // The disk may have been full.
    auto correction =
        CorrectionFor(was, reading, leaps, board_->registry().corrections);
    if (correction) {
      conditions_.now = reading;
      conditions_.opened = Corrected(conditions_.opened, *correction);
      for (auto& [name, time] : conditions_.seen) time = reading;
      return correction;
    }
  }
  if (reading < was && !was_behind) {
    options_.warn(absl::StrFormat(
        "the clock stepped back; the list's time stands still for %.3f seconds",
        (was - reading).minutes() * 60));
  }
  return std::nullopt;
}

std::vector<Alarm> Store::PublishAlarms() {
  surveyed_ = std::chrono::steady_clock::now();
  std::erase_if(conditions_.seen, [&](const auto& each) {
    return conditions_.now - each.second > options_.absent_after;
  });
  return alarm_log_.Publish(Survey(*board_, options_, conditions_));
}

absl::StatusOr<Listing> Store::List(const Query& query) {
  return Ask([&](Clerk& clerk) {
    absl::StatusOr<Listing> listing = clerk.List(query);
    if (listing.ok()) listing->alarms = PublishAlarms();
    return listing;
  });
}

absl::Status Store::Tick() {
  return Run([&](Clerk&) {
    PublishAlarms();
    return absl::OkStatus();
  });
}

absl::Status Store::Leave(std::string_view reader) {
  return Run(
      [&](Clerk& clerk) {
        conditions_.seen.erase(std::string(reader));
        return clerk.Leave();
      },
      reader);
}

// Between snapshots the archive does not change, and the journal only grows.
absl::Status Store::Backup(const std::string& directory) {
  if (forked()) return Forked();
  std::unique_lock lock(mutex_);
  const uint64_t size = synced_size_;
  ++backups_;
  lock.unlock();
  absl::Status status =
      Guard([&] { return CopyFolder(options_.directory, size, directory); });
  lock.lock();
  --backups_;
  return status;
}

void Store::Observe(Hosting::Observer observer) {
  const std::lock_guard lock(mutex_);
  observer_ = std::move(observer);
}

void Store::Write(std::unique_lock<std::mutex>& lock) {
  writing_ = std::move(filling_);
  const journal::Batch& batch = writing_->batch;
  // A snapshot needs a board with nothing but synced events in it.
  const bool snapshot =
      backups_ == 0 &&
      journal_.size() - snapshot_from_ >
          std::max(options_.snapshot_after_bytes, journal_.snapshot_size());
  if (!snapshot) lock.unlock();
  absl::Status status =
      Guard([&] { return journal_.Append(batch.SerializeAsString()); });
  if (!snapshot) lock.lock();
  synced_size_ = journal_.size();
  if (!status.ok()) {
    if (absl::IsUnavailable(status)) {
      conditions_.disk = Unshared(status);
      failed_size_ = batch.GetCachedSize();
      surveyed_ = {};
    }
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
  AP_RETURN_IF_ERROR(archive_.Write(board_->Ended(), board_->registry().notes));
  board_->ClearArchived();
  journal::Snapshot snapshot = board_->Save();
  snapshot.set_archived(archive_.size());
  AP_RETURN_IF_ERROR(journal_.StartOver(snapshot.SerializeAsString()));
  snapshot_from_ = synced_size_ = journal_.size();
  return absl::OkStatus();
}

}  // namespace alphapoint::pacs
