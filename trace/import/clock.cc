#include "trace/import/clock.h"

#include <utility>
#include <variant>

#include "base/status.h"
#include "base/text.h"
#include "trace/cells/value_columns.h"
#include "trace/columns.h"

namespace alphapoint {

absl::StatusOr<TableClock> TableClock::Create(Table& table, bool dated,
                                              const ImportOptions& options) {
  TableClock clock(table, options);
  if (!dated) return clock;
  std::vector<const Cells*> columns = {table.Find("time")};
  for (const ColumnSpec& spec : LogColumns()) {
    if (spec.kind == ColumnKind::kInstant &&
        std::holds_alternative<ColumnSpec::Values<int64_t>>(spec.member)) {
      columns.push_back(table.Find(spec.name));
    }
  }
  for (const auto& [role, cells] : table.columns) {
    if (role.ends_with("_scored_at")) columns.push_back(&cells);
  }
  AP_ASSIGN_OR_RETURN(TimeReader dates,
                      TimeReader::Create(table, columns, options));
  clock.dates_.emplace(std::move(dates));
  return clock;
}

std::vector<int64_t> TableClock::Read(
    const Cells* cells, TimeReader::Rules rules,
    const std::vector<const Cells*>& earlier) {
  if (cells == nullptr) return {};
  if (!dates_) {
    return ReadAmounts(table_, cells,
                       {.decimal_mark = decimal_mark_,
                        .optional = rules.optional || rules.may_be_empty,
                        .may_be_negative = true,
                        .only = rules.only});
  }
  if (rules.after != nullptr && rules.after->empty()) rules.after = nullptr;
  for (const Cells* other : earlier) {
    rules.borrowed_date |= other != nullptr && cells->sources.size() > 1 &&
                           !other->sources.empty() &&
                           cells->sources[0] == other->sources[0];
  }
  return dates_->Read(*cells, rules);
}

bool IsDated(Table& table, const ImportOptions& options) {
  if (table.Find("arrival_minutes")) return false;
  for (const char* role : {"arrival", "time", "read_start", "read_end"}) {
    const Cells* first = table.Find(role);
    if (first == nullptr) continue;
    if (!options.time_format.empty() || !HoldsBareNumbers(*first)) return true;
    table.notes.push_back("column " + Quoted(first->name) +
                          " holds bare numbers, which were read as minutes");
    break;
  }
  return false;
}

}  // namespace alphapoint
