#include <algorithm>

#include "absl/strings/str_cat.h"
#include "pacs/guard.h"
#include "pacs/internal/alarms.h"
#include "pacs/internal/text.h"

namespace alphapoint::pacs {
namespace {

// A flood of one kind must not bury the others, nor swell every answer.
constexpr size_t kMaxShownOfAKind = 100;

// Groups by kind, and puts a count in place of those past the limit.
std::vector<Alarm> Capped(std::vector<Alarm> alarms) {
  std::ranges::stable_sort(alarms, {}, &Alarm::kind);
  std::vector<Alarm> shown;
  for (size_t first = 0, end = 0; first < alarms.size(); first = end) {
    const std::string kind = alarms[first].kind;
    for (; end < alarms.size() && alarms[end].kind == kind; ++end) {
      if (end - first < kMaxShownOfAKind) shown.push_back(alarms[end]);
    }
    if (end - first <= kMaxShownOfAKind) continue;
    shown.push_back(
        {kind, absl::StrCat("There are ",
                            end - first < kMaxSurveyed ? "" : "at least ",
                            end - first - kMaxShownOfAKind,
                            " more alarms of this kind.")});
  }
  return shown;
}

}  // namespace

void AlarmLog::Raise(std::string_view kind, std::string_view subject,
                     std::string_view text) {
  const std::lock_guard lock(mutex_);
  const auto [place, is_new] = raised_.insert_or_assign(
      Key{Clean(kind), Clean(subject)}, Clean(text, kMaxAlarmText));
  if (is_new) Log(place->first, &place->second);
}

void AlarmLog::Clear(std::string_view kind, std::string_view subject) {
  const Key key = {Clean(kind), Clean(subject)};
  const std::lock_guard lock(mutex_);
  if (raised_.erase(key) > 0) Log(key, nullptr);
}

std::vector<Alarm> AlarmLog::Publish(std::vector<Alarm> surveyed) {
  const std::lock_guard lock(mutex_);
  std::set<Key> keys;
  for (const Alarm& alarm : surveyed) {
    const Key& key = *keys.emplace(alarm.kind, alarm.subject).first;
    if (surveyed_.erase(key) == 0) Log(key, &alarm.text);
  }
  for (const Key& gone : surveyed_) Log(gone, nullptr);
  surveyed_ = std::move(keys);
  for (const auto& [key, text] : raised_) {
    surveyed.push_back({key.first, text, key.second});
  }
  return Capped(std::move(surveyed));
}

// No `text` means that it has cleared. A log that fails must not hide an alarm.
void AlarmLog::Log(const Key& key, const std::string* text) const {
  Guard([&] {
    const char* space = key.second.empty() ? "" : " for ";
    warn_(text != nullptr ? absl::StrCat("alarm ", key.first, ": ", *text)
                          : absl::StrCat("alarm ", key.first, space, key.second,
                                         " has cleared"));
    return absl::OkStatus();
  }).IgnoreError();
}

}  // namespace alphapoint::pacs
