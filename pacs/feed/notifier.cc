#include "pacs/feed/notifier.h"

#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/status.h"
#include "base/text.h"
#include "pacs/feed/alarms.h"
#include "pacs/guard.h"

namespace alphapoint::feed {
namespace {

using Clock = std::chrono::steady_clock;

constexpr double kAckSeconds = 10;
constexpr size_t kFetched = 256;
// The pause after a failure doubles from the first of these to the second.
constexpr int kShortestPauseMs = 100;
constexpr int kLongestPauseMs = 5000;

std::string Key(const char* prefix, const stored::Tier& tier) {
  return absl::StrFormat("%s%020d", prefix, tier.number());
}

bool IsOnList(StudyState state) {
  return state == StudyState::kWaiting || state == StudyState::kInHand ||
         state == StudyState::kSetAside;
}

// Whether the case is still on the list, with no newer tier than this.
bool IsLatest(const stored::Tier& tier, Notes& notes) {
  stored::Tier latest;
  return notes.Get(kTierNote + tier.id(), latest) &&
         latest.number() == tier.number();
}

void Dequeue(const char* prefix, const stored::Tier& tier, Notes& notes) {
  notes.Erase(Key(prefix, tier));
  stored::Queue queue;
  notes.Get(kQueueNote, queue);
  queue.set_length(queue.length() - 1);
  notes.Put(kQueueNote, queue);
}

std::chrono::duration<double> Patience(const Settings& settings) {
  const Hl7Settings::Notify& notify = settings.hl7().notify();
  return std::chrono::duration<double>(
      notify.has_ack_seconds() ? notify.ack_seconds() : kAckSeconds);
}

}  // namespace

Notifier::Notifier(pacs::Hosting hosting, Endpoint receiver, Tiers tiers,
                   bool images_admit)
    : hosting_(hosting),
      tiers_(std::move(tiers)),
      images_admit_(images_admit),
      stop_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)),
      wake_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)),
      courier_(std::move(receiver), Patience(hosting.settings()), stop_.get()) {
}

Notifier::~Notifier() {
  stopping_ = true;
  eventfd_write(stop_.get(), 1);
  if (thread_.joinable()) thread_.join();
}

absl::Status Notifier::Start() {
  if (!stop_ || !wake_) {
    return absl::ResourceExhaustedError("too many files are open");
  }
  thread_ = std::thread(&Notifier::Run, this);
  return absl::OkStatus();
}

absl::Status Notifier::OnChange(pacs::Batch& batch, const std::string& id) {
  AP_ASSIGN_OR_RETURN(const std::optional<ListedStudy> listed, batch.Get(id));
  Notes notes(batch);
  stored::Tier last;
  const bool known = notes.Get(kTierNote + id, last);
  if (!listed || !IsOnList(listed->state)) {
    if (known) notes.Erase(kTierNote + id);
    return notes.status();
  }
  const Study& study = listed->study;
  stored::Tier tier;
  tier.set_id(id);
  tier.set_accession(images_admit_ ? study.label : id);
  tier.set_uid(images_admit_ && study.uid.empty() ? id : study.uid);
  tier.set_procedure(study.procedure);
  tier.set_value(tiers_.Of(*listed));
  if (tier.value() == last.value() && tier.accession() == last.accession()) {
    return notes.status();
  }
  // A number that follows the clock is new even after a restore from a backup.
  stored::Queue queue;
  notes.Get(kQueueNote, queue);
  tier.set_number(
      std::max<int64_t>(queue.last_number() + 1, batch.now().count));
  queue.set_last_number(tier.number());
  queue.set_length(queue.length() + 1);
  notes.Put(kQueueNote, queue);
  notes.Put(kTierNote + id, tier);
  notes.Put(Key(kQueuedNote, tier), tier);
  queued_ = queue.length();
  eventfd_write(wake_.get(), 1);
  return notes.status();
}

absl::Status Notifier::CatchUp() {
  AP_ASSIGN_OR_RETURN(const Listing listing, hosting_.List({}));
  return hosting_.Together([&](pacs::Batch& batch) {
    for (const ListedStudy& listed : listing.studies) {
      AP_RETURN_IF_ERROR(OnChange(batch, listed.study.id));
    }
    return absl::OkStatus();
  });
}

