#include "pacs/internal/registry.h"

#include "base/text.h"
#include "pacs/internal/clock.h"

namespace alphapoint::pacs {
namespace {

using journal::Event;

constexpr size_t kMaxNoticesOfAKind = 1000;
constexpr size_t kMaxDevicesHeard = 64;
// Enough that each of many readers still finds their own last finishes.
constexpr size_t kMaxRecent = 400;

}  // namespace

void Registry::Load(const journal::Snapshot& snapshot) {
  for (const journal::ReaderSections& each : snapshot.sections()) {
    sections[each.reader()] = {each.sections().begin(), each.sections().end()};
  }
  for (const journal::Notice& notice : snapshot.notices()) {
    notices[notice.kind()].push_back(notice);
  }
  for (const journal::DeviceHeard& each : snapshot.devices()) {
    heard[Lower(each.device())] = each;
  }
  arrivals = snapshot.arrivals();
  recent = {snapshot.recent().begin(), snapshot.recent().end()};
  leaps = {snapshot.leaps().begin(), snapshot.leaps().end()};
  corrections = {snapshot.corrections().begin(), snapshot.corrections().end()};
}

void Registry::Save(journal::Snapshot& snapshot) const {
  for (const auto& [reader, names] : sections) {
    journal::ReaderSections& saved = *snapshot.add_sections();
    saved.set_reader(reader);
    saved.mutable_sections()->Add(names.begin(), names.end());
  }
  for (const auto& [kind, some] : notices) {
    snapshot.mutable_notices()->Add(some.begin(), some.end());
  }
  for (const auto& [name, each] : heard) *snapshot.add_devices() = each;
  snapshot.set_arrivals(arrivals);
  snapshot.mutable_recent()->Add(recent.begin(), recent.end());
  snapshot.mutable_leaps()->Add(leaps.begin(), leaps.end());
  snapshot.mutable_corrections()->Add(corrections.begin(), corrections.end());
}

bool Registry::Apply(const Event& event) {
  switch (event.kind()) {
    case Event::SECTIONS:
      sections[event.reader()] = {event.sections().begin(),
                                  event.sections().end()};
      if (event.sections().empty()) sections.erase(event.reader());
      return true;
    case Event::NOTE:
      notes[event.note().key()] = event.note().has_value()
                                      ? std::optional(event.note().value())
                                      : std::nullopt;
      return true;
    case Event::NOTICE: {
      std::deque<journal::Notice>& some = notices[event.notice().kind()];
      std::erase_if(some, [&](const journal::Notice& old) {
        return old.subject() == event.notice().subject();
      });
      if (!event.notice().text().empty()) some.push_back(event.notice());
      if (some.size() > kMaxNoticesOfAKind) some.pop_front();
      return true;
    }
    case Event::RETIRE:
      heard.erase(Lower(event.device()));
      return true;
    default:
      return event.kind() == Event::TICK;
  }
}

void Registry::Correct(const journal::ClockCorrection& correction) {
  for (auto& [name, each] : heard) {
    each.set_time(Corrected({each.time()}, correction).count);
  }
  std::erase_if(leaps, [&](const journal::Leap& leap) {
    return !correction.has_lowest() || leap.to() > correction.time();
  });
  corrections.push_back(correction);
}

void Registry::NoteHeard(const std::string& device, Micros time) {
  const std::string key = Lower(device);
  if (heard.size() >= kMaxDevicesHeard && !heard.contains(key)) return;
  journal::DeviceHeard& each = heard[key];
  each.set_device(device);
  each.set_time(time.count);
  each.set_arrivals(arrivals);
}

void Registry::NoteEnd(const std::string& id, const std::string& by) {
  journal::RecentEnd& end = recent.emplace_front();
  end.set_id(id);
  end.set_by(by);
  if (recent.size() > kMaxRecent) recent.pop_back();
}

const journal::Notice* Registry::FindNotice(std::string_view kind,
                                            std::string_view subject) const {
  const auto found = notices.find(kind);
  if (found == notices.end()) return nullptr;
  for (const journal::Notice& notice : found->second) {
    if (notice.subject() == subject) return &notice;
  }
  return nullptr;
}

}  // namespace alphapoint::pacs
