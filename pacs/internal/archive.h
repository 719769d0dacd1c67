// Every case that has ended, and the hosts' notes, in an SQLite database. It
// answers "was this study read?" from disk, so that neither memory nor restart
// time grows with history. One thread uses it at a time.

#ifndef ALPHAPOINT_PACS_INTERNAL_ARCHIVE_H_
#define ALPHAPOINT_PACS_INTERNAL_ARCHIVE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "pacs/internal/registry.h"
#include "proto/journal.pb.h"

struct sqlite3;
struct sqlite3_stmt;

namespace alphapoint::pacs {

class Archive {
 public:
  Archive() = default;
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;
  ~Archive();

  // Makes the file if it is missing or empty, and upgrades one of version 1.
  absl::Status Open(const std::string& path);

  uint64_t size() const { return size_; }

  absl::StatusOr<std::optional<journal::Study>> Find(std::string_view id);

  // Up to `count` cases that have `alias` as their label, reference or UID.
  absl::StatusOr<std::vector<journal::Study>> WithAlias(std::string_view alias,
                                                        int count);

  // Up to `count` cases, from the one after the first `skip` that were added.
  absl::StatusOr<std::vector<journal::Study>> Read(uint64_t skip, int count);

  // Up to `count` notes in the order of their keys, from the key `from` on.
  absl::StatusOr<std::vector<std::pair<std::string, std::string>>> Notes(
      std::string_view from, int count);

  // Adds or replaces all of these on disk, or none of them.
  absl::Status Write(std::span<const journal::Study* const> studies,
                     const NoteChanges& notes);

  // The error for an archive that cannot be trusted, with how to recover.
  static absl::Status Damaged(const std::string& path, const std::string& what);

 private:
  absl::Status WriteStudy(const journal::Study& study);
  absl::Status Check(int code) const;
  absl::Status Run(const char* sql);
  absl::StatusOr<int64_t> Number(const char* sql);
  absl::StatusOr<std::vector<journal::Study>> Rows(sqlite3_stmt* query);

  std::string path_;
  sqlite3* database_ = nullptr;
  std::vector<sqlite3_stmt*> queries_;  // As kQueries lists them.
  uint64_t size_ = 0;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_ARCHIVE_H_
