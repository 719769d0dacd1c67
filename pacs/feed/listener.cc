#include "pacs/feed/listener.h"

#include <netdb.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <thread>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"

namespace alphapoint::feed {
namespace {

constexpr std::chrono::milliseconds kRound(250);
constexpr std::chrono::milliseconds kLongestLinger(2);
constexpr size_t kReadInRound = 64 << 10;
// A sender with this many bytes of answers unread, or about 30,000, must wait.
constexpr size_t kMaxUnsent = 4 << 20;
// Frames that are under way may take the memory of this many largest messages.
constexpr size_t kLargestAtOnce = 4;

// Any web page can make a browser on this machine post to our port, with a
// frame in the body. No HL7 sender starts as such a request does.
bool IsHttp(std::string_view start) {
  return start.starts_with("POST /") || start.starts_with("GET /") ||
         start.starts_with("PUT /") || start.starts_with("HEAD /") ||
         start.starts_with("OPTIONS ");
}

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> Listener::Open(Options options) {
  const auto failed = [&](const std::string& why) {
    return absl::FailedPreconditionError(absl::StrCat(
        "cannot listen for MLLP on ", options.address.Text(), ": ", why));
  };
  const addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV,
                          .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(options.address.host.c_str(),
                                    absl::StrCat(options.address.port).c_str(),
                                    &hints, &found)) {
    return failed(gai_strerror(error));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> local(found,
                                                             freeaddrinfo);
  Descriptor port(
      socket(local->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const int on = 1;
  sockaddr_in6 bound = {};  // Either family has its port in the same place.
  socklen_t size = sizeof bound;
  if (!port ||
      setsockopt(port.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
      bind(port.get(), local->ai_addr, local->ai_addrlen) != 0 ||
      listen(port.get(), SOMAXCONN) != 0 ||
      getsockname(port.get(), reinterpret_cast<sockaddr*>(&bound), &size) !=
          0) {
    return failed(std::generic_category().message(errno));
  }
  options.address.port = ntohs(bound.sin6_port);
  return std::unique_ptr<Listener>(
      new Listener(std::move(options), std::move(port)));
}

void Listener::Refuse(const Ip& peer, const char* why) {
  ++refused_;
  if (Clock::now() < next_log_) return;
  next_log_ = Clock::now() + std::chrono::seconds(10);
  options_.log(
      absl::StrCat("closed an MLLP connection from ", peer.Text(), ": ", why));
}

void Listener::Accept() {
  // A few at a time, so that each is read before it can be the oldest.
  for (int i = 0; i < 16; ++i) {
    sockaddr_storage from = {};
    socklen_t size = sizeof from;
    Descriptor socket(accept4(socket_.get(), reinterpret_cast<sockaddr*>(&from),
                              &size, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (!socket) {
      // With no descriptor to spare, the port stays ready and poll would spin.
      if (errno == EMFILE || errno == ENFILE) {
        std::this_thread::sleep_for(kRound);
      }
      return;
    }
    const Ip peer = Ip::Of(from);
    if (!options_.peers.Allows(peer)) {
      Refuse(peer, "it is not among the allowed peers");
      continue;
    }
    // Links that an engine has forgotten must not lock out its new one.
    if (connections_.size() >= options_.max_connections) {
      const auto stalest = std::ranges::min_element(
          connections_, {},
          [](const Connection& c) { return std::tie(c.has_framed, c.active); });
      Refuse(stalest->peer, "it was the idlest of hl7.max_connections");
      connections_.erase(stalest);
    }
    TuneConnection(socket.get());
    connections_.push_back({std::move(socket), peer,
                            hl7::Framer(options_.max_message_bytes),
                            Clock::now()});
  }
}

void Listener::Read(Connection& connection, std::vector<hl7::Frame>& frames) {
  char buffer[kReadInRound];
  const ssize_t size = recv(connection.socket.get(), buffer, sizeof buffer, 0);
  if (size <= 0) {
    connection.ended = size == 0 || !MustWait();
    return;
  }
  const std::string_view bytes(buffer, size);
  connection.start += bytes.substr(0, 8 - connection.start.size());
  if (IsHttp(connection.start)) {
    Refuse(connection.peer, "it speaks HTTP");
    connection.broken = true;
    return;
  }
  connection.active = Clock::now();
  connection.framer.Add(bytes, frames);
}

void Listener::Write(Connection& connection) {
  if (connection.unsent.empty()) return;
  const ssize_t size = send(connection.socket.get(), connection.unsent.data(),
                            connection.unsent.size(), MSG_NOSIGNAL);
  if (size >= 0) {
    connection.unsent.erase(0, size);
  } else if (!MustWait()) {
    // Its sender has gone, but messages that it sent may still be unread.
    connection.unsent.clear();
  }
}

void Listener::CloseSpent() {
  const auto pending = [](const Connection& c) { return c.framer.pending(); };
  size_t total = 0;
  for (const Connection& each : connections_) total += pending(each);
  if (total > kLargestAtOnce * options_.max_message_bytes) {
    Connection& largest = *std::ranges::max_element(connections_, {}, pending);
    Refuse(largest.peer, "too many large messages are under way");
    largest.broken = true;
  }
  const Clock::time_point now = Clock::now();
  connections_.remove_if([&](const Connection& c) {
    return c.broken || (c.ended && c.unsent.empty()) ||
           now - c.active > options_.idle;
  });
}

bool Listener::Gather(Clock::duration wait, Batch& batch) {
  std::vector<pollfd> polled = {{socket_.get(), POLLIN}};
  for (const Connection& connection : connections_) {
    pollfd& entry = polled.emplace_back(pollfd{connection.socket.get()});
    if (!connection.ended && connection.unsent.size() < kMaxUnsent) {
      entry.events |= POLLIN;
    }
    if (!connection.unsent.empty()) entry.events |= POLLOUT;
    if (connection.in_batch || connection.broken) entry.fd = -1;
  }
  const timespec timeout = {.tv_nsec = std::chrono::nanoseconds(wait).count()};
  ppoll(polled.data(), polled.size(), &timeout, nullptr);

  size_t index = 0;
  for (Connection& connection : connections_) {
    const pollfd& entry = polled[++index];
    if (entry.revents == 0 || (entry.events & POLLIN) == 0) continue;
    Read(connection, batch.frames);
    connection.in_batch = batch.frames.size() > batch.senders.size();
    connection.expected = false;
    batch.senders.resize(batch.frames.size(), &connection);
  }
  return polled[0].revents != 0;
}

bool Listener::Answer(const Batch& batch, Receiver receiver) {
  const Clock::time_point began = Clock::now();
  const auto answers = receiver(batch.frames);
  const Clock::time_point now = Clock::now();
  expect_until_ =
      now + std::min<Clock::duration>((now - began) / 2, kLongestLinger);
  for (Connection& connection : connections_) {
    connection.expected = std::exchange(connection.in_batch, false);
    connection.has_framed |= connection.expected;
    connection.broken |= connection.expected && !answers.ok();
  }
  for (size_t i = 0; answers.ok() && i < batch.frames.size(); ++i) {
    batch.senders[i]->unsent += (*answers)[i];
  }
  return answers.ok();
}

void Listener::Round(Receiver receiver) {
  Batch batch;
  const bool knocked = Gather(kRound, batch);
  // Senders that were answered a moment ago are about to send again. To wait
  // for them lets all share one sync, where they would else take turns.
  while (!batch.frames.empty() && !knocked &&
         std::ranges::any_of(connections_, &Connection::expected)) {
    const Clock::duration left = expect_until_ - Clock::now();
    if (left.count() <= 0 || Gather(left, batch)) break;
  }
  const bool failed = !batch.frames.empty() && !Answer(batch, receiver);
  for (Connection& connection : connections_) Write(connection);
  CloseSpent();
  if (knocked) Accept();
  open_ = connections_.size();
  // A sender may try again at once, and a full disk must not burn a core.
  if (failed) std::this_thread::sleep_for(kRound);
}

}  // namespace alphapoint::feed
