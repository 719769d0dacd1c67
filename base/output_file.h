// Output that appears whole or not at all.

#ifndef ALPHAPOINT_BASE_OUTPUT_FILE_H_
#define ALPHAPOINT_BASE_OUTPUT_FILE_H_

#include <functional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace alphapoint {

// Takes a writer's bytes, piece by piece. An error stops the writer.
using Sink = std::function<absl::Status(std::string_view)>;

// Writes beside the file and renames on Commit(), so that until then the path
// holds what it held before. A symbolic link is followed and a replaced file
// keeps its permissions. "-" is standard output; it, pipes and devices cannot
// be replaced and are written directly. Writes are not buffered.
class OutputFile {
 public:
  static absl::StatusOr<OutputFile> Create(const std::string& path);

  OutputFile(OutputFile&& other) noexcept;
  OutputFile& operator=(OutputFile&&) = delete;
  // Discards what was not committed.
  ~OutputFile();

  absl::Status Write(std::string_view bytes);
  // Makes the file durable and visible. Fails if any Write() did.
  absl::Status Commit();

  // Calls Write(). This object must outlive it and not move.
  Sink AsSink() {
    return [this](std::string_view bytes) { return Write(bytes); };
  }

 private:
  explicit OutputFile(std::string path);
  absl::Status Fail();

  std::string path_;       // As the user gave it.
  std::string target_;     // With links followed.
  std::string temporary_;  // Empty where writing directly.
  int remembered_ = -1;    // Its place among the names that signals remove.
  int descriptor_ = -1;
  absl::Status status_;
};

// From now on SIGTERM, SIGINT, SIGHUP and SIGPIPE remove the files that have
// not been committed, and then end the process as they would have. A signal
// that is being ignored, as under nohup, stays ignored. It is for a program's
// main().
void RemoveTemporariesOnSignals();

absl::Status WriteFile(const std::string& path, std::string_view bytes);

}  // namespace alphapoint

#endif  // ALPHAPOINT_BASE_OUTPUT_FILE_H_
