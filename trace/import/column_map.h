// Decides which of a file's columns is which of ours, by their names and by
// --columns. Our name for a column is its role.

#ifndef ALPHAPOINT_TRACE_IMPORT_COLUMN_MAP_H_
#define ALPHAPOINT_TRACE_IMPORT_COLUMN_MAP_H_

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "trace/import/events.h"
#include "trace/import_options.h"
#include "trace/table/table.h"

namespace alphapoint {

enum class LogPart {
  kCases,    // The log itself; under --join, without the classifier's answer.
  kResults,  // A file of --join. Its key has the role "join_id".
};

// The role of one of a device's columns, such as "bleed_score".
inline std::string DeviceRole(const std::string& device, const char* column) {
  return device + "_" + column;
}

// In place of a joined file's column of flags, this says that each row is an
// alert. The column then has no sources, and this is its every cell.
inline constexpr char kEveryRow[] = "yes";

// What is asked of a file's header.
struct ColumnRequest {
  static absl::StatusOr<ColumnRequest> Of(
      LogPart part, const std::vector<std::string>& class_names,
      const ImportOptions& options);

  LogPart part;
  const ImportOptions& options;
  std::vector<std::string> class_names;
  std::vector<std::string> roles;              // All that --columns may name.
  std::map<std::string, std::string> mapping;  // Ours to theirs.
  Events events;
  // Whether other files play the same part, so that a column which --columns
  // names may be in those alone.
  bool one_of_several = false;
};

struct ColumnChoice {
  // With no text yet. Beside our columns there may be "group", for --group_by.
  CellsByRole columns;
  std::vector<bool> used;  // For each place in the header.
  // The roles that were looked for in vain, with nothing in their place.
  std::vector<std::string> unmet;
  // What the file cannot be read without: a role, and how an error says so.
  std::vector<std::pair<std::string, std::string>> missing;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

absl::StatusOr<ColumnChoice> ChooseColumns(
    const std::vector<std::string>& header, const ColumnRequest& request);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_COLUMN_MAP_H_
