#include "tests/pacs/fixture.h"

#include <sched.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <iterator>

#include "absl/strings/str_cat.h"
#include "trace/format/trace_reader.h"

extern "C" int fdatasync(int fildes) {
  alphapoint::Disk& disk = alphapoint::disk;
  const int every = disk.fail_every;
  if (const int64_t count = ++disk.syncs; every > 0 && count % every == 0) {
    errno = EIO;
    return -1;
  }
  struct stat about;
  if (fstat(fildes, &about) == 0) disk.synced_size = about.st_size;
  return disk.real ? syscall(SYS_fdatasync, fildes) : sched_yield();
}

extern "C" int fsync(int fd) {
  return alphapoint::disk.real ? syscall(SYS_fsync, fd) : 0;
}

namespace alphapoint {

Disk disk;

std::string ReadBytes(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  EXPECT_TRUE(file) << path;
  return {std::istreambuf_iterator<char>(file), {}};
}

void WriteBytes(const std::string& path, const std::string& bytes) {
  unlink(path.c_str());  // Overwriting would make ext4 flush it.
  EXPECT_TRUE(std::ofstream(path, std::ios::binary) << bytes) << path;
}

std::string Said(const absl::StatusOr<Advice>& advice) {
  if (!advice.ok()) return std::string(advice.status().message());
  constexpr const char* kVerbs[] = {"idle", "open ", "continue ", "resume "};
  return kVerbs[static_cast<int>(advice->action)] + advice->id +
         (advice->set_aside.empty() ? "" : ", aside " + advice->set_aside);
}

Site::Site() {
  options.directory = testing::TempDir() + "worklist-XXXXXX";
  EXPECT_NE(mkdtemp(options.directory.data()), nullptr);
  options.readers = 8;
  options.clock = [this] { return now; };
  options.warn = [this](const std::string& text) { warnings.push_back(text); };
}

absl::Status Site::Open() {
  list = nullptr;
  auto opened = Worklist::Open(options);
  if (!opened.ok()) return opened.status();
  list = *std::move(opened);
  return absl::OkStatus();
}

void Site::Restart(const char* config) {
  if (config != nullptr) {
    options.config_path = options.directory + ".txtpb";
    WriteBytes(options.config_path, config);
  }
  ASSERT_OK(Open());
}

void Site::Add(const std::string& id, double score) {
  ASSERT_OK(list->Admit({.id = id}));
  ASSERT_OK(list->Score(id, score));
}

std::string Site::Brief() const {
  const Listing listing = list->List().value();
  std::string text;
  for (const ListedStudy& each : listing.studies) {
    constexpr const char* kMarks[] = {"", "", "?", "", "@", "~"};
    absl::StrAppend(&text, text.empty() ? "" : " ", each.study.id,
                    kMarks[static_cast<int>(each.state)], each.reader);
  }
  return text;
}

std::string Site::Dump(const std::string& reader) const {
  const Listing listing = list->List(reader).value();
  std::string text = Said(listing.next) + ": " + listing.next.reason + "\n";
  for (const ListedStudy& each : listing.studies) {
    const Study& study = each.study;
    absl::StrAppend(&text, study.id, "|", static_cast<int>(each.state), "|",
                    study.procedure, "|", study.label, "|", study.reference,
                    "|", study.stat, "|", (study.arrived - kStart).minutes(),
                    "|", each.probability.value_or(-1), "|", each.reader, "|",
                    each.finding, "|", each.worked.minutes(), "|", each.reason,
                    "\n");
  }
  return text;
}

Log Site::Finished(Micros since) const {
  return ReadTrace(list->Trace(since).value()).value();
}

bool Site::Warned(const std::string& text) const {
  return std::ranges::any_of(warnings, [&](const std::string& warning) {
    return warning.find(text) != std::string::npos;
  });
}

void WorklistTest::SetUp() {
  disk.real = false;
  disk.fail_every = 0;
  Restart();
}

}  // namespace alphapoint
