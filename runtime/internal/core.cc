#include "runtime/internal/core.h"

#include <new>

namespace alphapoint::internal {
namespace {

static_assert(sizeof(Core) <= Layout::kCoreBytes);
static_assert(sizeof(Reader) <= Layout::kReaderBytes);
static_assert(sizeof(Slot) == Layout::kSlotBytes);
static_assert(sizeof(Entry) == Layout::kEntryBytes);

template <typename T>
T* At(std::byte* storage, uint64_t offset) {
  return reinterpret_cast<T*>(storage + offset);
}

// Whether `queue` holds just live cases of `stage`, under the right keys.
bool HoldsOnly(const Core& core, const Queue& queue, Stage stage) {
  const auto belongs = [&](const Entry& entry) {
    const Slot* slot = core.Find(entry.handle);
    return slot != nullptr && slot->stage == stage &&
           (stage == Stage::kWaiting ||
            &core.SetAsides(slot->reader) == &queue);
  };
  const auto ranked = [&](const Entry& entry) {
    if (!belongs(entry)) return false;
    const Slot& slot = core.SlotOf(entry);
    const double rank = core.rules.rank(core.model, slot, slot.left);
    return rank >= 0 && entry.key == RankKey(slot.stat, rank);
  };
  const auto aged = [&](const Entry& entry) {
    return belongs(entry) && entry.key == AgeKey(core.SlotOf(entry).arrival);
  };
  return queue.by_rank.IsConsistent(ranked) &&
         queue.by_age.IsConsistent(aged) &&
         queue.by_age.size() == (core.limited ? queue.by_rank.size() : 0);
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
  if (!HoldsOnly(*this, unopened, Stage::kWaiting)) return false;
  uint32_t placed = unopened.by_rank.size();
  uint32_t present = 0;
  for (ReaderId id = 0; id < capacity.readers; ++id) {
    const Reader& reader = readers[id];
    if (!HoldsOnly(*this, reader.set_asides, Stage::kSetAside)) return false;
    const bool stranded = !reader.on_duty && !rules.shares_set_asides &&
                          !reader.set_asides.empty();
    if (stranded) return false;
    const Slot* hand = reader.hand;
    if (hand != nullptr && (Find(hand->handle) != hand || hand->reader != id ||
                            hand->stage != Stage::kInHand)) {
      return false;
    }
    placed += reader.set_asides.by_rank.size() + (hand != nullptr);
    present += reader.on_duty;
  }
  uint32_t live = 0;
  for (uint32_t i = 0; i < slots_used; ++i) {
    if (!slots[i].handle) continue;
    ++live;
    if (CheckChance(slots[i].p) != Error::kOk ||
        CheckChance(slots[i].theta) != Error::kOk) {
      return false;
    }
  }
  return placed == size && live == size && present == on_duty &&
         slots_used <= capacity.cases;
}

}  // namespace alphapoint::internal
