#include "replay/analysis/inspect.h"

#include <algorithm>

#include "absl/time/time.h"
#include "replay/analysis/warnings.h"
#include "trace/cells/time_zone.h"

namespace alphapoint {

Inspection Inspect(const Scenario& scenario, bool has_arrivals,
                   bool has_reads) {
  const Log& log = scenario.log();
  Inspection out = {
      .cases = log.size(),
      .stat = log.stat.size() - std::ranges::count(log.stat, 0),
      .procedures = log.procedure.names.size() -
                    std::ranges::count(log.procedure.names, ""),
      .named_readers = NamedReaders(log),
      .recorded = !log.read_end.empty(),
      .readers = scenario.staffing->readers(),
      .flag_threshold = scenario.config.flag_threshold,
      .classifier = MeasureClassifier(log, scenario.config.flag_threshold)};

  uint64_t cases[kMaxClasses] = {};
  int64_t work[kMaxClasses] = {};
  for (size_t i = 0; i < log.size(); ++i) {
    ++cases[log.truth[i]];
    work[log.truth[i]] += log.read[i];
  }
  for (size_t c = 0; c < log.class_names.size(); ++c) {
    out.classes.push_back({log.class_names[c], cases[c]});
    if (has_reads && cases[c] > 0) {
      out.classes.back().mean_read = ToMinutes(work[c]) / cases[c];
    }
  }
  if (has_reads)
    out.mean_read = ToMinutes(scenario.workload->work) / log.size();
  if (has_arrivals) out.span = ToMinutes(scenario.workload->span());
  if (has_arrivals && has_reads) out.load = scenario.Load();
  if (has_arrivals && log.dated) {
    const absl::TimeZone zone =
        LoadZone(log.timezone).value_or(absl::UTCTimeZone());
    const auto format = [&](int64_t time) {
      return absl::FormatTime(absl::FromUnixMicros(time), zone);
    };
    out.first_arrival = format(log.arrival.front());
    out.last_arrival = format(log.arrival.back());
  }
  return out;
}

}  // namespace alphapoint
