// The file of users' passwords, and HTTP's Basic authentication against it.
// Each line is a name, a colon and an Argon2id hash as libsodium writes it.

#ifndef ALPHAPOINT_SERVE_PASSWORDS_H_
#define ALPHAPOINT_SERVE_PASSWORDS_H_

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace alphapoint::serve {

// Adds a user to the file, or replaces their password. A new file can be read
// only by its owner.
absl::Status SetPassword(const std::string& path, const std::string& user,
                         const std::string& password);

class Passwords {
 public:
  // The file must name at least one user.
  static absl::StatusOr<std::unique_ptr<Passwords>> Read(
      const std::string& path);

  // The user whom an Authorization header proves, if any. Any thread may ask.
  std::optional<std::string> Check(std::string_view authorization);

 private:
  using Digest = std::array<uint8_t, 32>;

  Passwords() = default;
  bool WasProved(const std::string& user, const Digest& digest);

  std::map<std::string, std::string> hashes_;

  // A hash is slow to check on purpose, and a page asks every few seconds. So
  // each user's proven password is remembered, as a digest under a random key.
  Digest key_ = {};
  std::mutex proved_mutex_;
  std::map<std::string, Digest> proved_;

  // One hash is checked at a time, which bounds both the memory that guesses
  // take and their rate.
  std::mutex hashing_mutex_;
};

}  // namespace alphapoint::serve

#endif  // ALPHAPOINT_SERVE_PASSWORDS_H_
