// Network addresses as people write them, lists of allowed peers, and file
// descriptors that close themselves.

#ifndef ALPHAPOINT_PACS_FEED_ADDRESS_H_
#define ALPHAPOINT_PACS_FEED_ADDRESS_H_

#include <sys/socket.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace alphapoint::feed {

// An IPv6 address, or an IPv4 one in its mapped form, ::ffff:a.b.c.d.
struct Ip {
  static std::optional<Ip> Parse(const std::string& text);
  static Ip Of(const sockaddr_storage& address);

  bool IsLoopback() const;
  std::string Text() const;

  std::array<uint8_t, 16> bytes = {};
};

struct Endpoint {
  // Reads "HOST:PORT" or "[IPV6]:PORT". Errors are usage errors, and start with
  // `setting`.
  static absl::StatusOr<Endpoint> Parse(std::string_view text,
                                        const std::string& setting);
  // The same for a port to listen on. The host must be an address or
  // "localhost", a bare port is on 127.0.0.1, and port 0 is any that is free.
  static absl::StatusOr<Endpoint> ParseLocal(std::string_view text,
                                             const std::string& setting);

  bool IsLoopback() const;
  std::string Text() const;

  std::string host;
  uint16_t port = 0;
};

class Peers {
 public:
  // Reads addresses and networks, as "10.1.2.3,10.4.0.0/16". Errors are usage
  // errors.
  static absl::StatusOr<Peers> Parse(std::string_view text);

  bool empty() const { return networks_.empty(); }
  // An empty list allows only this machine's loopback addresses.
  bool Allows(const Ip& ip) const;

 private:
  std::vector<std::pair<Ip, int>> networks_;  // With the bits that must match.
};

class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor();

  int get() const { return fd_; }
  explicit operator bool() const { return fd_ >= 0; }

 private:
  int fd_;
};

// Sends small writes at once, and probes an idle link, which both keeps a
// firewall from dropping it and finds out when it has been dropped.
void TuneConnection(int fd);

// Whether the socket call that just failed is only to be tried again later.
bool MustWait();

}  // namespace alphapoint::feed

#endif  // ALPHAPOINT_PACS_FEED_ADDRESS_H_
