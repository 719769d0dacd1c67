#include "pacs/internal/journal_file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#include <bit>
#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <cstring>
#include <optional>
#include <system_error>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace alphapoint::pacs {
namespace {

constexpr std::string_view kMagic = "alphapoint journal ";
constexpr int kJournalVersion = 2;
constexpr std::string_view kFirstLine = "alphapoint journal 2\n";
constexpr std::string_view kOldFirstLine = "alphapoint journal 1\n";
constexpr char kName[] = "journal";
constexpr char kNextName[] = "journal.new";

struct Header {
  uint32_t Check(uint64_t offset) const {
    return XXH3_64bits_withSeed(this, offsetof(Header, check), offset);
  }

  uint64_t hash;
  uint32_t length;
  uint32_t check;
};
static_assert(sizeof(Header) == 16 &&
              std::endian::native == std::endian::little);

std::string Frame(std::string_view record, uint64_t offset) {
  Header header = {XXH3_64bits(record.data(), record.size()),
                   static_cast<uint32_t>(record.size())};
  header.check = header.Check(offset);
  return std::string(reinterpret_cast<const char*>(&header), sizeof header)
      .append(record);
}

std::optional<Header> HeaderAt(std::string_view bytes, uint64_t offset) {
  Header header;
  if (offset + sizeof header > bytes.size()) return std::nullopt;
  std::memcpy(&header, &bytes[offset], sizeof header);
  if (header.check != header.Check(offset)) return std::nullopt;
  return header;
}

std::optional<std::string_view> RecordAt(std::string_view bytes,
                                         uint64_t offset) {
  const std::optional<Header> header = HeaderAt(bytes, offset);
  if (!header) return std::nullopt;
  const auto record = bytes.substr(offset + sizeof(Header), header->length);
  if (record.size() != header->length ||
      XXH3_64bits(record.data(), record.size()) != header->hash) {
    return std::nullopt;
  }
  return record;
}

// A record is begun only once the one before is on disk. So a bad record that
// has a successor was once whole, and one that has none may never have been.
bool HasSuccessor(std::string_view bytes, uint64_t offset) {
  if (const std::optional<Header> header = HeaderAt(bytes, offset)) {
    return offset + sizeof(Header) + header->length < bytes.size();
  }
  while (++offset < bytes.size()) {
    if (HeaderAt(bytes, offset)) return true;
  }
  return false;
}

absl::Status Failure(const std::string& path) {
  return absl::UnavailableError(
      absl::StrCat(path, ": ", std::generic_category().message(errno)));
}

// Calls pread or pwrite until all is moved.
template <typename Call, typename Byte>
bool Move(Call call, int fd, Byte* data, size_t size, uint64_t offset) {
  for (size_t done = 0; done < size;) {
    const ssize_t moved = call(fd, data + done, size - done, offset + done);
    if (moved == 0) errno = EIO;
    if (moved > 0) {
      done += moved;
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

bool WriteAndSync(int fd, const std::string& bytes, uint64_t offset) {
  return Move(pwrite, fd, bytes.data(), bytes.size(), offset) &&
         fdatasync(fd) == 0;
}

}  // namespace

JournalFile::Descriptor::~Descriptor() {
  if (fd >= 0) close(fd);
}

absl::Status JournalFile::Open(const std::string& directory) {
  path_ = absl::StrCat(directory, "/", kName);
  for (size_t end = 0; end != std::string::npos;) {
    end = directory.find('/', end + 1);
    const std::string folder = directory.substr(0, end);
    if (mkdir(folder.c_str(), 0700) == 0) {
      const Descriptor up(open((folder + "/..").c_str(), O_RDONLY | O_CLOEXEC));
      if (up.fd >= 0 && fsync(up.fd) != 0) return Failure(folder);
    } else if (errno != EEXIST) {
      return Failure(folder);
    }
  }
  directory_ =
      Descriptor(open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (directory_.fd < 0) return Failure(directory);
  lock_ = Descriptor(
      openat(directory_.fd, "lock", O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  if (lock_.fd < 0 || flock(lock_.fd, LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK) return Failure(directory);
    return absl::FailedPreconditionError(
        absl::StrCat(directory, " is in use by another worklist"));
  }
  unlinkat(directory_.fd, kNextName, 0);
  file_ = Descriptor(openat(directory_.fd, kName, O_RDWR | O_CLOEXEC));
  if (!exists()) return errno == ENOENT ? absl::OkStatus() : Failure(path_);
  struct stat about;
  if (fstat(file_.fd, &about) != 0) return Failure(path_);
  size_ = about.st_size;
  settled_ = false;  // Its writer may have died between a write and its sync.
  return absl::OkStatus();
}

JournalFile::~JournalFile() {
  if (end_unmarked_) Append("").IgnoreError();
  // Closing would not do, if a child process has inherited the descriptor.
  if (lock_.fd >= 0) flock(lock_.fd, LOCK_UN);
}

absl::StatusOr<uint64_t> JournalFile::Read(
    absl::FunctionRef<absl::Status(std::string_view)> take) {
  std::string bytes(size_, '\0');
  if (!Move(pread, file_.fd, bytes.data(), size_, 0)) return Failure(path_);
  outdated_ = bytes.starts_with(kOldFirstLine);
  if (!outdated_ && !bytes.starts_with(kFirstLine)) {
    int version = 0;
    if (bytes.starts_with(kMagic) &&
        absl::SimpleAtoi(
            bytes.substr(kMagic.size(), bytes.find('\n') - kMagic.size()),
            &version) &&
        version > kJournalVersion) {
      return absl::FailedPreconditionError(
          absl::StrCat(path_, " needs a newer release of Alphapoint"));
    }
    return Damaged(0, "it does not start as a journal does");
  }
  uint64_t offset = kFirstLine.size();
  bool unmarked = false;
  do {
    const bool first = offset == kFirstLine.size();
    const std::optional<std::string_view> record = RecordAt(bytes, offset);
    if (!record) {
      if (first || HasSuccessor(bytes, offset)) {
        return Damaged(offset, "a checksum is wrong");
      }
      settled_ = false;
      break;
    }
    if (const absl::Status taken = take(*record); !taken.ok()) {
      return Damaged(offset, std::string(taken.message()));
    }
    offset += sizeof(Header) + record->size();
    if (first) snapshot_size_ = offset;
    unmarked = !first && !record->empty();
  } while (offset < size_);
  size_ = offset;
  end_unmarked_ = unmarked;
  return bytes.size() - size_;
}

absl::Status JournalFile::Append(std::string_view record) {
  AP_RETURN_IF_ERROR(Settle());
  const std::string frame = Frame(record, size_);
  if (!WriteAndSync(file_.fd, frame, size_)) {
    absl::Status failure = Failure(path_);
    settled_ = false;
    Settle().IgnoreError();  // If not now, then before the next record.
    return failure;
  }
  size_ += frame.size();
  end_unmarked_ = !record.empty();
  return absl::OkStatus();
}

absl::Status JournalFile::StartOver(std::string_view snapshot) {
  const std::string bytes =
      std::string(kFirstLine) + Frame(snapshot, kFirstLine.size());
  Descriptor next(openat(directory_.fd, kNextName,
                         O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0600));
  if (next.fd < 0 || !WriteAndSync(next.fd, bytes, 0) ||
      renameat(directory_.fd, kNextName, directory_.fd, kName) != 0) {
    absl::Status failure = Failure(path_ + ".new");
    unlinkat(directory_.fd, kNextName, 0);
    return failure;
  }
  file_ = std::move(next);
  size_ = snapshot_size_ = bytes.size();
  end_unmarked_ = outdated_ = false;
  // Until the rename is on disk a crash gives the old file, which says as much.
  settled_ = false;
  Settle().IgnoreError();
  return absl::OkStatus();
}

// A crash in here leaves zeros after the last record, which pass for a tear.
absl::Status JournalFile::Probe(size_t bytes) {
  AP_RETURN_IF_ERROR(Settle());
  settled_ = false;
  absl::Status status = WriteAndSync(file_.fd, std::string(bytes, '\0'), size_)
                            ? absl::OkStatus()
                            : Failure(path_);
  status.Update(Settle());
  return status;
}

absl::Status JournalFile::Settle() {
  settled_ =
      settled_ || (ftruncate(file_.fd, size_) == 0 &&
                   fdatasync(file_.fd) == 0 && fsync(directory_.fd) == 0);
  return settled_ ? absl::OkStatus() : Failure(path_);
}

absl::Status JournalFile::Damaged(uint64_t offset,
                                  std::string_view what) const {
  const bool snapshot = offset <= kFirstLine.size();
  return absl::DataLossError(absl::StrCat(
      path_, " is damaged at byte ", offset, ": ", std::string(what),
      ". To recover, restore the folder from a backup. Or copy it, run "
      "`truncate -s ",
      snapshot ? 0 : offset, " ", path_, "` to give up ",
      snapshot ? "the list" : "the later events",
      ", and offer the unread studies again."));
}

}  // namespace alphapoint::pacs
