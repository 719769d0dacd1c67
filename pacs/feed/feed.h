// Drives a worklist from an HL7 v2 feed over MLLP, and may send tiers back.
// `alphapoint serve` and the Orthanc plugin both use it. See docs/hl7.md.

#ifndef ALPHAPOINT_PACS_FEED_FEED_H_
#define ALPHAPOINT_PACS_FEED_FEED_H_

#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "pacs/worklist.h"

namespace alphapoint::feed {

struct Options {
  // Where to listen, as "127.0.0.1:2575". Empty takes no feed.
  std::string listen;
  // Where to send tiers, as "HOST:PORT". Empty sends none.
  std::string notify;
  // Who may connect, as "10.1.2.3,10.4.0.0/16". Empty takes the configuration's
  // hl7.peers. Any address but loopback needs one of the two.
  std::string peers;
  // The host admits a case when its images come, with the accession as its
  // label and the study UID as its `uid` or id. The feed then admits none, and
  // applies orders, results and reports to those cases, whichever comes first.
  bool images_admit = false;
  // Takes a line for the host's log, from any thread. May be empty.
  std::function<void(const std::string&)> log;
};

class Feed {
 public:
  // The port is listening when this returns. The feed becomes the worklist's
  // observer, and takes its settings from the worklist's configuration. A wrong
  // option or setting is a usage error.
  static absl::StatusOr<std::unique_ptr<Feed>> Start(Worklist& worklist,
                                                     Options options);

  // Stops after the batch in hand. Destroy it before the worklist.
  ~Feed();

  // Where it listens, with the port that was chosen if that was 0.
  std::string address() const;

  // Names and values, for Prometheus. Any thread may ask.
  std::vector<std::pair<std::string, double>> Metrics() const;

 private:
  class Impl;
  explicit Feed(std::unique_ptr<Impl> impl);

  std::unique_ptr<Impl> impl_;
};

}  // namespace alphapoint::feed

#endif  // ALPHAPOINT_PACS_FEED_FEED_H_
