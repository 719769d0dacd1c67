// Makes one case of several rows: the events of one study, the exams of one
// report, or a row that two files both hold.
//
// Nothing here removes a row. A group's values are gathered in one of its rows,
// so that the caller can still name that row's place in its file.

#ifndef ALPHAPOINT_TRACE_IMPORT_MERGE_ROWS_H_
#define ALPHAPOINT_TRACE_IMPORT_MERGE_ROWS_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "trace/log.h"

namespace alphapoint {

// Whether a column of times, which may be absent, has one in `row`.
inline bool Known(const std::vector<int64_t>& times, size_t row) {
  return !times.empty() && times[row] != kNoTime;
}

inline constexpr uint32_t kNoGroup = UINT32_MAX;

// A group for each row, by its name in `keys`; kNoGroup for a missing value.
std::vector<uint32_t> GroupsOf(const NameColumn& keys);

struct MergeRules {
  // Each row gives one time of its case, and the earliest of each kind counts.
  // Otherwise each row is a whole read, and the one that ended first counts.
  bool events = false;
  std::vector<std::string> levels;  // As in ImportOptions.
};

// Gives the row of each group that arrived first the group's read, its most
// urgent truth and results, and its highest level. Other columns come from the
// row of the read, or else from the first that is not empty there. The order of
// the rows does not matter. Returns for each row the one that now stands for
// it.
std::vector<uint32_t> MergeRows(const std::vector<uint32_t>& groups,
                                const MergeRules& rules, Log& log);

// The ids of merged rows, each with the id of the case that it is now part of.
using Aliases = std::multimap<std::string, std::string>;
void AddAliases(const Log& log, const std::vector<uint32_t>& merged_into,
                Aliases& aliases);

// Which rows equal, in every column, a row of an earlier file. `file_starts`
// has the first row of each. A row that a file holds twice is repeated twice
// only if an earlier file holds it twice too. Only `usable` rows count on
// either side.
std::vector<bool> FindRepeats(const Log& log,
                              const std::vector<size_t>& file_starts,
                              const std::vector<bool>& usable);

// What a note says of them.
inline constexpr char kRepeatsNote[] =
    "rows that are repeated from an earlier file were counted once: ";

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_MERGE_ROWS_H_
