#include "pacs/feed/address.h"

#include <arpa/inet.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"

namespace alphapoint::feed {
namespace {

constexpr size_t kV4At = 12;
constexpr Ip kV4Prefix = {{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF}};

bool IsV4(const Ip& ip) {
  return std::memcmp(ip.bytes.data(), kV4Prefix.bytes.data(), kV4At) == 0;
}

std::optional<int> WholeNumber(const std::string& text, int most) {
  int number = 0;
  if (std::ranges::all_of(text, IsDigit) && absl::SimpleAtoi(text, &number) &&
      number <= most) {
    return number;
  }
  return std::nullopt;
}

std::optional<Endpoint> Split(std::string_view text) {
  const size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  const auto port = WholeNumber(std::string(text.substr(colon + 1)), 65535);
  std::string_view host = text.substr(0, colon);
  if (host.starts_with('[') && host.ends_with(']')) {
    host = host.substr(1, host.size() - 2);
  } else if (host.find(':') != std::string_view::npos) {
    return std::nullopt;
  }
  if (!port || host.empty()) return std::nullopt;
  return Endpoint{std::string(host), static_cast<uint16_t>(*port)};
}

}  // namespace

std::optional<Ip> Ip::Parse(const std::string& text) {
  Ip ip = kV4Prefix;
  if (inet_pton(AF_INET, text.c_str(), &ip.bytes[kV4At]) == 1 ||
      inet_pton(AF_INET6, text.c_str(), ip.bytes.data()) == 1) {
    return ip;
  }
  return std::nullopt;
}

Ip Ip::Of(const sockaddr_storage& address) {
  Ip ip = kV4Prefix;
  if (address.ss_family == AF_INET) {
    const auto& v4 = reinterpret_cast<const sockaddr_in&>(address);
    std::memcpy(&ip.bytes[kV4At], &v4.sin_addr, sizeof v4.sin_addr);
  } else {
    const auto& v6 = reinterpret_cast<const sockaddr_in6&>(address);
    std::memcpy(ip.bytes.data(), &v6.sin6_addr, sizeof v6.sin6_addr);
  }
  return ip;
}

bool Ip::IsLoopback() const {
  return IsV4(*this)
             ? bytes[kV4At] == 127
             : std::memcmp(bytes.data(), &in6addr_loopback, bytes.size()) == 0;
}

std::string Ip::Text() const {
  char text[INET6_ADDRSTRLEN];
  return IsV4(*this) ? inet_ntop(AF_INET, &bytes[kV4At], text, sizeof text)
                     : inet_ntop(AF_INET6, bytes.data(), text, sizeof text);
}

absl::StatusOr<Endpoint> Endpoint::Parse(std::string_view text,
                                         const std::string& setting) {
  const std::optional<Endpoint> endpoint = Split(text);
  if (endpoint && endpoint->port != 0) return *endpoint;
  return UsageError(setting + " takes HOST:PORT, not " + Quoted(text));
}

absl::StatusOr<Endpoint> Endpoint::ParseLocal(std::string_view text,
                                              const std::string& setting) {
  const bool bare = text.find(':') == std::string_view::npos;
  std::optional<Endpoint> endpoint =
      Split((bare ? "localhost:" : "") + std::string(text));
  if (endpoint && Lower(endpoint->host) == "localhost") {
    endpoint->host = "127.0.0.1";
  }
  if (endpoint && Ip::Parse(endpoint->host)) return *endpoint;
  return UsageError(
      setting + " takes an address and a port, such as 127.0.0.1:2575, not " +
      Quoted(text));
}

bool Endpoint::IsLoopback() const {
  const std::optional<Ip> ip = Ip::Parse(host);
  return ip && ip->IsLoopback();
}

std::string Endpoint::Text() const {
  const bool v6 = host.find(':') != std::string::npos;
  return absl::StrCat(v6 ? "[" : "", host, v6 ? "]:" : ":", port);
}

absl::StatusOr<Peers> Peers::Parse(std::string_view text) {
  Peers peers;
  for (const std::string& item : SplitList(text, ',')) {
    const size_t slash = item.find('/');
    const std::optional<Ip> ip = Ip::Parse(item.substr(0, slash));
    const int width = item.find(':') == std::string::npos ? 32 : 128;
    const std::optional<int> bits =
        slash == std::string::npos ? width
                                   : WholeNumber(item.substr(slash + 1), width);
    if (!ip || !bits) {
      return UsageError("the peer " + Quoted(item) +
                        " is no address or network, such as 10.4.0.0/16");
    }
    peers.networks_.emplace_back(*ip, 128 - width + *bits);
  }
  return peers;
}

bool Peers::Allows(const Ip& ip) const {
  if (networks_.empty()) return ip.IsLoopback();
  return std::ranges::any_of(networks_, [&](const auto& network) {
    for (int bit = 0; bit < network.second; ++bit) {
      const int differ = ip.bytes[bit / 8] ^ network.first.bytes[bit / 8];
      if ((differ & (0x80 >> bit % 8)) != 0) return false;
    }
    return true;
  });
}

Descriptor::~Descriptor() {
  if (fd_ >= 0) close(fd_);
}

bool MustWait() { return errno == EAGAIN || errno == EINTR; }

void TuneConnection(int fd) {
  const auto set = [fd](int level, int name, int value) {
    setsockopt(fd, level, name, &value, sizeof value);
  };
  set(IPPROTO_TCP, TCP_NODELAY, 1);
  set(SOL_SOCKET, SO_KEEPALIVE, 1);
  set(IPPROTO_TCP, TCP_KEEPIDLE, 60);
  set(IPPROTO_TCP, TCP_KEEPINTVL, 15);
  set(IPPROTO_TCP, TCP_KEEPCNT, 8);
}

}  // namespace alphapoint::feed
