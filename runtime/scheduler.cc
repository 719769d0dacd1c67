// A handler for each event. Each checks everything first, then changes the
// state by steps that cannot fail. The four that take most of a replay's time
// are in internal/hot_events.cc.

#include "runtime/scheduler.h"

#include <algorithm>
#include <bit>
#include <new>

#include "runtime/internal/checks.h"
#include "runtime/internal/choice.h"
#include "runtime/internal/core.h"

namespace alphapoint {
namespace {

using internal::CheckChance;
using internal::CheckWithin;
using internal::Core;
using internal::Layout;
using internal::Require;
using internal::Slot;

// The layout of an Experience.
struct Estimates {
  internal::Trust trust;
  internal::Load load;
};

Result<Core*> NewCore(const Config& config, Capacity capacity,
                      std::span<std::byte> storage) {
  if (capacity.cases == 0 || capacity.cases > kMaxCases ||
      capacity.readers == 0 || capacity.readers > kMaxReaders ||
      capacity.sections > kMaxSections || capacity.levels > kMaxLevels ||
      capacity.levels < config.levels.size() ||
      storage.size() < StorageBytes(capacity)) {
    return Error::kBadStorage;
  }
  std::byte* start =
      storage.data() +
      -reinterpret_cast<uintptr_t>(storage.data()) % Layout::kAlignment;
  return new (start) Core(config, capacity, Layout(capacity), start);
}

// Changes a case while it is out of its place, so that it is ranked anew.
template <typename Change>
Error Rework(Core& core, Micros now, CaseHandle handle, Change change) {
  core.now = now;
  Slot& slot = core.slots[handle.slot()];
  core.Detach(slot);
  change(slot);
  core.Attach(slot);
  return Error::kOk;
}

}  // namespace

Error Scheduler::Init(const Config& config, Capacity capacity,
                      std::span<std::byte> storage) {
  if (ConfigProblem(config) != nullptr) return Error::kBadConfig;
  const Result<Core*> core = NewCore(config, capacity, storage);
  if (core.ok()) core_ = *core;
  return core.error();
}

Error Scheduler::Grow(uint32_t cases, std::span<std::byte> storage) {
  if (core_ == nullptr) return Error::kBadConfig;
  Capacity capacity = core_->capacity;
  AP_CHECK(Require(cases >= capacity.cases, Error::kBadStorage));
  capacity.cases = cases;
  const Result<Core*> core = NewCore(core_->beliefs.config, capacity, storage);
  AP_CHECK(core.error());
  (*core)->CopyFrom(*core_);
  core_ = *core;
  return Error::kOk;
}

Result<CaseHandle> Scheduler::Arrive(Micros now, const Case& arrival) {
  if (core_ == nullptr) return Error::kBadConfig;
  return core_->hot_events.arrive(*core_, now, arrival);
}

Error Scheduler::Score(Micros now, CaseHandle handle,
                       const Prediction& prediction) {
  AP_CHECK(CheckCase(core_, now, handle));
  AP_CHECK(core_->beliefs.Check(prediction));
  return Rework(*core_, now, handle,
                [&](Slot& slot) { core_->beliefs.Predict(slot, prediction); });
}

Error Scheduler::MarkStat(Micros now, CaseHandle handle) {
  AP_CHECK(CheckCase(core_, now, handle));
  return Rework(*core_, now, handle, [](Slot& slot) { slot.stat = true; });
}

Error Scheduler::SetOrder(Micros now, CaseHandle handle, Order order) {
  AP_CHECK(CheckCase(core_, now, handle));
  AP_CHECK(CheckOrder(*core_, order));
  return Rework(*core_, now, handle,
                [&](Slot& slot) { core_->ApplyOrder(slot, order); });
}

Error Scheduler::Cancel(Micros now, CaseHandle handle) {
  AP_CHECK(CheckCase(core_, now, handle));
  core_->now = now;
  Slot& slot = core_->slots[handle.slot()];
  core_->Detach(slot);
  core_->Free(slot);
  return Error::kOk;
}

Result<Decision> Scheduler::Next(Micros now, ReaderId reader) {
  if (core_ == nullptr) return Error::kBadConfig;
  return core_->hot_events.next(*core_, now, reader);
}

Result<Decision> Scheduler::Look(Micros now, ReaderId reader, CaseHandle handle,
                                 const Finding& finding) {
  if (core_ == nullptr) return Error::kBadConfig;
  return core_->hot_events.look(*core_, now, reader, handle, finding);
}

AP_HOT Error Scheduler::FinishAs(Micros now, ReaderId reader, CaseHandle handle,
                                 int64_t truth) {
  AP_CHECK(CheckInHand(core_, now, reader, handle));
  internal::Beliefs& beliefs = core_->beliefs;
  AP_CHECK(Require(truth < static_cast<int64_t>(beliefs.classes()),
                   Error::kOutOfRange));
  core_->now = now;
  Slot& slot = *core_->readers[reader].hand;
  if (beliefs.learns && truth >= 0 && slot.claim >= 0) {
    beliefs.trust.Learn(slot.claim, truth == 0, beliefs.config.learn_memory);
  }
  core_->readers[reader].hand = nullptr;
  core_->Free(slot);
  return Error::kOk;
}

Result<Decision> Scheduler::Interrupt(Micros now) {
  if (core_ == nullptr) return Error::kBadConfig;
  return core_->hot_events.interrupt(*core_, now);
}

Result<Decision> Scheduler::NextAsFifo(Micros now, ReaderId reader) {
  AP_CHECK(CheckFree(core_, now, reader));
  AP_CHECK(Require(core_->beliefs.config.keep_fifo_order, Error::kBadConfig));
  return Enact(*core_, now, reader, ChooseAsFifo(*core_, now, reader));
}

Result<Decision> Scheduler::Open(Micros now, ReaderId reader,
                                 CaseHandle handle) {
  AP_CHECK(CheckReader(core_, now, reader));
  AP_CHECK(CheckCase(core_, now, handle));
  Slot& slot = core_->slots[handle.slot()];
  AP_CHECK(
      Require(core_->readers[reader].on_duty && slot.stage != Stage::kInHand,
              Error::kOutOfTurn));
  return Enact(*core_, now, reader, {{&slot}, {true, Reason::kReadersChoice}});
}

Error Scheduler::Observe(Micros now, ReaderId reader, CaseHandle handle,
                         const Finding& finding) {
  AP_CHECK(CheckInHand(core_, now, reader, handle));
  AP_CHECK(core_->beliefs.Check(finding));
  core_->now = now;
  core_->beliefs.Observe(*core_->readers[reader].hand, finding);
  return Error::kOk;
}

Error Scheduler::PutBack(Micros now, CaseHandle handle) {
  AP_CHECK(CheckCase(core_, now, handle));
  AP_CHECK(Require(core_->Find(handle)->stage != Stage::kWaiting,
                   Error::kOutOfTurn));
  return Rework(*core_, now, handle, [](Slot& slot) {
    slot.StartOver();
    slot.theta = slot.p;
  });
}

Error Scheduler::SetOnDuty(Micros now, ReaderId reader, bool on_duty) {
  AP_CHECK(CheckReader(core_, now, reader));
  const internal::Reader& before = core_->readers[reader];
  AP_CHECK(Require(before.on_duty != on_duty && !FirstSetAside(reader),
                   Error::kOutOfTurn));
  core_->now = now;
  core_->SetReader(reader, on_duty, before.sections);
  return Error::kOk;
}

Error Scheduler::SetSections(Micros now, ReaderId reader, SectionSet sections) {
  AP_CHECK(CheckReader(core_, now, reader));
  core_->now = now;
  core_->SetReader(reader, core_->readers[reader].on_duty, sections);
  return Error::kOk;
}

Result<Decision> Scheduler::Advise(Micros now, ReaderId reader) const {
  AP_CHECK(CheckReader(core_, now, reader));
  Decision advice = Tell(*core_, now, reader, ChooseFree(*core_, now, reader));
  advice.set_aside = {};
  return advice;
}

Result<CaseState> Scheduler::Describe(Micros now, CaseHandle handle) const {
  AP_CHECK(CheckCase(core_, now, handle));
  const Slot& slot = core_->slots[handle.slot()];
  const internal::Beliefs& beliefs = core_->beliefs;
  const double theta = slot.looks == 0 ? slot.p : slot.theta;
  const Order order = {
      .stat = slot.stat,
      .level = beliefs.config.levels.empty() ? kLowestLevel : slot.level,
      .section = slot.lane - 1U};
  return CaseState{.stage = slot.stage,
                   .reader = slot.reader,
                   .probability = slot.p,
                   .posterior = theta,
                   .looks = slot.looks,
                   .expected_left = core_->Left(slot, now),
                   .was_set_aside = slot.was_set_aside,
                   .order = order,
                   .flagged = slot.flagged,
                   .late = core_->Late(slot, now),
                   .weight = beliefs.Weight(
                       slot.looks == 0 ? beliefs.FlooredPrior(slot)
                                       : beliefs.FlooredPosterior(slot))};
}

bool Scheduler::OpensBefore(Micros now, CaseHandle a, CaseHandle b) const {
  for (CaseHandle handle : {a, b}) {
    if (CheckCase(core_, now, handle) != Error::kOk ||
        core_->Find(handle)->stage != Stage::kWaiting) {
      return false;
    }
  }
  return internal::OpensBefore(*core_, now, *core_->Find(a), *core_->Find(b));
}

CaseHandle Scheduler::InHand(ReaderId reader) const {
  if (core_ == nullptr || reader >= core_->capacity.readers) return {};
  const Slot* hand = core_->readers[reader].hand;
  return hand == nullptr ? CaseHandle{} : hand->handle;
}

CaseHandle Scheduler::FirstSetAside(ReaderId reader) const {
  if (core_ == nullptr || reader >= core_->capacity.readers ||
      core_->traits.shares_set_asides || core_->set_asides[reader].empty()) {
    return {};
  }
  return core_->set_asides[reader].by_rank.top().handle;
}

SectionSet Scheduler::Sections(ReaderId reader) const {
  return core_ != nullptr && reader < core_->capacity.readers
             ? core_->readers[reader].sections
             : SectionSet::Empty();
}

bool Scheduler::HasWaiting(SectionSet sections) const {
  if (core_ == nullptr) return false;
  return !core_->Unopened(sections).empty() ||
         (core_->traits.shares_set_asides &&
          !core_->SharedSetAsides(sections).empty());
}

uint32_t Scheduler::size() const { return core_ == nullptr ? 0 : core_->size; }

bool Scheduler::UsesLooks() const {
  return core_ != nullptr &&
         (core_->traits.rules.switches_at_looks ||
          (core_->traits.rules.switches_on_news && core_->traits.limited));
}

bool Scheduler::UsesInterrupts() const {
  return core_ != nullptr && core_->traits.rules.switches_on_news;
}

bool Scheduler::IsConsistent() const {
  return core_ == nullptr || core_->IsConsistent();
}

Error Scheduler::Restore(Micros now, CaseHandle handle,
                         const CaseState& state) {
  AP_CHECK(CheckCase(core_, now, handle));
  AP_CHECK(CheckChance(state.probability));
  AP_CHECK(CheckChance(state.posterior));
  AP_CHECK(CheckWithin(state.expected_left, Micros{} - kMaxTime, kMaxTime));
  AP_CHECK(Require(state.stage <= Stage::kSetAside, Error::kOutOfRange));
  AP_CHECK(Require(core_->Find(handle)->stage == Stage::kWaiting,
                   Error::kOutOfTurn));
  if (state.order) AP_CHECK(CheckOrder(*core_, *state.order));
  const bool opened = state.stage != Stage::kWaiting;
  if (opened) {
    AP_CHECK(CheckReader(core_, now, state.reader));
    const bool has_room = state.stage == Stage::kInHand
                              ? !InHand(state.reader)
                              : core_->readers[state.reader].on_duty ||
                                    core_->traits.shares_set_asides;
    AP_CHECK(Require(has_room, Error::kOutOfTurn));
  }
  const internal::Beliefs& beliefs = core_->beliefs;
  return Rework(*core_, now, handle, [&](Slot& slot) {
    if (beliefs.learns) {
      slot.theta = slot.p = state.probability + 0.0;
    }
    if (state.order) {
      const auto [stat, level, section] = *state.order;
      core_->ApplyOrder(slot, {stat || slot.stat, level, section});
    }
    if (!opened) return;
    slot.stage = state.stage;
    slot.reader = state.reader;
    slot.left = state.expected_left;
    slot.was_set_aside = state.was_set_aside || state.stage == Stage::kSetAside;
    beliefs.Restore(slot, state.looks, state.posterior);
  });
}

Experience Scheduler::experience() const {
  if (core_ == nullptr) return {};
  return std::bit_cast<Experience>(
      Estimates{core_->beliefs.trust, core_->resume_cost.load});
}

Error Scheduler::RestoreExperience(const Experience& experience) {
  if (core_ == nullptr) return Error::kBadConfig;
  for (double value : experience.values) {
    AP_CHECK(Require(!__builtin_isnan(value), Error::kNotANumber));
    AP_CHECK(Require(value > -1e30 && value < 1e30, Error::kOutOfRange));
  }
  const auto estimates = std::bit_cast<Estimates>(experience);
  AP_CHECK(Require(estimates.trust.Plausible() &&
                       estimates.load.work_minutes >= 0 &&
                       estimates.load.reader_minutes >= 0,
                   Error::kOutOfRange));
  core_->beliefs.trust = estimates.trust;
  core_->resume_cost.load = estimates.load;
  return Error::kOk;
}

}  // namespace alphapoint
