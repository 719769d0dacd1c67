// The MLLP port. One thread serves every connection in rounds: it reads what
// has come on all of them, hands over the complete frames together, and writes
// the answers. So each connection's answers are in order, and whatever arrives
// during one disk sync shares the next.

#ifndef ALPHAPOINT_PACS_FEED_LISTENER_H_
#define ALPHAPOINT_PACS_FEED_LISTENER_H_

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <list>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "hl7/framing.h"
#include "pacs/feed/address.h"

namespace alphapoint::feed {

class Listener {
 public:
  struct Options {
    Endpoint address;
    Peers peers;
    size_t max_connections = 128;
    size_t max_message_bytes = 64 << 20;
    std::chrono::duration<double> idle = std::chrono::hours(24);
    std::function<void(const std::string&)> log;
  };

  // Gives the bytes to send back for each frame. On an error their connections
  // are closed with no answer, which makes a sender try again.
  using Receiver = absl::FunctionRef<absl::StatusOr<std::vector<std::string>>(
      const std::vector<hl7::Frame>&)>;

  static absl::StatusOr<std::unique_ptr<Listener>> Open(Options options);

  // With the port that was chosen.
  const Endpoint& address() const { return options_.address; }

  // Waits for at most a quarter of a second, and serves what has come.
  void Round(Receiver receiver);
  void CloseAll() { connections_.clear(); }

  // Any thread may ask these.
  uint64_t open_connections() const { return open_; }
  uint64_t refused_connections() const { return refused_; }

 private:
  using Clock = std::chrono::steady_clock;

  struct Connection {
    Descriptor socket;
    Ip peer;
    hl7::Framer framer;
    Clock::time_point active;
    std::string start;  // Its first few bytes.
    std::string unsent;
    bool has_framed = false;
    bool in_batch = false;
    bool expected = false;  // It was in the last batch, and has said no more.
    bool ended = false;     // Nothing more will be read.
    bool broken = false;
  };

  struct Batch {
    std::vector<hl7::Frame> frames;
    std::vector<Connection*> senders;  // Of each frame.
  };

  Listener(Options options, Descriptor socket)
      : options_(std::move(options)), socket_(std::move(socket)) {}

  // Waits for under a second, and reads the connections that are not yet in the
  // batch. True if a new connection is waiting.
  bool Gather(Clock::duration wait, Batch& batch);
  // False if the batch could not be stored.
  bool Answer(const Batch& batch, Receiver receiver);
  void Accept();
  void Read(Connection& connection, std::vector<hl7::Frame>& frames);
  static void Write(Connection& connection);
  void CloseSpent();
  void Refuse(const Ip& peer, const char* why);

  Options options_;
  Descriptor socket_;
  std::list<Connection> connections_;
  Clock::time_point expect_until_;
  Clock::time_point next_log_;
  std::atomic<uint64_t> open_ = 0;
  std::atomic<uint64_t> refused_ = 0;
};

}  // namespace alphapoint::feed

#endif  // ALPHAPOINT_PACS_FEED_LISTENER_H_
