#include "serve/passwords.h"

#include <sodium.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/input_file.h"
#include "base/output_file.h"
#include "base/status.h"
#include "base/text.h"

namespace alphapoint::serve {
namespace {

constexpr size_t kMaxFileBytes = 1 << 20;
constexpr size_t kMaxName = 256;
constexpr size_t kMinPassword = 8;
constexpr size_t kMaxPassword = 1024;

using Hashes = std::map<std::string, std::string>;

bool IsName(const std::string& name) {
  return !name.empty() && name.size() <= kMaxName && IsUtf8(name) &&
         Trim(name) == name && name[0] != '#' &&
         std::ranges::none_of(
             name, [](char c) { return c == ':' || absl::ascii_iscntrl(c); });
}

bool IsHash(const std::string& hash) {
  return hash.size() < crypto_pwhash_STRBYTES &&
         crypto_pwhash_str_needs_rehash(hash.c_str(), 1, 8192) >= 0;
}

// An error never repeats a line, which may hold a password in plain text.
absl::StatusOr<Hashes> ReadHashes(const std::string& path) {
  AP_ASSIGN_OR_RETURN(Input input, OpenInput(path));
  AP_ASSIGN_OR_RETURN(const std::string_view text, input.Peek(kMaxFileBytes));
  if (text.size() >= kMaxFileBytes) {
    return absl::FailedPreconditionError("it is over the limit of 1 MiB");
  }
  Hashes hashes;
  int number = 0;
  for (absl::string_view line : absl::StrSplit(std::string(text), '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line[0] == '#') continue;
    const std::pair<std::string, std::string> entry =
        absl::StrSplit(line, absl::MaxSplits(':', 1));
    if (!IsName(entry.first) || !IsHash(entry.second) ||
        !hashes.insert(entry).second) {
      return absl::FailedPreconditionError(absl::StrCat(
          "line ", number,
          " is not a new user's name and a hash; make the file with "
          "`alphapoint serve --passwords=FILE --add_user=NAME`"));
    }
  }
  return hashes;
}

absl::Status StartSodium() {
  return sodium_init() < 0 ? absl::InternalError("libsodium cannot start")
                           : absl::OkStatus();
}

}  // namespace

absl::Status SetPassword(const std::string& path, const std::string& user,
                         const std::string& password) {
  AP_RETURN_IF_ERROR(StartSodium());
  if (!IsName(user)) {
    return UsageError(Quoted(user) + " cannot be a user's name");
  }
  if (password.size() < kMinPassword || password.size() > kMaxPassword) {
    return absl::FailedPreconditionError(absl::StrCat(
        "a password has from ", kMinPassword, " to ", kMaxPassword, " bytes"));
  }
  absl::StatusOr<Hashes> hashes = Hashes();
  if (access(path.c_str(), F_OK) == 0) hashes = ReadHashes(path);
  AP_RETURN_IF_ERROR(InFile(path, hashes.status()));
  char hash[crypto_pwhash_STRBYTES];
  if (crypto_pwhash_str(hash, password.data(), password.size(),
                        crypto_pwhash_OPSLIMIT_INTERACTIVE,
                        crypto_pwhash_MEMLIMIT_INTERACTIVE) != 0) {
    return absl::ResourceExhaustedError("out of memory");
  }
  (*hashes)[user] = hash;
  std::string text;
  for (const auto& [name, each] : *hashes) {
    absl::StrAppend(&text, name, ":", each, "\n");
  }
  const mode_t usual = umask(077);
  absl::Status status = WriteFile(path, text);
  umask(usual);
  return status;
}

absl::StatusOr<std::unique_ptr<Passwords>> Passwords::Read(
    const std::string& path) {
  AP_RETURN_IF_ERROR(StartSodium());
  absl::StatusOr<Hashes> hashes = ReadHashes(path);
  AP_RETURN_IF_ERROR(InFile(path, hashes.status()));
  if (hashes->empty()) {
    return InFile(path, absl::FailedPreconditionError(
                            "it names no user; add one with --add_user"));
  }
  std::unique_ptr<Passwords> passwords(new Passwords);
  passwords->hashes_ = *std::move(hashes);
  randombytes_buf(passwords->key_.data(), passwords->key_.size());
  return passwords;
}

bool Passwords::WasProved(const std::string& user, const Digest& digest) {
  const std::lock_guard lock(proved_mutex_);
  const auto proved = proved_.find(user);
  return proved != proved_.end() &&
         sodium_memcmp(proved->second.data(), digest.data(), digest.size()) ==
             0;
}

std::optional<std::string> Passwords::Check(std::string_view authorization) {
  constexpr std::string_view kScheme = "basic ";
  std::string pair;
  if (Lower(authorization.substr(0, kScheme.size())) != kScheme ||
      !absl::Base64Unescape(
          std::string(Trim(authorization.substr(kScheme.size()))), &pair)) {
    return std::nullopt;
  }
  const auto [user, password] = std::pair<std::string, std::string>(
      absl::StrSplit(pair, absl::MaxSplits(':', 1)));
  Digest digest;
  crypto_generichash(digest.data(), digest.size(), Bytes(password),
                     password.size(), key_.data(), key_.size());
  if (WasProved(user, digest)) return user;

  const std::lock_guard hashing(hashing_mutex_);
  if (WasProved(user, digest)) return user;
  // An unknown name takes as long as a known one, so time does not give it
  // away.
  const auto known = hashes_.find(user);
  const std::string& hash =
      (known == hashes_.end() ? hashes_.begin() : known)->second;
  if (crypto_pwhash_str_verify(hash.c_str(), password.data(),
                               password.size()) != 0 ||
      known == hashes_.end()) {
    return std::nullopt;
  }
  const std::lock_guard lock(proved_mutex_);
  proved_[user] = digest;
  return user;
}

}  // namespace alphapoint::serve
