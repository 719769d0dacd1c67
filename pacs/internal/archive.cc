#include "pacs/internal/archive.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <unistd.h>
#include <xxhash.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "pacs/internal/record.h"

namespace alphapoint::pacs {
namespace {

// Each step raises the version by one. A new file takes them all.
constexpr const char* kUpgrades[] = {
    R"(CREATE TABLE finished (
         number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE,
         study BLOB NOT NULL, hash INTEGER NOT NULL);)",
    R"(ALTER TABLE finished RENAME TO ended;
       ALTER TABLE ended ADD COLUMN label TEXT;
       ALTER TABLE ended ADD COLUMN reference TEXT;
       ALTER TABLE ended ADD COLUMN uid TEXT;
       CREATE INDEX labels ON ended (label) WHERE label IS NOT NULL;
       CREATE INDEX refs ON ended (reference) WHERE reference IS NOT NULL;
       CREATE INDEX uids ON ended (uid) WHERE uid IS NOT NULL;
       CREATE TABLE notes (
         key BLOB PRIMARY KEY, value BLOB NOT NULL, hash INTEGER NOT NULL)
         WITHOUT ROWID;)",
};
constexpr int64_t kArchiveVersion = std::size(kUpgrades);

enum Statement { kFind, kAlias, kRead, kWrite, kNotes, kPutNote, kEraseNote };
constexpr const char* kQueries[] = {
    "SELECT study, hash FROM ended WHERE id = ?",
    R"(SELECT study, hash FROM ended
       WHERE label = ?1 OR reference = ?1 OR uid = ?1 LIMIT ?2)",
    "SELECT study, hash FROM ended WHERE number > ? ORDER BY number LIMIT ?",
    R"(INSERT INTO ended VALUES (NULL, ?1, ?2, ?3, ?4, ?5, ?6)
       ON CONFLICT (id) DO UPDATE
       SET study = ?2, hash = ?3, label = ?4, reference = ?5, uid = ?6)",
    "SELECT key, value, hash FROM notes WHERE key >= ? ORDER BY key LIMIT ?",
    "INSERT OR REPLACE INTO notes VALUES (?, ?, ?)",
    "DELETE FROM notes WHERE key = ?",
};

constexpr char kCount[] = "SELECT max(number) FROM ended";

// The bytes must last until the query has run. Empty text is NULL.
void BindText(sqlite3_stmt* query, int place, std::string_view text) {
  sqlite3_bind_text(query, place, text.empty() ? nullptr : text.data(),
                    text.size(), SQLITE_STATIC);
}

void BindBytes(sqlite3_stmt* query, int place, std::string_view bytes) {
  sqlite3_bind_blob(query, place, bytes.empty() ? "" : bytes.data(),
                    bytes.size(), SQLITE_STATIC);
}

std::string_view BytesAt(sqlite3_stmt* query, int column) {
  const auto* bytes =
      static_cast<const char*>(sqlite3_column_blob(query, column));
  return {bytes, static_cast<size_t>(sqlite3_column_bytes(query, column))};
}

int64_t Hash(std::string_view bytes, int64_t seed = 0) {
  return XXH3_64bits_withSeed(bytes.data(), bytes.size(), seed);
}

}  // namespace

