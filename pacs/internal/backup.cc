#include "pacs/internal/backup.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "pacs/internal/journal_file.h"

namespace alphapoint::pacs {
namespace {

namespace fs = std::filesystem;

absl::Status BackupFailure(const fs::path& path, std::error_code error) {
  return absl::UnavailableError(
      absl::StrCat("cannot back up to ", path.string(), ": ", error.message()));
}

absl::Status BackupFailure(const fs::path& path) {
  return BackupFailure(path, {errno, std::generic_category()});
}

absl::Status Sync(const fs::path& path) {
  const int fd = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (fd < 0) return BackupFailure(path);
  const absl::Cleanup end = [&] { close(fd); };
  return fsync(fd) == 0 ? absl::OkStatus() : BackupFailure(path);
}

absl::Status CopyInto(const fs::path& from, uint64_t journal_size,
                      const fs::path& to) {
  std::error_code error;
  for (const char* name : {"archive", "journal"}) {
    if (!fs::copy_file(from / name, to / name, error))
      return BackupFailure(to, error);
  }
  fs::resize_file(to / "journal", journal_size, error);
  if (error) return BackupFailure(to, error);
  AP_RETURN_IF_ERROR(Sync(to / "archive"));
  // Reading checks every record, and closing marks the end.
  JournalFile copy;
  AP_RETURN_IF_ERROR(copy.Open(to));
  AP_ASSIGN_OR_RETURN(const uint64_t torn, copy.Read([](std::string_view) {
    return absl::OkStatus();
  }));
  if (torn > 0) return absl::DataLossError("the journal's end is damaged");
  return copy.Settle();
}

}  // namespace

absl::Status CopyFolder(const std::string& from, uint64_t journal_size,
                        const std::string& to) {
  if (to.empty()) return absl::InvalidArgumentError("a backup needs a folder");
  std::error_code error;
  fs::path target = fs::weakly_canonical(fs::absolute(to, error), error);
  if (error) return BackupFailure(to, error);
  if (!target.has_filename()) target = target.parent_path();
  if (fs::exists(target, error) &&
      !(fs::is_directory(target, error) && fs::is_empty(target, error))) {
    return absl::FailedPreconditionError(absl::StrCat(
        "a backup needs a new or empty folder, and ", to, " is neither"));
  }
  fs::create_directories(target.parent_path(), error);
  std::string partial = target.string() + ".partial-XXXXXX";
  if (mkdtemp(partial.data()) == nullptr) return BackupFailure(to);
  const absl::Cleanup tidy = [&] { fs::remove_all(partial, error); };
  AP_RETURN_IF_ERROR(CopyInto(from, journal_size, partial));
  if (std::rename(partial.c_str(), target.c_str()) != 0)
    return BackupFailure(to);
  return Sync(target.parent_path());
}

}  // namespace alphapoint::pacs
