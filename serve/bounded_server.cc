#include "serve/bounded_server.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"

namespace alphapoint::serve {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::seconds;

constexpr int kMaxConnections = 256;  // More wait in the kernel's queue.
constexpr size_t kMaxRequestBytes = 64 << 10;
constexpr seconds kTimeToAsk(10);
constexpr seconds kTimeToTakeAnswer(120);

class ThreadPerConnection : public httplib::TaskQueue {
 public:
  void enqueue(std::function<void()> serve) override {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return running_ < kMaxConnections; });
    try {
      std::thread([this, serve] {
        serve();
        const std::lock_guard done(mutex_);
        --running_;
        changed_.notify_all();
      }).detach();
      ++running_;
    } catch (const std::system_error&) {
      lock.unlock();
      serve();
    }
  }

  void shutdown() override {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return running_ == 0; });
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  int running_ = 0;
};

class BoundedStream : public httplib::Stream {
 public:
  BoundedStream(int socket, int stop) : socket_(socket), stop_(stop) {}

  bool is_readable() const override { return true; }
  bool is_writable() const override { return true; }
  socket_t socket() const override { return socket_; }
  void get_remote_ip_and_port(std::string&, int&) const override {}
  void get_local_ip_and_port(std::string&, int&) const override {}

  // The library reads a byte at a time, so all that has come is kept.
  ssize_t read(char* out, size_t size) override {
    if (taken_ == request_.size()) {
      char bytes[4096];
      if (taken_ >= kMaxRequestBytes || !Wait(POLLIN, opened_ + kTimeToAsk)) {
        return -1;
      }
      const ssize_t got = recv(socket_, bytes, sizeof bytes, MSG_DONTWAIT);
      if (got <= 0) return got;
      request_.append(bytes, got);
    }
    size = request_.copy(out, size, taken_);
    taken_ += size;
    return size;
  }

  ssize_t write(const char* bytes, size_t size) override {
    for (size_t sent = 0; sent < size;) {
      if (!Wait(POLLOUT, opened_ + kTimeToTakeAnswer)) return -1;
      const ssize_t more =
          send(socket_, bytes + sent, size - sent, MSG_DONTWAIT | MSG_NOSIGNAL);
      if (more < 0 && errno != EAGAIN && errno != EINTR) return -1;
      sent += std::max<ssize_t>(more, 0);
    }
    return size;
  }

  // To close with bytes unread would reset the connection, and the client might
  // lose the answer that says why its request was refused.
  void Finish() const {
    shutdown(socket_, SHUT_WR);
    const Clock::time_point deadline = Clock::now() + seconds(1);
    char bytes[16 << 10];
    while (Wait(POLLIN, deadline) &&
           recv(socket_, bytes, sizeof bytes, MSG_DONTWAIT) > 0) {
    }
  }

 private:
  bool Wait(short events, Clock::time_point deadline) const {
    const auto left =
        std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now());
    pollfd polled[] = {{socket_, events}, {stop_, POLLIN}};
    return left.count() > 0 && poll(polled, 2, left.count()) > 0 &&
           polled[0].revents != 0;
  }

  const int socket_;
  const int stop_;
  const Clock::time_point opened_ = Clock::now();
  std::string request_;
  size_t taken_ = 0;
};

// Turns off what we have no use for. The library would compress with Brotli's
// slowest setting, and wait for the body of a POST that has none.
void Simplify(httplib::Request& request) {
  request.ranges.clear();
  request.headers.erase("Accept-Encoding");
  request.headers.erase("Content-Encoding");
  if (!request.has_header("Content-Length") &&
      !request.has_header("Transfer-Encoding")) {
    request.set_header("Content-Length", "0");
  }
}

}  // namespace

BoundedServer::BoundedServer() : stop_(eventfd(0, EFD_CLOEXEC)) {
  new_task_queue = [] { return new ThreadPerConnection; };
  set_tcp_nodelay(true);
  // The default, SO_REUSEPORT, would let two servers share a port in silence.
  set_socket_options([](socket_t socket) {
    const int on = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  });
}

absl::StatusOr<feed::Endpoint> BoundedServer::Start(feed::Endpoint address) {
  int port = address.port;
  if (port == 0) {
    port = bind_to_any_port(address.host);
  } else if (!bind_to_port(address.host, port)) {
    port = -1;
  }
  // The library leaves room for only five connections to wait.
  if (port < 0 || ::listen(svr_sock_, SOMAXCONN) != 0) {
    const std::string why = std::generic_category().message(errno);
    return absl::FailedPreconditionError(
        absl::StrCat("cannot listen for HTTP on ", address.Text(), ": ", why));
  }
  address.port = port;
  thread_ = std::thread([this] { listen_after_bind(); });
  // Until it runs, the library ignores a request to stop.
  while (!is_running()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return address;
}

void BoundedServer::Stop() {
  if (!thread_.joinable()) return;
  eventfd_write(stop_.get(), 1);
  stop();
  thread_.join();
}

bool BoundedServer::process_and_close_socket(socket_t socket) {
  const feed::Descriptor closer(socket);
  BoundedStream stream(socket, stop_.get());
  bool closed = false;
  bool answered = false;
  try {
    answered = process_request(stream, true, closed, Simplify);
  } catch (const std::exception&) {
    return false;  // One request must not end the program.
  }
  stream.Finish();
  return answered;
}

}  // namespace alphapoint::serve
