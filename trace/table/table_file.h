// Opens a CSV file or a workbook, and finds the header of its table.

#ifndef ALPHAPOINT_TRACE_TABLE_TABLE_FILE_H_
#define ALPHAPOINT_TRACE_TABLE_TABLE_FILE_H_

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/input.h"
#include "trace/table/records.h"

namespace alphapoint {

// A file to read a table from, with gzip already unpacked.
struct TableInput {
  NamedInput file;
  std::string sheet;  // The sheet that its path asks for, if any.
};

// Opens `path`, where "-" is standard input. "book.xlsx#March" means a sheet of
// a workbook, unless a file has that very name. Errors name the file.
absl::StatusOr<TableInput> OpenTableInput(
    const std::string& path,
    std::function<void(uint64_t done, uint64_t total)> progress = nullptr);

struct TableRequest {
  std::string encoding;  // As --encoding.
  // A workbook's sheet, by name or by number from 1. Without it, the sheet
  // whose header has clearly the most likely names is read.
  std::string sheet;
  // `sheet` may be meant for another workbook, so it only settles a tie.
  bool sheet_is_hint = false;
  // Names that the header may hold. Among the first 100 rows, the header is the
  // one with most of them, under whichever separator gives most.
  std::vector<std::string> likely_names;
};

// Errors leave it to the caller to name the file.
absl::StatusOr<TableFile> OpenTable(TableInput input, TableRequest request);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_TABLE_FILE_H_
