#include "runtime/internal/core.h"

#include <algorithm>
#include <new>

#include "runtime/internal/policies.h"

namespace alphapoint::internal {
namespace {

static_assert(sizeof(Core) <= Layout::kCoreBytes);
static_assert(sizeof(Reader) <= Layout::kReaderBytes);
static_assert(sizeof(Queue) <= Layout::kQueueBytes);
static_assert(sizeof(Slot) == Layout::kSlotBytes);
static_assert(sizeof(Entry) == Layout::kEntryBytes);
static_assert(sizeof(AgeRoot) == Layout::kAgeRootBytes);
static_assert(sizeof(AgeNode) == Layout::kAgeNodeBytes);
static_assert(sizeof(Backlog) == Layout::kBacklogBytes);
static_assert(Heap::kRoot + 2 == Layout::kSpareEntries);

template <typename T>
T* At(std::byte* storage, uint64_t offset) {
  return reinterpret_cast<T*>(storage + offset);
}

Traits TraitsOf(const Config& config, Capacity capacity) {
  Traits traits = {RulesOf(config.policy)};
  traits.shares_set_asides &= !config.own_set_asides;
  traits.has_sections = capacity.sections > 0;
  traits.has_levels = !config.levels.empty();
  for (const Level& level : config.levels) {
    traits.has_targets |= level.target < kMaxTime;
  }
  traits.limited = config.max_wait < kMaxTime;
  traits.keeps_ages =
      traits.limited || traits.has_targets || config.keep_fifo_order;
  traits.costly = config.resume_factor > 1;
  traits.weighs_resuming = traits.costly && config.policy == Policy::kBeta;
  traits.keeps_records =
      traits.has_sections || traits.keeps_ages || traits.weighs_resuming;
  return traits;
}

bool IsPlain(const Traits& traits) {
  return !traits.keeps_records && !traits.has_levels && !traits.costly &&
         traits.shares_set_asides == traits.rules.shares_set_asides;
}

}  // namespace

Core::Core(const Config& config, Capacity limits, const Layout& layout,
           std::byte* storage)
    : beliefs(config, At<float>(storage, layout.middles)),
      capacity(limits),
      traits(TraitsOf(config, limits)),
      hot_events(HotEventsFor(config.policy, IsPlain(traits))),
      resume_cost(beliefs, At<Backlog>(storage, layout.backlogs), layout.lanes),
      pool(At<Entry>(storage, layout.pages), layout.page_shift),
      unopened(At<Queue>(storage, layout.queues)),
      set_asides(unopened + layout.lanes),
      readers(At<Reader>(storage, layout.readers)),
      slots(At<Slot>(storage, layout.slots)),
      runs(pool, slots),
      ages(slots, At<AgeNode>(storage, layout.age_nodes)),
      on_duty(limits.readers) {
  for (size_t i = 0; i < layout.queue_count; ++i) {
    Entry** directory =
        At<Entry*>(storage, layout.directories) + i * layout.directory_length;
    AgeRoot* roots =
        At<AgeRoot>(storage, layout.age_roots) + i * beliefs.levels();
    std::fill_n(roots, beliefs.levels(), AgeRoot{});
    new (&unopened[i])
        Queue{Heap(&pool, directory, At<uint32_t>(storage, layout.places)),
              roots, limits.readers};
  }
  for (uint32_t i = 0; i < limits.readers; ++i) new (&readers[i]) Reader;
}

void Core::CopyFrom(const Core& other) {
  const Layout layout(capacity);
  std::copy_n(other.slots, other.slots_used, slots);
  beliefs.CopyFrom(other.beliefs, other.slots_used);
  resume_cost.CopyFrom(other.resume_cost, layout.lanes);
  if (traits.keeps_ages) ages.CopyFrom(other.ages, other.slots_used);
  for (uint32_t i = 0; i < layout.queue_count; ++i) {
    unopened[i].by_rank.CopyFrom(other.unopened[i].by_rank);
    std::copy_n(other.unopened[i].by_age, beliefs.levels(), unopened[i].by_age);
    unopened[i].readers = other.unopened[i].readers;
  }
  for (uint32_t i = 0; i < capacity.readers; ++i) {
    Reader& reader = readers[i] = other.readers[i];
    if (reader.hand != nullptr)
      reader.hand = &slots[reader.hand->handle.slot()];
  }
  unopened_sections = other.unopened_sections;
  set_aside_sections = other.set_aside_sections;
  now = other.now;
  last_arrival = other.last_arrival;
  serial = other.serial;
  size = other.size;
  slots_used = other.slots_used;
  first_free = other.first_free;
  on_duty = other.on_duty;
  queued = other.queued;
}

void Core::Attach(Slot& slot) {
  if (slot.stage != Stage::kInHand) return Enqueue<AnyShape>(slot, slot.stage);
  readers[slot.reader].hand = &slot;
  readers[slot.reader].since = now;
}

void Core::Detach(Slot& slot) {
  if (slot.stage != Stage::kInHand) return Dequeue<AnyShape>(slot);
  slot.left = Left(slot, now);
  readers[slot.reader].hand = nullptr;
}

AP_HOT void Core::Enter(Queue& queue, const Slot& slot) {
  MarkSection(queue, slot);
  if (traits.keeps_ages) ages.Add(queue.by_age[slot.level], slot.handle.slot());
  if (traits.weighs_resuming && slot.stage == Stage::kWaiting) {
    resume_cost.Count(slot.lane, KeyRank(slot.key), 1);
  }
}

AP_HOT void Core::Leave(Queue& queue, const Slot& slot) {
  MarkSection(queue, slot);
  if (traits.keeps_ages)
    ages.Remove(queue.by_age[slot.level], slot.handle.slot());
  if (traits.weighs_resuming && slot.stage == Stage::kWaiting) {
    resume_cost.Count(slot.lane, KeyRank(slot.key), -1);
  }
}

void Core::MarkSection(const Queue& queue, const Slot& slot) {
  const bool waiting = slot.stage == Stage::kWaiting;
  if (slot.lane == 0 || !(waiting || traits.shares_set_asides)) return;
  uint64_t& sections = waiting ? unopened_sections : set_aside_sections;
  const uint64_t bit = uint64_t{1} << (slot.lane - 1);
  sections = queue.empty() ? sections & ~bit : sections | bit;
}

void Core::SetReader(ReaderId reader, bool present, SectionSet sections) {
  CountReader(readers[reader], -1);
  readers[reader].on_duty = present;
  readers[reader].sections = sections;
  CountReader(readers[reader], 1);
}

void Core::CountReader(const Reader& reader, int change) {
  if (!reader.on_duty) return;
  on_duty += change;
  if (!traits.weighs_resuming) return;
  for (uint32_t lane = 0; lane <= capacity.sections; ++lane) {
    if (reader.sections.Contains(lane - 1)) unopened[lane].readers += change;
  }
}

ResumeCost::Balance Core::WeighResuming(const Slot& opened,
                                        double theta) const {
  return resume_cost.Weigh(
      Unopened(readers[opened.reader].sections).sections, opened.level,
      beliefs.Weight(theta), 1 - beliefs.LastShare(opened),
      set_asides[opened.reader].by_rank.size(),
      std::max<uint32_t>(unopened[opened.lane].readers, 1));
}

}  // namespace alphapoint::internal
