// The journal's file: checksummed records, of which the first is a snapshot.
// docs/journal-format.md has the layout. One thread uses it at a time.

#ifndef ALPHAPOINT_PACS_INTERNAL_JOURNAL_FILE_H_
#define ALPHAPOINT_PACS_INTERNAL_JOURNAL_FILE_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace alphapoint::pacs {

class JournalFile {
 public:
  // Makes the directory if need be, and holds its lock until destruction.
  absl::Status Open(const std::string& directory);

  // Marks the end, so that damage to the last record cannot pass for a tear.
  ~JournalFile();

  bool exists() const { return file_.fd >= 0; }
  const std::string& path() const { return path_; }
  uint64_t size() const { return size_; }
  uint64_t snapshot_size() const { return snapshot_size_; }
  // Whether Read found an older version. StartOver must come before Append.
  bool outdated() const { return outdated_; }

  // Gives each record to `take`, which says what is wrong with it, if anything.
  // Returns the size of a torn last record, if any, which Settle cuts off.
  absl::StatusOr<uint64_t> Read(
      absl::FunctionRef<absl::Status(std::string_view)> take);

  // Each is on disk when it returns. After an error the records are as before.
  absl::Status Append(std::string_view record);
  absl::Status StartOver(std::string_view snapshot);

  // Makes sure that the disk has the records, and nothing after them.
  absl::Status Settle();

  // Finds whether `bytes` more would fit and sync, and leaves the file as it
  // is.
  absl::Status Probe(size_t bytes);

  // Gives up the folder's lock without writing, in a process that was forked.
  void Disown() { lock_ = Descriptor(); }

 private:
  struct Descriptor {
    Descriptor() = default;
    explicit Descriptor(int opened) : fd(opened) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
      std::swap(fd, other.fd);
      return *this;
    }
    ~Descriptor();
    int fd = -1;
  };

  absl::Status Damaged(uint64_t offset, std::string_view what) const;

  std::string path_;
  Descriptor directory_;
  Descriptor lock_;
  Descriptor file_;
  uint64_t size_ = 0;
  uint64_t snapshot_size_ = 0;
  bool settled_ = true;  // The disk surely has the file, at `size_` bytes.
  bool end_unmarked_ = false;
  bool outdated_ = false;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_JOURNAL_FILE_H_
