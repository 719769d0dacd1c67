// Tells another system each case's tier, whenever it changes.
//
// A change joins a queue among the worklist's notes, in the same batch as its
// cause. A thread sends the queue in order, and takes a message off it only
// once it is acknowledged, so after a crash one may be sent twice but none is
// lost. A message that the receiver refuses is put aside and tried again later,
// so that it holds up no other case, until a newer tier makes it pointless.

#ifndef ALPHAPOINT_PACS_FEED_NOTIFIER_H_
#define ALPHAPOINT_PACS_FEED_NOTIFIER_H_

#include <atomic>
#include <cstdint>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "pacs/feed/address.h"
#include "pacs/feed/courier.h"
#include "pacs/feed/notes.h"
#include "pacs/feed/tiers.h"
#include "pacs/feed/watch.h"
#include "pacs/hosting.h"

namespace alphapoint::feed {

class Notifier {
 public:
  // With `images_admit`, a case's id is its study UID. The worklist must
  // outlive the notifier.
  Notifier(pacs::Hosting hosting, Endpoint receiver, Tiers tiers,
           bool images_admit);
  ~Notifier();

  // Starts the thread. Its first job is to queue the tiers that have changed
  // since it last ran.
  absl::Status Start();

  // For the worklist's observer.
  absl::Status OnChange(pacs::Batch& batch, const std::string& id);

  void AddMetrics(Metrics& metrics) const;

 private:
  void Run();
  absl::Status CatchUp();
  // The first messages of the queue, or of those that were put aside.
  absl::StatusOr<std::vector<stored::Tier>> Fetch(const char* prefix,
                                                  size_t limit);
  absl::Status SendQueued();
  absl::Status RetryRefused();
  // Sends the message, and takes it off the queue or puts it aside.
  absl::Status Deliver(const char* prefix, const stored::Tier& tier);
  // Waits, but not once it is stopped or, if `wakeable`, has been woken.
  void Rest(int milliseconds, bool wakeable);

  const pacs::Hosting hosting_;
  const Tiers tiers_;
  const bool images_admit_;
  const Descriptor stop_;
  const Descriptor wake_;
  Courier courier_;
  std::atomic<bool> stopping_ = false;
  std::atomic<uint64_t> queued_ = 0;
  std::atomic<uint64_t> sent_ = 0;
  std::thread thread_;
};

}  // namespace alphapoint::feed

#endif  // ALPHAPOINT_PACS_FEED_NOTIFIER_H_
