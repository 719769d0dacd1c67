#include <gtest/gtest.h>

#include <cstddef>
#include <random>
#include <vector>

#include "runtime/scheduler.h"
#include "tests/runtime/script.h"

namespace {
volatile int allocations = 0;
void* Count(void* block) {
  allocations = allocations + 1;
  return block;
}
}  // namespace

// Every form of `new` ends in one of these.
extern "C" {
#ifdef __SANITIZE_ADDRESS__
void __sanitizer_malloc_hook(void* block, size_t) { Count(block); }
#else
void* __libc_malloc(size_t size);
void* __libc_calloc(size_t nmemb, size_t size);
void* __libc_realloc(void* ptr, size_t size);
void* __libc_memalign(size_t alignment, size_t size);

void* malloc(size_t size) noexcept { return Count(__libc_malloc(size)); }
void* calloc(size_t nmemb, size_t size) noexcept {
  return Count(__libc_calloc(nmemb, size));
}
void* realloc(void* ptr, size_t size) noexcept {
  return Count(__libc_realloc(ptr, size));
}
void* aligned_alloc(size_t alignment, size_t size) noexcept {
  return Count(__libc_memalign(alignment, size));
}
#endif
}

namespace alphapoint {
namespace {

TEST(Allocation, IsNoticed) {
  struct alignas(128) Wide {};
  const int before = allocations;
  const std::vector<int> plain(1);
  const std::vector<Wide> aligned(1);
  const int made = allocations - before;
  EXPECT_EQ(made, 2);
}

// Calls everything once. Returns how many events took place.
int CallAll(Scheduler& list, Micros now, ReaderId reader, const Case& arrival,
            const Finding& finding, bool finishes) {
  const CaseHandle fresh = *list.Arrive(now, arrival);
  const Error errors[] = {
      list.Score(now, fresh, arrival.prediction),
      list.SetOrder(now, fresh, {finishes, arrival.level, arrival.section}),
      list.SetSections(now, reader, SectionSet::All()),
      list.NextAsFifo(now, reader).error(),
      list.Next(now, reader).error(),
      list.Look(now, reader, list.InHand(reader), finding).error(),
      list.Interrupt(now).error(),
      list.Observe(now, reader, list.InHand(reader), finding),
      list.Advise(now, reader).error(),
      list.Open(now, reader, fresh).error(),
      list.PutBack(now, fresh),
      list.Restore(now, fresh, *list.Describe(now, fresh)),
      list.Next(now, reader).error(),
      list.Finish(now, reader, finishes ? list.InHand(reader) : CaseHandle{},
                  0),
      list.MarkStat(now, finishes ? list.FirstSetAside(reader) : CaseHandle{}),
      list.Cancel(now, finishes ? fresh : CaseHandle{}),
      list.SetOnDuty(now, 2, finishes),
      list.RestoreExperience(list.experience())};
  int events = list.OpensBefore(now, fresh, fresh) + list.IsConsistent();
  for (Error error : errors) events += error == Error::kOk;
  return events;
}

TEST(Allocation, NoPolicyMakesAny) {
  static StaticScheduler<100, 3, kMaxSections, kMaxLevels> list;
  std::vector<uint8_t> bytes(10'000);
  for (int seed = 0; seed < 80; ++seed) {
    std::mt19937 random(seed);
    for (uint8_t& byte : bytes) byte = random();
    bytes[0] = seed;
    Script script(bytes);
    const Config config = script.DrawConfig();
    int before = allocations;
    const Error error = list.Init(config);
    int made = allocations - before;
    int events = 0;
    for (Micros now; !script.done(); now = now + Micros::Minutes(1)) {
      const Case arrival = script.DrawCase(config.classes.size(), now);
      const Finding finding = script.DrawFinding(config.classes.size());
      before = allocations;
      events += CallAll(list, now, script.Below(2), arrival, finding,
                        script.OneIn(3));
      made += allocations - before;
    }
    ASSERT_EQ(error, Error::kOk);
    ASSERT_GT(events, 1000);
    ASSERT_EQ(made, 0) << PolicyName(config.policy) << ", seed " << seed;
  }
}

}  // namespace
}  // namespace alphapoint
