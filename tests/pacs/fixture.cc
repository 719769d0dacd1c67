#include "tests/pacs/fixture.h"

#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <utility>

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

void LimitFiles(uint64_t bytes) {
  std::signal(SIGXFSZ, SIG_IGN);
  rlimit limit;
  getrlimit(RLIMIT_FSIZE, &limit);
  limit.rlim_cur = std::min<rlim_t>(bytes, limit.rlim_max);
  setrlimit(RLIMIT_FSIZE, &limit);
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
    options.config_path = options.directory + ".textproto";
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

std::string Site::Story(const std::string& name) const {
  const std::vector<CaseEvent> events = list->History(name).value();
  std::string text;
  for (const CaseEvent& event : events) {
    absl::StrAppend(&text, text.empty() ? "" : " ", event.what,
                    event.by.empty() ? "" : ":", event.by);
  }
  return text;
}

std::string Site::Alarms() const {
  const Listing listing = list->List().value();
  std::string text;
  for (const Alarm& alarm : listing.alarms) {
    absl::StrAppend(&text, text.empty() ? "" : " ", alarm.kind,
                    alarm.subject.empty() ? "" : ":", alarm.subject);
  }
  return text;
}

void Site::Together(const std::function<void(pacs::Batch&)>& work) const {
  ASSERT_OK(pacs::Hosting(*list).Together([&](pacs::Batch& batch) {
    work(batch);
    return absl::OkStatus();
  }));
}

void Site::Archive() {
  const uint64_t usual = std::exchange(options.snapshot_after_bytes, 0);
  Restart();
  // Events must outgrow the last snapshot to bring on the next.
  for (size_t size = 0; size < ReadBytes(journal()).size();) {
    size = ReadBytes(journal()).size();
    Together([](pacs::Batch& batch) {
      ASSERT_OK(batch.PutNote("padding", std::string(60'000, 'x')));
      ASSERT_OK(batch.EraseNote("padding"));
    });
    if (ReadBytes(journal()).size() < size + 60'000) break;
  }
  options.snapshot_after_bytes = usual;
  Restart();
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