Archive::~Archive() {
  for (sqlite3_stmt* query : queries_) sqlite3_finalize(query);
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
  if (version > kArchiveVersion) {
    return absl::FailedPreconditionError(
        absl::StrCat(path, " needs a newer release of Alphapoint"));
  }
  if (version < 0) return Damaged(path, "its version is below 0");
  if (version < kArchiveVersion) {
    std::string sql = "BEGIN;";
    for (int64_t step = version; step < kArchiveVersion; ++step) {
      sql += kUpgrades[step];
    }
    absl::StrAppend(&sql, "PRAGMA user_version = ", kArchiveVersion,
                    "; COMMIT");
    AP_RETURN_IF_ERROR(Run(sql.c_str()));
  }
  AP_ASSIGN_OR_RETURN(size_, Number(kCount));
  for (const char* sql : kQueries) {
    AP_RETURN_IF_ERROR(Check(sqlite3_prepare_v2(
        database_, sql, -1, &queries_.emplace_back(), nullptr)));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<journal::Study>> Archive::Find(
    std::string_view id) {
  BindText(queries_[kFind], 1, id);
  AP_ASSIGN_OR_RETURN(std::vector<journal::Study> rows, Rows(queries_[kFind]));
  if (rows.empty()) return std::nullopt;
  if (rows[0].id() != id) return Damaged(path_, "its index is wrong");
  return std::move(rows[0]);
}

absl::StatusOr<std::vector<journal::Study>> Archive::WithAlias(
    std::string_view alias, int count) {
  BindText(queries_[kAlias], 1, alias);
  sqlite3_bind_int(queries_[kAlias], 2, count);
  AP_ASSIGN_OR_RETURN(std::vector<journal::Study> rows, Rows(queries_[kAlias]));
  for (const journal::Study& row : rows) {
    if (std::ranges::count(AliasesOf(row), alias) == 0) {
      return Damaged(path_, "its index is wrong");
    }
  }
  return rows;
}

absl::StatusOr<std::vector<journal::Study>> Archive::Read(uint64_t skip,
                                                          int count) {
  sqlite3_bind_int64(queries_[kRead], 1, skip);
  sqlite3_bind_int(queries_[kRead], 2, count);
  return Rows(queries_[kRead]);
}

absl::StatusOr<std::vector<std::pair<std::string, std::string>>> Archive::Notes(
    std::string_view from, int count) {
  sqlite3_stmt* query = queries_[kNotes];
  const absl::Cleanup reset = [&] { sqlite3_reset(query); };
  BindBytes(query, 1, from);
  sqlite3_bind_int(query, 2, count);
  std::vector<std::pair<std::string, std::string>> notes;
  int code = 0;
  while ((code = sqlite3_step(query)) == SQLITE_ROW) {
    const auto& [key, value] =
        notes.emplace_back(BytesAt(query, 0), BytesAt(query, 1));
    if (Hash(value, Hash(key)) != sqlite3_column_int64(query, 2)) {
      return Damaged(path_, "a checksum is wrong");
    }
  }
  AP_RETURN_IF_ERROR(Check(code));
  return notes;
}

absl::Status Archive::Write(std::span<const journal::Study* const> studies,
                            const NoteChanges& notes) {
  AP_RETURN_IF_ERROR(Run("BEGIN"));
  const absl::Cleanup undo = [&] {
    if (!sqlite3_get_autocommit(database_)) Run("ROLLBACK").IgnoreError();
  };
  for (const journal::Study* study : studies) {
    AP_RETURN_IF_ERROR(WriteStudy(*study));
  }
  for (const auto& [key, value] : notes) {
    sqlite3_stmt* query = queries_[value ? kPutNote : kEraseNote];
    BindBytes(query, 1, key);
    if (value) {
      BindBytes(query, 2, *value);
      sqlite3_bind_int64(query, 3, Hash(*value, Hash(key)));
    }
    AP_RETURN_IF_ERROR(Rows(query).status());
  }
  AP_ASSIGN_OR_RETURN(const int64_t size, Number(kCount));
  AP_RETURN_IF_ERROR(Run("COMMIT"));
  size_ = size;
  return absl::OkStatus();
}

absl::Status Archive::WriteStudy(const journal::Study& study) {
  sqlite3_stmt* query = queries_[kWrite];
  const std::string bytes = study.SerializeAsString();
  BindText(query, 1, study.id());
  BindBytes(query, 2, bytes);
  sqlite3_bind_int64(query, 3, Hash(bytes));
  int place = 4;
  for (const std::string_view alias : AliasesOf(study)) {
    BindText(query, place++, alias == study.id() ? "" : alias);
  }
  return Rows(query).status();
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
    const std::string_view bytes = BytesAt(query, 0);
    if (Hash(bytes) != sqlite3_column_int64(query, 1) ||
        !rows.emplace_back().ParseFromArray(bytes.data(), bytes.size())) {
      return Damaged(path_, "a checksum is wrong");
    }
    Upgrade(rows.back());
  }
  AP_RETURN_IF_ERROR(Check(code));
  return rows;
}

}  // namespace alphapoint::pacs
