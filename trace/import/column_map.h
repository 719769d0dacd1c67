// Which of a file's columns is which of ours.

#ifndef ALPHAPOINT_TRACE_IMPORT_COLUMN_MAP_H_
#define ALPHAPOINT_TRACE_IMPORT_COLUMN_MAP_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trace/import_options.h"
#include "trace/table/csv_table.h"

namespace alphapoint {

// The place of the column called `name`, whatever its case, spacing and
// punctuation. Two such columns are an error.
absl::StatusOr<std::optional<size_t>> FindColumn(
    const std::vector<std::string>& header, const std::string& name);

// "The file's columns are: ...", for an error.
std::string ListColumns(const std::vector<std::string>& header);

enum class LogPart {
  kCases,    // The log itself; under --join, without the classifier's answer.
  kResults,  // The file of --join. Its key has the role "join_id".
};

// Reads the columns of `part` that `options` calls for, by their roles in
// docs/importing.md. Where one is missing, the error proposes a --columns.
absl::StatusOr<Table> ReadLogTable(Input input, LogPart part,
                                   const std::vector<std::string>& class_names,
                                   const ImportOptions& options);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_COLUMN_MAP_H_
