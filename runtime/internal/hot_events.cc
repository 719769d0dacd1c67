#include "runtime/internal/hot_events.h"

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <utility>

#include "runtime/internal/checks.h"
#include "runtime/internal/choice.h"
#include "runtime/internal/core.h"
#include "runtime/internal/policies.h"

namespace alphapoint::internal {
namespace {

template <typename Shape>
AP_HOT Result<CaseHandle> Arrive(Core& core, Micros now, const Case& arrival) {
  AP_CHECK(CheckTime(&core, now));
  AP_CHECK(CheckArrival(core, now, arrival));
  core.now = now;
  Slot& slot = core.Allocate();
  slot.arrival = arrival.arrived.value_or(now);
  slot.expected = arrival.expected_read.count > 0
                      ? arrival.expected_read
                      : core.beliefs.config.expected_read;
  if (arrival.alpha != 0) {
    // Rounding must not make it 1.
    slot.alpha = std::min(static_cast<float>(arrival.alpha), 0.9999999F);
  }
  core.ApplyOrder<Shape>(slot, {arrival.stat, arrival.level, arrival.section});
  core.beliefs.Predict(slot, arrival.prediction);
  core.Enqueue<Shape>(slot, Stage::kWaiting);
  if (Shape::Of(core.traits).costly) {
    const Micros gap = core.serial == 1 ? Micros{} : now - core.last_arrival;
    core.resume_cost.load.AddArrival(slot.expected, gap, core.on_duty);
    core.last_arrival = now;
  }
  return slot.handle;
}

template <typename Shape>
AP_HOT Result<Decision> Next(Core& core, Micros now, ReaderId reader) {
  AP_CHECK(CheckFree(&core, now, reader));
  return Enact<Shape>(core, now, reader, ChooseFree<Shape>(core, now, reader));
}

template <typename Shape>
AP_HOT Result<Decision> Look(Core& core, Micros now, ReaderId reader,
                             CaseHandle handle, const Finding& finding) {
  AP_CHECK(CheckInHand(&core, now, reader, handle));
  AP_CHECK(core.beliefs.Check(finding));
  core.beliefs.Observe(*core.readers[reader].hand, finding);
  return Enact<Shape>(core, now, reader,
                      ChooseAtLook<Shape>(core, now, reader));
}

template <typename Shape>
AP_HOT Result<Decision> Interrupt(Core& core, Micros now) {
  AP_CHECK(CheckTime(&core, now));
  auto [reader, choice] = ChooseInterruption<Shape>(core, now);
  return Enact<Shape>(core, now, reader, choice);
}

template <typename Shape>
constexpr HotEvents kEvents = {Arrive<Shape>, Next<Shape>, Look<Shape>,
                               Interrupt<Shape>};

template <template <Policy> typename Shape, size_t... kPolicies>
const HotEvents& EventsOf(Policy policy, std::index_sequence<kPolicies...>) {
  static constexpr HotEvents kByPolicy[] = {
      kEvents<Shape<static_cast<Policy>(kPolicies)>>...};
  return kByPolicy[static_cast<size_t>(policy)];
}

}  // namespace

const HotEvents& HotEventsFor([[maybe_unused]] Policy policy,
                              [[maybe_unused]] bool plain) {
#ifdef __OPTIMIZE_SIZE__
  return kEvents<AnyShape>;
#else
  constexpr std::make_index_sequence<std::size(kRules)> kAll;
  return plain ? EventsOf<PlainShape>(policy, kAll)
               : EventsOf<PolicyShape>(policy, kAll);
#endif
}

}  // namespace alphapoint::internal
