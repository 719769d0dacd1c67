#include "replay/sim/readers_time.h"

#include <algorithm>
#include <tuple>

namespace alphapoint {
namespace {

SectionSet Either(SectionSet a, SectionSet b) {
  return {a.named | b.named, a.none || b.none};
}

SectionSet Both(SectionSet a, SectionSet b) {
  return {a.named & b.named, a.none && b.none};
}

bool Any(SectionSet set) { return set.named != 0 || set.none; }

}  // namespace

ShiftTime::ShiftTime(const Scenario& scenario)
    : staffing_(*scenario.staffing),
      reads_(scenario.log().read.data()),
      speeds_vary_(staffing_.speeds_vary()),
      readers_(staffing_.readers()) {
  for (size_t id = 0; id < readers_.size() && !staffing_.rostered(); ++id) {
    readers_[id].post = staffing_.posts()[id];
  }
  // Going back from the roster's end, each section closes at the first shift
  // that has it.
  SectionSet open = SectionSet::Only(kNoSection);
  for (uint32_t k = 0; k < scenario.sections.size(); ++k) open.Add(k);
  const auto& changes = staffing_.changes();
  for (size_t k = changes.size(); k-- > 0 && Any(open);) {
    const SectionSet closing =
        Both(open, staffing_.posts()[changes[k].post].sections);
    if (!Any(closing)) continue;
    closings_.push_back({changes[k].time, closing});
    open = {open.named & ~closing.named, open.none && !closing.none};
  }
}

bool ShiftTime::StartsAnotherShift(const Staffing::Change& end) const {
  return std::ranges::binary_search(
      staffing_.changes(), std::tuple(end.time, true, end.reader), {},
      [](const Staffing::Change& change) {
        return std::tuple(change.time, change.on_duty, change.reader);
      });
}

DutyChange ShiftTime::TakeChange() {
  const Staffing::Change& change = staffing_.changes()[taken_++];
  Reader& reader = readers_[change.reader];
  if (change.on_duty) {
    reader.post = staffing_.posts()[change.post];
    reader.touched = Either(reader.touched, reader.post.sections);
    reader.overtime = false;
    return {change.reader, true};
  }
  if (StartsAnotherShift(change)) return {change.reader, true};
  for (; !closings_.empty() && closings_.back().time <= change.time;
       closings_.pop_back()) {
    closed_ = Either(closed_, closings_.back().sections);
  }
  reader.touched = Both(reader.touched, closed_);
  reader.overtime = Any(reader.touched);
  if (reader.overtime) reader.post.sections = reader.touched;
  return {change.reader, reader.overtime};
}

TurnTime::TurnTime(const Scenario& scenario)
    : scenario_(scenario),
      log_(scenario.log()),
      next_(scenario.staffing->recorded_turns().next.data()) {
  for (uint32_t turn : scenario.staffing->recorded_turns().first) {
    const Place first = At(turn, kNoTime);
    readers_.push_back({first, first});
  }
}

}  // namespace alphapoint
