// Recognises, from a sample of its rows, an export that does not have one row
// for each read.

#ifndef ALPHAPOINT_TRACE_IMPORT_SHAPES_H_
#define ALPHAPOINT_TRACE_IMPORT_SHAPES_H_

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "trace/table/records.h"
#include "trace/table/table.h"

namespace alphapoint {

struct Sample {
  const std::vector<std::string>& header;
  std::vector<Record> cases;
  std::vector<bool> free;  // The columns that play no role yet.
};

// A row for each change of status.
struct EventShape {
  size_t place;  // Of the column of statuses.
  std::vector<std::string> statuses;
  // For --events, such as "arrival=Completed,read_end=Final". It has EVENT
  // where no status has a usual name.
  std::string events;
};
// `id` is the place of the column of ids, if one is known.
std::optional<EventShape> FindEventShape(const Sample& sample,
                                         std::optional<size_t> id);

// The column of ids of the reports that several exams may share, given the
// columns that have been chosen.
std::optional<size_t> FindReportColumn(const Sample& sample,
                                       const CellsByRole& chosen);

// The first free column of times whose name holds `word`.
std::optional<size_t> FindTimeColumn(const Sample& sample, const char* word);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_SHAPES_H_
