#include "trace/pseudonyms.h"

#include <sodium.h>

#include <array>
#include <string>
#include <utility>

#include "base/status.h"
#include "base/text.h"

namespace alphapoint {
namespace {

using Key = std::array<unsigned char, 32>;

// Ids and readers have keys of their own, so equal text shows no link.
Key DeriveKey(std::string_view secret, std::string_view purpose) {
  Key key;
  crypto_generichash(key.data(), key.size(), Bytes(secret), secret.size(),
                     Bytes(purpose), purpose.size());
  return key;
}

std::string Pseudonym(const Key& key, std::string_view text) {
  if (text.empty()) return "";
  unsigned char hash[16];
  crypto_generichash(hash, sizeof(hash), Bytes(text), text.size(), key.data(),
                     key.size());
  char hex[2 * sizeof(hash) + 1];
  return sodium_bin2hex(hex, sizeof(hex), hash, sizeof(hash));
}

}  // namespace

absl::Status Pseudonymize(std::string_view key, Log& log) {
  while (key.ends_with('\n') || key.ends_with('\r')) key.remove_suffix(1);
  if (key.size() < 16) {
    return UsageError(
        "the hash key must have at least 16 bytes, or ids could be found by "
        "guessing it; make one with: head -c 32 /dev/urandom | base64");
  }
  if (sodium_init() < 0) return absl::InternalError("libsodium did not start");

  const Key id_key = DeriveKey(key, "alphapoint case id");
  TextColumn ids;
  for (size_t row = 0; row < log.id.ends.size(); ++row) {
    ids.push_back(Pseudonym(id_key, log.id[row]));
  }
  log.id = std::move(ids);

  const Key reader_key = DeriveKey(key, "alphapoint reader");
  for (std::string& name : log.reader.names) name = Pseudonym(reader_key, name);
  return absl::OkStatus();
}

}  // namespace alphapoint
