#include "pacs/feed/courier.h"

#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <optional>
#include <system_error>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "hl7/ack.h"
#include "hl7/framing.h"
#include "hl7/message.h"

namespace alphapoint::feed {
namespace {

constexpr size_t kMaxAnswerBytes = 1 << 20;

absl::Status Failure(int error) {
  return absl::UnavailableError(std::generic_category().message(error));
}

}  // namespace

absl::Status Courier::Wait(short events) {
  for (;;) {
    const double seconds = (patience_ - (Clock::now() - started_)).count();
    if (seconds <= 0) return absl::DeadlineExceededError("it does not answer");
    pollfd polled[] = {{socket_.get(), events}, {stop_, POLLIN}};
    poll(polled, 2, 1 + static_cast<int>(1000 * std::min(seconds, 60.0)));
    if (polled[1].revents != 0) return absl::CancelledError("stopping");
    if (polled[0].revents != 0) return absl::OkStatus();
  }
}

absl::Status Courier::Connect() {
  const addrinfo hints = {.ai_flags = AI_NUMERICSERV,
                          .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error =
          getaddrinfo(receiver_.host.c_str(),
                      absl::StrCat(receiver_.port).c_str(), &hints, &found)) {
    return absl::UnavailableError(gai_strerror(error));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> all(found, freeaddrinfo);
  absl::Status status;
  for (const addrinfo* to = found; to != nullptr; to = to->ai_next) {
    started_ = Clock::now();
    socket_ = Descriptor(
        socket(to->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (!socket_ || (connect(socket_.get(), to->ai_addr, to->ai_addrlen) != 0 &&
                     errno != EINPROGRESS)) {
      status = Failure(errno);
      continue;
    }
    status = Wait(POLLOUT);
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(socket_.get(), SOL_SOCKET, SO_ERROR, &error, &size);
    if (error != 0) status = Failure(error);
    if (status.ok()) break;
  }
  if (status.ok()) TuneConnection(socket_.get());
  return status;
}

absl::StatusOr<bool> Courier::Exchange(const std::string& message,
                                       const std::string& control_id) {
  if (!socket_) AP_RETURN_IF_ERROR(Connect());
  started_ = Clock::now();
  for (std::string unsent = hl7::Framed(message); !unsent.empty();) {
    AP_RETURN_IF_ERROR(Wait(POLLOUT));
    const ssize_t size =
        send(socket_.get(), unsent.data(), unsent.size(), MSG_NOSIGNAL);
    if (size < 0 && !MustWait()) return Failure(errno);
    unsent.erase(0, std::max<ssize_t>(size, 0));
  }
  hl7::Framer framer(kMaxAnswerBytes);
  hl7::Message answer;
  for (;;) {
    AP_RETURN_IF_ERROR(Wait(POLLIN));
    char buffer[4096];
    const ssize_t size = recv(socket_.get(), buffer, sizeof buffer, 0);
    if (size == 0) return absl::UnavailableError("it closed the connection");
    if (size < 0 && !MustWait()) return Failure(errno);
    std::vector<hl7::Frame> frames;
    framer.Add({buffer, buffer + std::max<ssize_t>(size, 0)}, frames);
    for (const hl7::Frame& frame : frames) {
      if (!answer.Parse(hl7::SkipPadding(frame.text))) continue;
      if (const auto accepts = hl7::Accepts(answer, control_id)) {
        return *accepts;
      }
    }
  }
}

absl::StatusOr<bool> Courier::Send(const std::string& message,
                                   const std::string& control_id) {
  const bool reused = static_cast<bool>(socket_);
  absl::StatusOr<bool> accepted = Exchange(message, control_id);
  // Some receivers close the connection after each message, or when it idles.
  if (reused && absl::IsUnavailable(accepted.status())) {
    socket_ = Descriptor();
    accepted = Exchange(message, control_id);
  }
  if (!accepted.ok()) socket_ = Descriptor();
  return accepted;
}

}  // namespace alphapoint::feed
