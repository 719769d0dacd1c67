#include "replay/output/schedules.h"

#include <charconv>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "trace/table/csv_writer.h"

namespace alphapoint {
namespace {

void AppendNumber(double value, std::string& out) {
  char digits[64];
  out.append(digits, std::to_chars(digits, std::end(digits), value,
                                   std::chars_format::fixed)
                         .ptr);
}

}  // namespace

absl::Status WriteSchedules(const Workload& workload,
                            const Comparison& comparison, const Sink& sink) {
  constexpr size_t kBufferBytes = 1 << 20;
  std::vector<uint32_t> by_row(workload.size());
  for (size_t i = 0; i < by_row.size(); ++i) by_row[workload.Row(i)] = i;
  std::string text =
      "policy,case_id,reader,start_minutes,finish_minutes,set_asides\n";
  for (const PolicyResult& result : comparison.policies) {
    if (result.added) continue;
    const Schedule& schedule = result.schedule;
    for (size_t i : by_row) {
      absl::StrAppend(&text, result.strategy.name, ",");
      AppendCsvText(workload.Id(i), text);
      const bool unknown =
          result.strategy.recorded &&
          (schedule.reader.empty() || workload.log.reader[i].empty());
      text += unknown ? ",," : absl::StrCat(",", schedule.reader[i] + 1, ",");
      AppendNumber(workload.Clock(schedule.start[i]), text);
      text += ',';
      AppendNumber(workload.Clock(schedule.finish[i]), text);
      absl::StrAppend(&text, ",", schedule.set_asides[i], "\n");
      if (text.size() < kBufferBytes) continue;
      AP_RETURN_IF_ERROR(sink(text));
      text.clear();
    }
  }
  return sink(text);
}

}  // namespace alphapoint
