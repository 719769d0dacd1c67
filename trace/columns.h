// The one table that describes a Log's columns, and what is done to all columns
// alike: selecting, reordering and dropping rows.
//
// Validation, the trace's reader and writer, and the CSV reader and writer all
// walk this table. So a new column is a member of Log, a field of
// proto/trace.proto, and one entry in LogColumns().

#ifndef ALPHAPOINT_TRACE_COLUMNS_H_
#define ALPHAPOINT_TRACE_COLUMNS_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/types/span.h"
#include "base/huge_pages.h"
#include "trace/log.h"

namespace alphapoint {

// What a column holds. This decides its valid values and its spelling in CSV.
enum class ColumnKind {
  kId,
  kInstant,
  kDuration,
  kChance,       // From 0 to 1.
  kInnerChance,  // Above 0 and below 1.
  kClassChances,
  kClass,
  kYesNo,
  kCount,
  kName,
  kFreeName,  // A name that may mean nothing to us, so no cell of it is bad.
};

struct ColumnSpec {
  template <typename T, typename Owner = Log>
  using Values = std::vector<T> Owner::*;

  const char* name;   // In a CSV file. A device's follows its name and a "_".
  const char* field;  // In the trace's Block, or in the block's Device.
  ColumnKind kind;
  std::variant<Values<int64_t>, Values<double>, Values<uint8_t>,
               Values<uint32_t>, TextColumn Log::*, NameColumn Log::*,
               Values<int64_t, DeviceColumns>, Values<double, DeviceColumns>,
               Values<uint8_t, DeviceColumns>>
      member;
  // The first version of the trace that has the column.
  uint32_t version = 1;
  // Whether the importer has rules of its own for the column, because it
  // depends on others. Any other column is read by its name and kind alone.
  bool entangled = false;
};

// In the order of an exported CSV file.
absl::Span<const ColumnSpec> LogColumns();

// One column of one log.
struct LogColumn {
  const ColumnSpec& spec;
  int device = -1;  // Index into Log::devices, for a device's column.

  std::string Name(const Log& log) const;
};

namespace columns_internal {

template <typename T, typename Visit, typename... Logs>
void VisitMember(const ColumnSpec& spec, T Log::*member, size_t /*devices*/,
                 Visit& visit, Logs&... logs) {
  visit(LogColumn{spec}, logs.*member...);
}

template <typename T, typename Visit, typename... Logs>
void VisitMember(const ColumnSpec& spec, T DeviceColumns::*member,
                 size_t devices, Visit& visit, Logs&... logs) {
  for (size_t d = 0; d < devices; ++d) {
    visit(LogColumn{spec, static_cast<int>(d)}, logs.devices[d].*member...);
  }
}

}  // namespace columns_internal

// Calls `visit(column, values of the log, values of each other log...)` for
// every column, present or not. The logs must have as many devices each.
template <typename Visit, typename First, typename... Others>
void ForEachColumn(Visit visit, First& log, Others&... others) {
  for (const ColumnSpec& spec : LogColumns()) {
    std::visit(
        [&](auto member) {
          columns_internal::VisitMember(spec, member, log.devices.size(), visit,
                                        log, others...);
        },
        spec.member);
  }
}

// How many entries a column has.
template <typename T>
size_t EntriesOf(const std::vector<T>& values) {
  return values.size();
}
inline size_t EntriesOf(const TextColumn& texts) { return texts.ends.size(); }
inline size_t EntriesOf(const NameColumn& names) { return names.index.size(); }

// A log of these rows of `log`, in this order; a row may come more than once.
// Names keep their indexes, and a log with no ids gives one with no ids.
Log SelectRows(const Log& log, absl::Span<const uint32_t> rows);

// The same in place. It needs spare memory for one column only.
void ReorderRows(absl::Span<const uint32_t> rows, Log& log);

// Removes each row whose entry in `drop` is set, and the names that only those
// rows had. The others keep their ids, even where those were row numbers.
void DropRows(const std::vector<bool>& drop, Log& log);

// Adds the rows of `more`, which has the same classes, to the end of `log`. A
// column or a device that only one of them has is empty in the other's rows.
void AppendRows(Log more, Log& log);

// Where a name is first seen, to start an error with: `log.csv: line 7, column
// "level"` for a section or a level that was read from a table, else "case 6".
std::string PlaceOfName(const NameColumn& column, size_t name);

// Gives each distinct name a place in `names`, which must outlive it.
class NameIndex {
 public:
  explicit NameIndex(std::vector<std::string>& names) : names_(names) {}
  uint32_t Place(std::string_view name);

 private:
  std::vector<std::string>& names_;
  absl::flat_hash_map<std::string, uint32_t> places_;
};

// Makes one name of those that differ only in case or in the space around them.
// The first spelling is kept.
void MergeSpellings(NameColumn& column);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_COLUMNS_H_
