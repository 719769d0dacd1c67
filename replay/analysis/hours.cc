#include "replay/analysis/hours.h"

#include <span>

#include "absl/time/time.h"
#include "trace/cells/time_zone.h"

namespace alphapoint {

ArrivalHours::ArrivalHours(const Log& log) {
  const absl::TimeZone zone =
      log.dated ? LoadZone(log.timezone).value_or(absl::UTCTimeZone())
                : absl::UTCTimeZone();
  for (size_t i = 0; i < log.size();) {
    const absl::Time time = absl::FromUnixMicros(log.arrival[i]);
    const absl::TimeZone::CivilInfo local = zone.At(time);
    const int64_t end = absl::ToUnixMicros(
        time - local.subsecond + absl::Minutes(60 - local.cs.minute()) -
        absl::Seconds(local.cs.second()));
    while (i < log.size() && log.arrival[i] < end) ++i;
    runs_.push_back(
        {static_cast<uint32_t>(i), static_cast<uint32_t>(local.cs.hour())});
  }
}

HourlyWaits ArrivalHours::Waits(const Scenario& scenario,
                                const Schedule& schedule) const {
  const Log& log = scenario.log();
  const std::span<const int64_t> read = ReadsOf(scenario, schedule);
  HourlyWaits waits;
  waits.fill(std::vector<WaitTotal>(scenario.classes.size()));
  size_t i = 0;
  for (const Run& run : runs_) {
    for (; i < run.end; ++i) {
      waits[run.hour][log.truth[i]].Add(
          {1, ToMinutes(schedule.finish[i] - log.arrival[i] - read[i])});
    }
  }
  return waits;
}

WaitTotal WaitsBetween(const HourlyWaits& waits, size_t from, size_t to) {
  WaitTotal total;
  for (size_t hour = from; hour < to; ++hour) {
    for (const WaitTotal& part : waits[hour]) total.Add(part);
  }
  return total;
}

}  // namespace alphapoint
