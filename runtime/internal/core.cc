#include "runtime/internal/core.h"

#include <new>

namespace alphapoint::internal {
namespace {

static_assert(sizeof(Core) <= Layout::kCoreBytes);
static_assert(sizeof(Reader) <= Layout::kReaderBytes);
static_assert(sizeof(Slot) == Layout::kSlotBytes);
static_assert(sizeof(Entry) == Layout::kEntryBytes);
static_assert(Heap::kRoot == Layout::kRootIndex);

template <typename T>
T* At(std::byte* storage, uint64_t offset) {
  return reinterpret_cast<T*>(storage + offset);
}

bool IsAt(const Core& core, CaseHandle handle, Stage stage) {
  const Slot* slot = core.Find(handle);
  return slot != nullptr && slot->stage == stage;
}

bool HasKey(const Core& core, const Slot& slot, uint64_t key) {
  Slot detached = slot;
  if (slot.stage == Stage::kWaiting) {
    if (slot.key != key) return false;
    detached.theta = slot.p;
  }
  return KeyRank(key) >= 0 && core.Key(detached) == key;
}

// The number of unopened cases in the run that `head` starts, or 0 if it is
// broken.
uint32_t RunLength(const Core& core, const Entry& head) {
  const Slot* slot = &core.SlotOf(head);
  if (slot->links.ahead != kNoSlot) return 0;
  uint32_t length = 1;
  for (; slot->links.behind != kNoSlot; ++length) {
    if (slot->links.behind >= core.slots_used) return 0;
    const Slot& next = core.slots[slot->links.behind];
    if (!IsAt(core, next.handle, Stage::kWaiting) ||
        next.handle.bits <= slot->handle.bits ||
        next.links.ahead != slot->handle.slot() ||
        !HasKey(core, next, head.key)) {
      return 0;
    }
    slot = &next;
  }
  return length;
}

// Whether `queue` holds just live cases of `stage`, under the right keys. Adds
// their number to `placed`.
bool HoldsOnly(const Core& core, const Queue& queue, Stage stage,
               uint32_t& placed) {
  const bool unopened = stage == Stage::kWaiting;
  const auto belongs = [&](const Entry& entry) {
    return IsAt(core, entry.handle, stage) &&
           (unopened || &core.SetAsides(core.SlotOf(entry).reader) == &queue);
  };
  const auto ranked = [&](const Entry& entry) {
    return belongs(entry) && HasKey(core, core.SlotOf(entry), entry.key);
  };
  const auto aged = [&](const Entry& entry) {
    return belongs(entry) && entry.key == AgeKey(core.SlotOf(entry).arrival);
  };
  uint32_t cases = 0;
  const auto counted = [&](const Entry& entry) {
    if (!ranked(entry)) return false;
    const uint32_t length = unopened ? RunLength(core, entry) : 1;
    cases += length;
    placed += length;
    return length > 0;
  };
  return queue.by_rank.IsConsistent(counted) &&
         queue.by_age.IsConsistent(aged) &&
         queue.by_age.size() == (core.limited ? cases : 0) &&
         (!unopened || core.runs.IsConsistent(ranked));
}

}  // namespace

Core::Core(const Config& config, Capacity limits, const Layout& layout,
           std::byte* storage)
    : model(config, At<float>(storage, layout.middles)),
      rules(*RulesOf(config.policy)),
      capacity(limits),
      limited(config.max_wait < kMaxTime),
      costly(config.resume_factor > 1),
      resume_cost(model),
      pool(At<Entry>(storage, layout.pages), layout.page_shift),
      unopened(MakeQueue(layout, storage, 0)),
      readers(At<Reader>(storage, layout.readers)),
      slots(At<Slot>(storage, layout.slots)),
      runs(pool, slots),
      on_duty(limits.readers) {
  for (uint32_t i = 0; i < limits.readers; ++i) {
    new (&readers[i]) Reader{MakeQueue(layout, storage, i + 1)};
  }
}

Queue Core::MakeQueue(const Layout& layout, std::byte* storage,
                      uint32_t number) {
  Entry** directories = At<Entry*>(storage, layout.directories) +
                        size_t{2} * number * layout.directory_length;
  uint32_t* places = At<uint32_t>(storage, layout.places);
  return {Heap(&pool, directories, places),
          Heap(&pool, directories + layout.directory_length,
               places + capacity.cases)};
}

bool Core::IsConsistent() const {
  uint32_t placed = 0;
  if (!HoldsOnly(*this, unopened, Stage::kWaiting, placed)) return false;
  uint32_t present = 0;
  for (ReaderId id = 0; id < capacity.readers; ++id) {
    const Reader& reader = readers[id];
    if (!HoldsOnly(*this, reader.set_asides, Stage::kSetAside, placed))
      return false;
    const bool stranded = !reader.on_duty && !rules.shares_set_asides &&
                          !reader.set_asides.empty();
    if (stranded) return false;
    const Slot* hand = reader.hand;
    if (hand != nullptr && (Find(hand->handle) != hand || hand->reader != id ||
                            hand->stage != Stage::kInHand)) {
      return false;
    }
    placed += hand != nullptr;
    present += reader.on_duty;
  }
  uint32_t live = 0;
  for (uint32_t i = 0; i < slots_used; ++i) {
    if (!slots[i].handle) continue;
    ++live;
    if (CheckChance(slots[i].p) != Error::kOk ||
        (slots[i].stage != Stage::kWaiting &&
         CheckChance(slots[i].theta) != Error::kOk)) {
      return false;
    }
  }
  return placed == size && live == size && present == on_duty &&
         slots_used <= capacity.cases;
}

}  // namespace alphapoint::internal