absl::StatusOr<std::vector<stored::Tier>> Notifier::Fetch(const char* prefix,
                                                          size_t limit) {
  std::vector<stored::Tier> tiers;
  AP_RETURN_IF_ERROR(hosting_.Together([&](pacs::Batch& batch) {
    Notes notes(batch);
    tiers.clear();
    for (const auto& note : notes.Scan(prefix, limit)) {
      notes.Get(prefix + note.first, tiers.emplace_back());
    }
    stored::Queue queue;
    notes.Get(kQueueNote, queue);
    queued_ = queue.length();
    return notes.status();
  }));
  return tiers;
}

absl::Status Notifier::Deliver(const char* prefix, const stored::Tier& tier) {
  AP_ASSIGN_OR_RETURN(
      const bool accepted,
      courier_.Send(tiers_.Message(tier), absl::StrCat(tier.number())));
  sent_ += accepted;
  hosting_.ClearAlarm(kNotifyFailing, "");
  return hosting_.Together([&](pacs::Batch& batch) {
    Notes notes(batch);
    if (accepted) {
      Dequeue(prefix, tier, notes);
    } else if (prefix != kRefusedNote) {
      notes.Erase(Key(prefix, tier));
      notes.Put(Key(kRefusedNote, tier), tier);
    }
    return notes.status();
  });
}

absl::Status Notifier::SendQueued() {
  for (;;) {
    AP_ASSIGN_OR_RETURN(const auto tiers, Fetch(kQueuedNote, kFetched));
    if (tiers.empty()) return absl::OkStatus();
    for (const stored::Tier& tier : tiers) {
      AP_RETURN_IF_ERROR(Deliver(kQueuedNote, tier));
    }
  }
}

absl::Status Notifier::RetryRefused() {
  AP_ASSIGN_OR_RETURN(auto tiers, Fetch(kRefusedNote, SIZE_MAX));
  for (const stored::Tier& tier : tiers) {
    AP_RETURN_IF_ERROR(SendQueued());
    bool latest = false;
    AP_RETURN_IF_ERROR(hosting_.Together([&](pacs::Batch& batch) {
      Notes notes(batch);
      latest = IsLatest(tier, notes);
      if (!latest) Dequeue(kRefusedNote, tier, notes);
      return notes.status();
    }));
    if (latest) AP_RETURN_IF_ERROR(Deliver(kRefusedNote, tier));
  }
  AP_ASSIGN_OR_RETURN(tiers, Fetch(kRefusedNote, 1));
  if (tiers.empty()) {
    hosting_.ClearAlarm(kNotifyFailing, "refused");
  } else {
    hosting_.RaiseAlarm(
        kNotifyFailing, "refused",
        absl::StrCat(courier_.receiver().Text(), " refuses the tier of ",
                     Quoted(tiers[0].accession()),
                     ", and perhaps of others. They are being sent again."));
  }
  return absl::OkStatus();
}

void Notifier::Rest(int milliseconds, bool wakeable) {
  pollfd polled[] = {{stop_.get(), POLLIN}, {wake_.get(), POLLIN}};
  poll(polled, wakeable ? 2 : 1, milliseconds);
  eventfd_t count = 0;
  eventfd_read(wake_.get(), &count);
}

void Notifier::Run() {
  bool caught_up = false;
  Clock::time_point next_retry;
  for (int pause = kShortestPauseMs; !stopping_;) {
    const absl::Status status = pacs::Guard([&]() -> absl::Status {
      if (!caught_up) AP_RETURN_IF_ERROR(CatchUp());
      caught_up = true;
      AP_RETURN_IF_ERROR(SendQueued());
      if (Clock::now() < next_retry) return absl::OkStatus();
      AP_RETURN_IF_ERROR(RetryRefused());
      next_retry = Clock::now() + std::chrono::seconds(2);
      return absl::OkStatus();
    });
    if (status.ok()) {
      hosting_.ClearAlarm(kNotifyFailing, "");
      pause = kShortestPauseMs;
      Rest(1000, true);
    } else if (!stopping_) {
      hosting_.RaiseAlarm(
          kNotifyFailing, "",
          absl::StrCat("Tiers are queued, and not reaching ",
                       courier_.receiver().Text(), ": ", status.message()));
      Rest(pause, false);
      pause = std::min(2 * pause, kLongestPauseMs);
    }
  }
}

void Notifier::AddMetrics(Metrics& metrics) const {
  metrics.emplace_back("alphapoint_notify_queued", queued_);
  metrics.emplace_back("alphapoint_notify_sent_total", sent_);
}

}  // namespace alphapoint::feed
