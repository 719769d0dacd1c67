// An MLLP client: sends one message at a time and waits for its answer.

#ifndef ALPHAPOINT_PACS_FEED_COURIER_H_
#define ALPHAPOINT_PACS_FEED_COURIER_H_

#include <chrono>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "pacs/feed/address.h"

namespace alphapoint::feed {

class Courier {
 public:
  // Any wait ends as soon as the descriptor `stop` can be read.
  Courier(Endpoint receiver, std::chrono::duration<double> patience, int stop)
      : receiver_(std::move(receiver)), patience_(patience), stop_(stop) {}

  const Endpoint& receiver() const { return receiver_; }

  // Whether the receiver accepted the message or refused it. After an error it
  // may or may not have the message. The connection is kept for the next.
  absl::StatusOr<bool> Send(const std::string& message,
                            const std::string& control_id);

 private:
  using Clock = std::chrono::steady_clock;

  absl::Status Wait(short events);
  absl::Status Connect();
  absl::StatusOr<bool> Exchange(const std::string& message,
                                const std::string& control_id);

  const Endpoint receiver_;
  const std::chrono::duration<double> patience_;
  const int stop_;
  Descriptor socket_;
  Clock::time_point started_;
};

}  // namespace alphapoint::feed

#endif  // ALPHAPOINT_PACS_FEED_COURIER_H_
