#include "base/input_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <string_view>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace alphapoint {
namespace {

absl::Status CannotRead() {
  const int error = errno;
  return absl::Status(error == ENOENT ? absl::StatusCode::kNotFound
                                      : absl::StatusCode::kUnavailable,
                      "cannot read: " + std::generic_category().message(error));
}

struct Descriptor {
  explicit Descriptor(int opened) : number(opened) {}
  Descriptor(const Descriptor&) = delete;
  ~Descriptor() { close(number); }
  int number;
};

class Gunzip {
 public:
  explicit Gunzip(Input packed) : packed_(std::move(packed)) {
    inflateInit2(&stream_, MAX_WBITS + 16);  // On failure, inflate() fails.
  }
  Gunzip(const Gunzip&) = delete;
  ~Gunzip() { inflateEnd(&stream_); }

  absl::StatusOr<size_t> Read(char* out, size_t size) {
    stream_.next_out = reinterpret_cast<Bytef*>(out);
    stream_.avail_out = size;
    while (stream_.avail_out == size) {
      if (damaged_) return Damage();
      AP_ASSIGN_OR_RETURN(const std::string_view bytes, packed_.Peek(1));
      if (between_members_) {
        if (bytes.empty()) return 0;
        // Tapes and block devices pad a file with zeros, which gzip accepts.
        if (bytes[0] == 0) {
          packed_.Skip(std::min(bytes.find_first_not_of('\0'), bytes.size()));
          continue;
        }
        inflateReset(&stream_);
      }
      stream_.next_in =
          reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
      stream_.avail_in = bytes.size();
      const int result = inflate(&stream_, Z_NO_FLUSH);
      packed_.Skip(bytes.size() - stream_.avail_in);
      between_members_ = result == Z_STREAM_END;
      damaged_ = result != Z_OK && !between_members_;
    }
    unpacked_ += size - stream_.avail_out;
    if (unpacked_ > (64 << 20) + 250 * packed_.offset()) {
      return absl::ResourceExhaustedError(
          "the gzip data unpacks past the limit of 64 MiB plus 250 times its "
          "own size; if it really is a log, unpack it first");
    }
    return size - stream_.avail_out;
  }

 private:
  absl::Status Damage() const {
    return absl::DataLossError(
        absl::StrCat("the gzip data is damaged or cut short at byte offset ",
                     packed_.offset()));
  }

  Input packed_;
  z_stream stream_ = {};
  uint64_t unpacked_ = 0;
  bool between_members_ = false;
  bool damaged_ = false;
};

}  // namespace

absl::StatusOr<Input> OpenInput(
    const std::string& path, std::function<void(uint64_t, uint64_t)> progress) {
  const int number = path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                 : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (number < 0) return CannotRead();
  auto file = std::make_shared<Descriptor>(number);
  struct stat facts = {};
  if (fstat(number, &facts) != 0) return CannotRead();
  const uint64_t total = S_ISREG(facts.st_mode) ? facts.st_size : 0;
  return Input(
      [file, total, progress = std::move(progress), done = uint64_t{0}](
          char* out, size_t size) mutable -> absl::StatusOr<size_t> {
        ssize_t got = 0;
        while ((got = read(file->number, out, size)) < 0) {
          if (errno != EINTR) return CannotRead();
        }
        const uint64_t before = std::exchange(done, done + got);
        if (progress && (got == 0 || before >> 20 != done >> 20)) {
          progress(done, total);
        }
        return got;
      },
      total);
}

absl::StatusOr<Input> Unpack(Input input) {
  AP_ASSIGN_OR_RETURN(const std::string_view head, input.Peek(8));
  if (head.starts_with("BZh9") || head.starts_with("\3757zXZ") ||
      head.starts_with("\x28\xB5\x2F\xFD") || head.starts_with("7z\xBC\xAF")) {
    return absl::FailedPreconditionError(
        "this is packed, and not with gzip; unpack it first");
  }
  if (!head.starts_with("\x1F\x8B")) return input;
  return Input([gunzip = std::make_shared<Gunzip>(std::move(input))](
                   char* out, size_t size) { return gunzip->Read(out, size); });
}

std::string DisplayName(const std::string& name) {
  return name == "-" ? "standard input" : name;
}

absl::Status InFile(const std::string& name, const absl::Status& status) {
  if (status.ok() || IsUsageError(status)) return status;
  return absl::Status(status.code(),
                      absl::StrCat(DisplayName(name), ": ", status.message()));
}

}  // namespace alphapoint
