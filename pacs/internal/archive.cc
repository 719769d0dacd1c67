#include "pacs/internal/archive.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <unistd.h>
#include <xxhash.h>

#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace alphapoint::pacs {
namespace {

constexpr int kVersion = 1;

constexpr char kSchema[] = R"(
  BEGIN;
  CREATE TABLE finished (
    number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE,
    study BLOB NOT NULL, hash INTEGER NOT NULL);
  PRAGMA user_version = 1;
  COMMIT)";

}  // namespace

Archive::~Archive() {
  for (sqlite3_stmt* query : {find_, read_, add_}) sqlite3_finalize(query);
  sqlite3_close(database_);
}

absl::Status Archive::Open(const std::string& path) {
  path_ = path;
  // SQLite would let everybody read it, and would take "file:…" for a URI.
  const int made = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (made >= 0) close(made);
  const std::string name = path.starts_with('/') ? path : "./" + path;
  AP_RETURN_IF_ERROR(Check(sqlite3_open_v2(name.c_str(), &database_,
                                           SQLITE_OPEN_READWRITE, nullptr)));
  // Holding the lock saves four system calls on each look-up.
  AP_RETURN_IF_ERROR(
      Run("PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = EXTRA"));
  AP_ASSIGN_OR_RETURN(const int64_t version, Number("PRAGMA user_version"));
  if (version > kVersion) {
    return absl::FailedPreconditionError(
        absl::StrCat(path, " needs a newer release of Alphapoint"));
  }
  if (version == 0) AP_RETURN_IF_ERROR(Run(kSchema));
  AP_ASSIGN_OR_RETURN(size_, Number("SELECT max(number) FROM finished"));
  for (const auto& [query, sql] : {
           std::pair{&find_, "SELECT study, hash FROM finished WHERE id = ?"},
           {&read_,
            "SELECT study, hash FROM finished WHERE number > ? "
            "ORDER BY number LIMIT ?"},
           {&add_, "INSERT OR IGNORE INTO finished VALUES (NULL, ?, ?, ?)"},
       }) {
    AP_RETURN_IF_ERROR(
        Check(sqlite3_prepare_v2(database_, sql, -1, query, nullptr)));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<journal::Study>> Archive::Find(
    std::string_view id) {
  sqlite3_bind_text(find_, 1, id.data(), id.size(), SQLITE_STATIC);
  AP_ASSIGN_OR_RETURN(std::vector<journal::Study> rows, Rows(find_));
  if (rows.empty()) return std::nullopt;
  if (rows[0].id() != id) return Damaged(path_, "its index is wrong");
  return std::move(rows[0]);
}

absl::StatusOr<std::vector<journal::Study>> Archive::Read(uint64_t skip,
                                                          int count) {
  sqlite3_bind_int64(read_, 1, skip);
  sqlite3_bind_int(read_, 2, count);
  return Rows(read_);
}

absl::Status Archive::Add(std::span<const journal::Study> studies) {
  AP_RETURN_IF_ERROR(Run("BEGIN"));
  const absl::Cleanup undo = [&] {
    if (!sqlite3_get_autocommit(database_)) Run("ROLLBACK").IgnoreError();
  };
  uint64_t added = 0;
  for (const journal::Study& study : studies) {
    const std::string bytes = study.SerializeAsString();
    sqlite3_bind_text(add_, 1, study.id().c_str(), -1, SQLITE_STATIC);
    sqlite3_bind_blob(add_, 2, bytes.data(), bytes.size(), SQLITE_STATIC);
    sqlite3_bind_int64(add_, 3, XXH3_64bits(bytes.data(), bytes.size()));
    AP_RETURN_IF_ERROR(Rows(add_).status());
    added += sqlite3_changes(database_);
  }
  AP_RETURN_IF_ERROR(Run("COMMIT"));
  size_ += added;
  return absl::OkStatus();
}

absl::Status Archive::Damaged(const std::string& path,
                              const std::string& what) {
  return absl::DataLossError(absl::StrCat(
      path, " is damaged: ", what,
      ". To recover, restore the folder from a backup. Or copy it and run "
      "`truncate -s 0 ",
      path,
      "` to give up the finished cases, which could then be admitted again."));
}

absl::Status Archive::Check(int code) const {
  if (code == SQLITE_OK || code == SQLITE_DONE || code == SQLITE_ROW) {
    return absl::OkStatus();
  }
  const std::string what = sqlite3_errmsg(database_);
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR) {
    return Damaged(path_, what);
  }
  return absl::UnavailableError(absl::StrCat(path_, ": ", what));
}

absl::Status Archive::Run(const char* sql) {
  return Check(sqlite3_exec(database_, sql, nullptr, nullptr, nullptr));
}

absl::StatusOr<int64_t> Archive::Number(const char* sql) {
  sqlite3_stmt* query = nullptr;
  const absl::Cleanup end = [&] { sqlite3_finalize(query); };
  AP_RETURN_IF_ERROR(
      Check(sqlite3_prepare_v2(database_, sql, -1, &query, nullptr)));
  AP_RETURN_IF_ERROR(Check(sqlite3_step(query)));
  return sqlite3_column_int64(query, 0);
}

absl::StatusOr<std::vector<journal::Study>> Archive::Rows(sqlite3_stmt* query) {
  const absl::Cleanup reset = [&] { sqlite3_reset(query); };
  std::vector<journal::Study> rows;
  int code = 0;
  while ((code = sqlite3_step(query)) == SQLITE_ROW) {
    const void* bytes = sqlite3_column_blob(query, 0);
    const int size = sqlite3_column_bytes(query, 0);
    const uint64_t hash = sqlite3_column_int64(query, 1);
    if (XXH3_64bits(bytes, size) != hash ||
        !rows.emplace_back().ParseFromArray(bytes, size)) {
      return Damaged(path_, "a checksum is wrong");
    }
  }
  AP_RETURN_IF_ERROR(Check(code));
  return rows;
}

}  // namespace alphapoint::pacs
