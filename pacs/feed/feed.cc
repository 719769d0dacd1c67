#include "pacs/feed/feed.h"

#include <atomic>
#include <chrono>
#include <optional>
#include <thread>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "hl7/mapping.h"
#include "pacs/feed/intake.h"
#include "pacs/feed/listener.h"
#include "pacs/feed/notifier.h"
#include "pacs/feed/watch.h"
#include "pacs/guard.h"
#include "pacs/hosting.h"
#include "proto/config.pb.h"
#include "trace/cells/time_zone.h"

namespace alphapoint::feed {
namespace {

int64_t Now() { return pacs::SystemTime().count; }

absl::Status CheckLimits(const Hl7Settings& hl7) {
  constexpr double kYear = 365 * 24 * 60;
  const std::tuple<const char*, bool, double, double> limits[] = {
      {"max_connections", hl7.has_max_connections(), hl7.max_connections(),
       512},
      {"max_message_megabytes", hl7.has_max_message_megabytes(),
       hl7.max_message_megabytes(), 256},
      {"idle_minutes", hl7.has_idle_minutes(), hl7.idle_minutes(), kYear},
      {"silent_minutes", hl7.has_silent_minutes(), hl7.silent_minutes(), kYear},
      {"images_minutes", hl7.has_images_minutes(), hl7.images_minutes(), kYear},
      {"notify.ack_seconds", hl7.notify().has_ack_seconds(),
       hl7.notify().ack_seconds(), 3600}};
  for (const auto& [name, given, value, most] : limits) {
    if (given && !(value > 0 && value <= most)) {
      return UsageError(absl::StrCat("hl7.", name,
                                     " must be above 0 and at most ", most,
                                     ", not ", value));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<Listener>> Listen(const Options& options,
                                                 const Hl7Settings& hl7) {
  Listener::Options port = {.log = options.log};
  AP_ASSIGN_OR_RETURN(port.address,
                      Endpoint::ParseLocal(options.listen, "the MLLP port"));
  AP_ASSIGN_OR_RETURN(
      port.peers,
      Peers::Parse(options.peers.empty() ? hl7.peers() : options.peers));
  if (!port.address.IsLoopback() && port.peers.empty()) {
    return UsageError(absl::StrCat(
        "MLLP has no passwords, so to listen on ", port.address.Text(),
        " it needs a list of allowed peers, such as hl7 { peers: "
        "\"10.1.2.3\" } in the configuration"));
  }
  if (hl7.has_max_connections()) port.max_connections = hl7.max_connections();
  if (hl7.has_max_message_megabytes()) {
    port.max_message_bytes = size_t{hl7.max_message_megabytes()} << 20;
  }
  if (hl7.has_idle_minutes()) {
    port.idle = std::chrono::duration<double>(60 * hl7.idle_minutes());
  }
  return Listener::Open(std::move(port));
}

}  // namespace

class Feed::Impl {
 public:
  Impl(Worklist& worklist, hl7::Mapping mapping, bool images_admit)
      : hosting_(worklist),
        watch_(hosting_, images_admit, Now()),
        intake_(worklist, std::move(mapping), images_admit, watch_) {}

  ~Impl() {
    stopping_ = true;
    if (thread_.joinable()) thread_.join();
    hosting_.Observe(nullptr);
  }

  absl::Status Start(const Options& options) {
    const Settings& settings = hosting_.settings();
    AP_RETURN_IF_ERROR(CheckLimits(settings.hl7()));
    AP_ASSIGN_OR_RETURN(Tiers tiers, Tiers::From(settings));
    if (!options.notify.empty()) {
      AP_ASSIGN_OR_RETURN(Endpoint receiver,
                          Endpoint::Parse(options.notify, "notify"));
      options.log("tiers go to " + receiver.Text() + ": " + tiers.Describe());
      notifier_.emplace(hosting_, std::move(receiver), std::move(tiers),
                        options.images_admit);
    } else if (settings.hl7().has_notify()) {
      options.log("hl7.notify has no effect, since no receiver is named");
    }
    if (!options.listen.empty()) {
      AP_ASSIGN_OR_RETURN(listener_, Listen(options, settings.hl7()));
      if (settings.timezone().empty()) {
        options.log(
            "HL7 times with no offset are taken as UTC; set timezone in the "
            "configuration if they are not");
      }
    }
    hosting_.Observe([this](pacs::Batch& batch, const std::string& id) {
      AP_RETURN_IF_ERROR(intake_.OnChange(batch, id));
      return notifier_ ? notifier_->OnChange(batch, id) : absl::OkStatus();
    });
    if (listener_) Resume();
    if (notifier_) AP_RETURN_IF_ERROR(notifier_->Start());
    if (listener_) thread_ = std::thread(&Impl::Run, this);
    return absl::OkStatus();
  }

  std::string address() const {
    return listener_ ? listener_->address().Text() : "";
  }

  feed::Metrics Metrics() const {
    feed::Metrics metrics;
    if (listener_) {
      watch_.AddMetrics(Now(), metrics);
      metrics.emplace_back("alphapoint_hl7_connections",
                           listener_->open_connections());
      metrics.emplace_back("alphapoint_hl7_refused_connections_total",
                           listener_->refused_connections());
    }
    if (notifier_) notifier_->AddMetrics(metrics);
    return metrics;
  }

 private:
  // A full disk must not stop the start, so this is tried until it succeeds.
  void Resume() { resumed_ = resumed_ || intake_.Resume().ok(); }

  void Run() {
    using Clock = std::chrono::steady_clock;
    Clock::time_point next_check;
    while (!stopping_) {
      const absl::Status status = pacs::Guard([&] {
        listener_->Round([this](const std::vector<hl7::Frame>& frames) {
          return intake_.Receive(frames, Now());
        });
        if (Clock::now() < next_check) return absl::OkStatus();
        next_check = Clock::now() + std::chrono::seconds(1);
        Resume();
        watch_.Tick(Now());
        // The worklist has an alarm of its own for a disk that fails.
        intake_.CheckImages().IgnoreError();
        return absl::OkStatus();
      });
      // Memory ran out in mid-round, so frames may have gone unanswered.
      if (!status.ok()) listener_->CloseAll();
    }
  }

  const pacs::Hosting hosting_;
  Watch watch_;
  Intake intake_;
  std::optional<Notifier> notifier_;
  std::unique_ptr<Listener> listener_;
  bool resumed_ = false;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

absl::StatusOr<std::unique_ptr<Feed>> Feed::Start(Worklist& worklist,
                                                  Options options) {
  if (!options.log) options.log = [](const std::string&) {};
  std::unique_ptr<Impl> impl;
  AP_RETURN_IF_ERROR(pacs::Guard([&]() -> absl::Status {
    AP_ASSIGN_OR_RETURN(
        hl7::Mapping mapping,
        hl7::Mapping::From(pacs::Hosting(worklist).settings(), LoadZone));
    impl = std::make_unique<Impl>(worklist, std::move(mapping),
                                  options.images_admit);
    return impl->Start(options);
  }));
  return std::unique_ptr<Feed>(new Feed(std::move(impl)));
}

Feed::Feed(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Feed::~Feed() = default;

std::string Feed::address() const { return impl_->address(); }

std::vector<std::pair<std::string, double>> Feed::Metrics() const {
  return impl_->Metrics();
}

}  // namespace alphapoint::feed
