// Eight threads on one worklist. CI also runs this under ThreadSanitizer.

#include <functional>
#include <thread>

#include "tests/pacs/fixture.h"

namespace alphapoint {
namespace {

using Threads = WorklistTest;

constexpr int kThreads = 8;

void InEachThread(const std::function<void(int)>& work) {
  std::vector<std::jthread> threads(kThreads);
  for (int i = 0; i < kThreads; ++i) threads[i] = std::jthread(work, i);
}

TEST_F(Threads, NoCaseIsGivenToTwoReaders) {
  constexpr int kCases = 20'000;  // Five requests each make 100,000.
  options.snapshot_after_bytes = 200'000;
  Restart();
  std::atomic<int> admitted = 0;
  std::vector<std::atomic<int>> owner(kCases);
  InEachThread([&](int thread) {
    const std::string reader = std::to_string(thread);
    const auto own = [&](const Advice& advice) {
      if (advice.action == Action::kIdle) return;
      EXPECT_EQ(owner[std::stoi(advice.id)].exchange(thread + 1),
                advice.action == Action::kOpen ? 0 : thread + 1);
    };
    for (;;) {
      const int id = admitted++;
      if (id < kCases) Add(std::to_string(id), id % 10 / 10.0);
      if (id < 50) continue;  // Leaves a backlog.
      if (id % 100 == 0) list->List(reader).value();
      if (id % 5000 == 0) Finished();
      Advice advice = list->Next(reader).value();
      if (advice.action == Action::kIdle && id >= kCases) return;
      if (advice.action == Action::kIdle) continue;
      own(advice);
      advice =
          list->Look(reader, advice.id, id % 4 ? "routine" : "urgent").value();
      own(advice);
      ASSERT_OK(list->Finish(reader, advice.id, "routine"));
    }
  });
  Restart();
  EXPECT_EQ(Brief(), "");
  const Log log = Finished();
  ASSERT_EQ(log.size(), kCases);
  for (size_t row = 0; row < log.size(); ++row) {
    ASSERT_EQ(owner[std::stoi(log.Id(row))].exchange(0),
              std::stoi(log.reader[row]) + 1);
  }
}

TEST_F(Threads, WhereSyncsFailJustTheAcknowledgedRequestsRemain) {
  constexpr int kEach = 150;
  options.snapshot_after_bytes = 3000;
  Restart();
  disk.real = true;
  disk.fail_every = 23;
  std::vector<char> acknowledged(kThreads * kEach);
  InEachThread([&](int thread) {
    for (int id = thread * kEach; id < (thread + 1) * kEach; ++id) {
      acknowledged[id] = list->Admit({.id = std::to_string(id)}).ok();
    }
  });
  disk.fail_every = 0;
  Restart();
  for (int id = 0; id < kThreads * kEach; ++id) {
    ASSERT_EQ(list->Find(std::to_string(id)).value(),
              acknowledged[id] ? StudyState::kWaiting : StudyState::kUnknown);
  }
  EXPECT_GT(list->List()->waiting, 0);
  EXPECT_LT(list->List()->waiting, kThreads * kEach);
}

}  // namespace
}  // namespace alphapoint
