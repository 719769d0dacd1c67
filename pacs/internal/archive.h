// Every finished case, in an SQLite table that only grows. It answers "was this
// study read?" from disk, so neither memory nor restart time follows history.
// One thread uses it at a time.

#ifndef ALPHAPOINT_PACS_INTERNAL_ARCHIVE_H_
#define ALPHAPOINT_PACS_INTERNAL_ARCHIVE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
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

  // Makes the file if it is missing or empty.
  absl::Status Open(const std::string& path);

  uint64_t size() const { return size_; }

  absl::StatusOr<std::optional<journal::Study>> Find(std::string_view id);

  // Up to `count` cases, from the one after the first `skip` that were added.
  absl::StatusOr<std::vector<journal::Study>> Read(uint64_t skip, int count);

  // Adds all that it lacks, on disk, or none.
  absl::Status Add(std::span<const journal::Study> studies);

  // The error for an archive that cannot be trusted, with how to recover.
  static absl::Status Damaged(const std::string& path, const std::string& what);

 private:
  absl::Status Check(int code) const;
  absl::Status Run(const char* sql);
  absl::StatusOr<int64_t> Number(const char* sql);
  absl::StatusOr<std::vector<journal::Study>> Rows(sqlite3_stmt* query);

  std::string path_;
  sqlite3* database_ = nullptr;
  sqlite3_stmt* find_ = nullptr;
  sqlite3_stmt* read_ = nullptr;
  sqlite3_stmt* add_ = nullptr;
  uint64_t size_ = 0;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_ARCHIVE_H_
