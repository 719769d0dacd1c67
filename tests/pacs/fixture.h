// A worklist in a new folder, with a clock and a disk that the test controls.

#ifndef ALPHAPOINT_TESTS_PACS_FIXTURE_H_
#define ALPHAPOINT_TESTS_PACS_FIXTURE_H_

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "pacs/hosting.h"
#include "pacs/worklist.h"
#include "trace/log.h"

#define EXPECT_CODE(call, name) \
  EXPECT_EQ(StatusOf(call).code(), absl::StatusCode::name)
#define ASSERT_OK(call) ASSERT_EQ(StatusOf(call), absl::OkStatus())

namespace alphapoint {

inline absl::Status StatusOf(const absl::Status& status) { return status; }
template <typename T>
absl::Status StatusOf(const absl::StatusOr<T>& answer) {
  return answer.status();
}

// The test program's own fdatasync and fsync obey this.
struct Disk {
  std::atomic<bool> real = false;   // Else a sync takes no time.
  std::atomic<int> fail_every = 0;  // Each so many syncs give an I/O error.
  std::atomic<int64_t> syncs = 0;
  std::atomic<int64_t> synced_size = 0;  // Of the file last synced.
};
extern Disk disk;

std::string ReadBytes(const std::string& path);
void WriteBytes(const std::string& path, const std::string& bytes);

// Stands for a full disk: no file can grow past `bytes`.
void LimitFiles(uint64_t bytes);

// "open b, aside a", or the error.
std::string Said(const absl::StatusOr<Advice>& advice);

class Site {
 public:
  static constexpr Micros kStart = {1'800'000'000'000'000};

  Site();

  absl::Status Open();
  // Closes and opens, with a new configuration if one is given.
  void Restart(const char* config = nullptr);
  void Wait(double minutes) { now = now + Micros::Minutes(minutes); }

  // Admits and scores.
  void Add(const std::string& id, double score);

  // "a@ann b~ann c d?": in hand, set aside, waiting and refused, in order.
  std::string Brief() const;
  // All that the list shows to `reader`.
  std::string Dump(const std::string& reader = "ann") const;
  // "arrive open:ann", each with who did it.
  std::string Story(const std::string& name) const;
  // "clock:step long_wait", each kind with its subject.
  std::string Alarms() const;
  // Runs the hosts' requests in one batch.
  void Together(const std::function<void(pacs::Batch&)>& work) const;
  // Moves all that has ended to the archive, and restarts.
  void Archive();
  Log Finished(Micros since = {}) const;
  // Whether some warning had `text` in it.
  bool Warned(const std::string& text) const;

  std::string journal() const { return options.directory + "/journal"; }
  std::string archive() const { return options.directory + "/archive"; }

  WorklistOptions options;
  Micros now = kStart;
  std::vector<std::string> warnings;
  std::unique_ptr<Worklist> list;
};

class WorklistTest : public testing::Test, public Site {
 protected:
  void SetUp() override;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_PACS_FIXTURE_H_
