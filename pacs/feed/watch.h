// Watches the feed as a whole. It counts messages for the metrics, and raises
// an alarm when the feed is silent or stalled, when a sender's clock or zone
// looks wrong, or when the mapping seems to miss something.

#ifndef ALPHAPOINT_PACS_FEED_WATCH_H_
#define ALPHAPOINT_PACS_FEED_WATCH_H_

#include <atomic>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "hl7/interpret.h"
#include "pacs/feed/notes.pb.h"
#include "pacs/hosting.h"

namespace alphapoint::feed {

// Names, in full, and values.
using Metrics = std::vector<std::pair<std::string, double>>;

// Any thread may call AddMetrics, and one thread at a time the rest. Times are
// microseconds since the Unix epoch.
class Watch {
 public:
  Watch(pacs::Hosting hosting, bool images_admit, int64_t now);

  // A batch is on disk, and left these totals.
  void Stored(const stored::Totals& totals);
  // A batch could not be stored.
  void Failed(const absl::Status& why);
  void Heard(const hl7::Meaning& meaning, bool is_new, int64_t now);
  // Call it every second or so.
  void Tick(int64_t now);

  void AddMetrics(int64_t now, Metrics& metrics) const;

 private:
  // A run of one sender's messages that were all equally late.
  struct Lateness {
    int64_t half_hours = 0;
    int64_t since = 0;
    uint64_t messages = 0;
  };

  void CheckClock(const std::string& sender, int64_t lag, int64_t now);
  // Raises an alarm, or clears it if `text` is empty.
  void Set(const char* kind, const std::string& subject,
           const std::string& text);

  const pacs::Hosting hosting_;
  const bool images_admit_;
  std::map<std::string, Lateness> lateness_;
  std::set<std::pair<std::string, std::string>> raised_;

  std::atomic<int64_t> last_heard_;
  std::atomic<int64_t> lag_ = 0;
  std::atomic<uint64_t> messages_ = 0;
  std::atomic<uint64_t> repeated_ = 0;
  std::atomic<uint64_t> passed_over_ = 0;
  std::atomic<uint64_t> not_understood_ = 0;
};

}  // namespace alphapoint::feed

#endif  // ALPHAPOINT_PACS_FEED_WATCH_H_
