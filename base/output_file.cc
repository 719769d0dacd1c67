#include "base/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <system_error>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"

namespace alphapoint {
namespace {

// With its last slash; empty for a bare name.
std::string FolderOf(const std::string& path) {
  return path.substr(0, path.rfind('/') + 1);
}

// The descriptor of ours that `path` names, or -1. Opening such a path anew
// would overwrite a file that the shell is appending to.
int OwnDescriptor(const std::string& path) {
  if (path == "-" || path == "/dev/stdout") return STDOUT_FILENO;
  if (path == "/dev/stderr") return STDERR_FILENO;
  const std::string folder = FolderOf(path);
  int descriptor = -1;
  return (folder == "/dev/fd/" || folder == "/proc/self/fd/") &&
                 absl::SimpleAtoi(path.substr(folder.size()), &descriptor)
             ? descriptor
             : -1;
}

// Unlike realpath(), follows a link to a file that is not there yet.
std::string FollowLinks(std::string path) {
  for (int hops = 0; hops < 40 && OwnDescriptor(path) < 0; ++hops) {
    char buffer[PATH_MAX];
    const ssize_t length = readlink(path.c_str(), buffer, sizeof(buffer));
    if (length <= 0) break;
    path = buffer[0] == '/' ? "" : FolderOf(path);
    path.append(buffer, length);
  }
  return path;
}

// The names of temporary files, where a signal handler can read them without a
// lock or the heap. Past this many at once, a file is not removed on a signal.
struct Temporary {
  enum State { kFree, kClaimed, kNamed };
  std::atomic<State> state = kFree;
  char name[PATH_MAX] = {};
};
Temporary temporaries[16];

// Returns the place that it took in `temporaries`, or -1.
int Remember(const std::string& name) {
  for (Temporary& each : temporaries) {
    Temporary::State free = Temporary::kFree;
    if (name.size() >= sizeof(each.name) ||
        !each.state.compare_exchange_strong(free, Temporary::kClaimed)) {
      continue;
    }
    std::memcpy(each.name, name.c_str(), name.size() + 1);
    each.state = Temporary::kNamed;
    return &each - temporaries;
  }
  return -1;
}

void Forget(int place) {
  if (place >= 0) temporaries[place].state = Temporary::kFree;
}

void RemoveTemporariesAndEnd(int number) {
  for (const Temporary& each : temporaries) {
    if (each.state == Temporary::kNamed) unlink(each.name);
  }
  std::signal(number, SIG_DFL);
  std::raise(number);
}

}  // namespace

void RemoveTemporariesOnSignals() {
  for (const int number : {SIGTERM, SIGINT, SIGHUP, SIGPIPE}) {
    struct sigaction action = {};
    sigaction(number, nullptr, &action);
    if (action.sa_handler == SIG_IGN) continue;
    action = {};
    action.sa_handler = RemoveTemporariesAndEnd;
    sigaction(number, &action, nullptr);
  }
}

OutputFile::OutputFile(std::string path)
    : path_(std::move(path)), target_(FollowLinks(path_)) {}

OutputFile::OutputFile(OutputFile&& other) noexcept
    : path_(std::move(other.path_)),
      target_(std::move(other.target_)),
      temporary_(std::exchange(other.temporary_, "")),
      remembered_(std::exchange(other.remembered_, -1)),
      descriptor_(std::exchange(other.descriptor_, -1)),
      status_(std::move(other.status_)) {}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
  Forget(remembered_);
}

absl::StatusOr<OutputFile> OutputFile::Create(const std::string& path) {
  if (path.empty()) return UsageError("no output file named");
  OutputFile file(path);
  struct stat old = {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (!exists && errno != ENOENT && path != "-") return file.Fail();

  if (const int own = OwnDescriptor(file.target_); own >= 0) {
    file.descriptor_ = fcntl(own, F_DUPFD_CLOEXEC, 0);
  } else if (exists && !S_ISREG(old.st_mode)) {
    file.descriptor_ = open(path.c_str(), O_WRONLY | O_CLOEXEC);
  } else if (!exists || access(path.c_str(), W_OK) == 0) {
    static std::atomic<unsigned> serial = 0;
    const mode_t mode = exists ? old.st_mode & 0777 : 0666;
    std::string name;
    do {
      name = absl::StrCat(FolderOf(file.target_), ".alphapoint-", getpid(), "-",
                          serial++, ".tmp");
      // Before the file exists, so that no signal can come in between.
      Forget(std::exchange(file.remembered_, Remember(name)));
      file.descriptor_ =
          open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    } while (file.descriptor_ < 0 && errno == EEXIST);
    if (file.descriptor_ >= 0) {
      file.temporary_ = name;
      // Undoes the umask. Some file systems have no permissions to set.
      if (exists) fchmod(file.descriptor_, mode);
    }
  }
  if (file.descriptor_ < 0) return file.Fail();
  return file;
}

absl::Status OutputFile::Fail() {
  const std::string cause = std::generic_category().message(errno);
  status_ = absl::UnavailableError(absl::StrCat(
      "cannot write ", path_ == "-" ? "standard output" : path_, ": ", cause));
  return status_;
}

absl::Status OutputFile::Write(std::string_view bytes) {
  AP_RETURN_IF_ERROR(status_);
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return Fail();
    if (written > 0) bytes.remove_prefix(written);
  }
  return absl::OkStatus();
}

absl::Status OutputFile::Commit() {
  AP_RETURN_IF_ERROR(status_);
  if (!temporary_.empty() && fsync(descriptor_) != 0) return Fail();
  if (close(std::exchange(descriptor_, -1)) != 0) return Fail();
  if (temporary_.empty()) return absl::OkStatus();
  if (std::rename(temporary_.c_str(), target_.c_str()) != 0) return Fail();
  temporary_.clear();
  // The file is whole either way, so a folder that cannot be synced is no
  // error.
  const int folder =
      open((FolderOf(target_) + ".").c_str(), O_RDONLY | O_CLOEXEC);
  if (folder >= 0) {
    fsync(folder);
    close(folder);
  }
  return absl::OkStatus();
}

absl::Status WriteFile(const std::string& path, std::string_view bytes) {
  AP_ASSIGN_OR_RETURN(OutputFile file, OutputFile::Create(path));
  AP_RETURN_IF_ERROR(file.Write(bytes));
  return file.Commit();
}

}  // namespace alphapoint
