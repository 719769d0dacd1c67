#include "trace/cells/time_zone.h"

#include <algorithm>

#include "base/status.h"
#include "base/text.h"
#include "trace/log.h"

namespace alphapoint {

absl::StatusOr<absl::TimeZone> LoadZone(const std::string& name) {
  absl::TimeZone zone = absl::UTCTimeZone();
  if (name.empty() || Lower(name) == "utc") return zone;
  // Abseil would also open any path, and the machine's own "localtime".
  const bool plain = IsLetter(name[0]) &&
                     name.find("localtime") == std::string::npos &&
                     std::all_of(name.begin(), name.end(), [](char c) {
                       return IsLetter(c) || IsDigit(c) || c == '/' ||
                              c == '_' || c == '-' || c == '+';
                     });
  if (plain && absl::LoadTimeZone(name, &zone)) return zone;
  return UsageError(
      "unknown time zone " + Quoted(name) +
      "; --timezone takes a name such as America/New_York or Europe/Berlin");
}

int64_t DayOf(int64_t micros) {
  return micros / kMicrosPerDay - (micros % kMicrosPerDay < 0);
}

Instants WallClock::Resolve(int64_t wall) {
  const int64_t day = DayOf(wall);
  if (day == plain_day_) return {wall - offset_, wall - offset_};

  const absl::CivilDay date = absl::CivilDay(1970, 1, 1) + day;
  const absl::TimeZone::TimeInfo dawn = zone_.At(date);
  const absl::TimeZone::TimeInfo dusk = zone_.At(date + 1);
  if (dawn.pre == dawn.post && dusk.pre == dusk.post &&
      dusk.pre - dawn.pre == absl::Hours(24)) {
    plain_day_ = day;
    offset_ = day * kMicrosPerDay - absl::ToUnixMicros(dawn.pre);
    return {wall - offset_, wall - offset_};
  }
  const int64_t of_day = wall - day * kMicrosPerDay;
  const absl::TimeZone::TimeInfo info =
      zone_.At(absl::CivilSecond(date) + of_day / 1'000'000);
  const int64_t fraction = of_day % 1'000'000;
  return {absl::ToUnixMicros(info.pre) + fraction,
          absl::ToUnixMicros(std::max(info.pre, info.post)) + fraction,
          info.kind == absl::TimeZone::TimeInfo::SKIPPED};
}

int64_t WallClock::Reading(int64_t instant) const {
  return instant +
         int64_t{zone_.At(absl::FromUnixMicros(instant)).offset} * 1'000'000;
}

}  // namespace alphapoint
