// Finds columns in a header by the names that a user types.

#ifndef ALPHAPOINT_TRACE_IMPORT_COLUMN_NAMES_H_
#define ALPHAPOINT_TRACE_IMPORT_COLUMN_NAMES_H_

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trace/table/table.h"

namespace alphapoint {

// The place of the column called `name`, whatever its case, spacing and
// punctuation. Two such columns are an error.
absl::StatusOr<std::optional<size_t>> FindColumn(
    const std::vector<std::string>& header, const std::string& name);

// "The file's columns are: ...", for an error.
std::string ListColumns(const std::vector<std::string>& header);

// The error for a flag that names a column which the file lacks. `flag_says` is
// how it starts, as in "--where names".
absl::Status NoSuchColumn(const std::string& flag_says, const std::string& name,
                          const std::vector<std::string>& header);

// Its results have no text yet, and no sources where nothing was found.
class ColumnLocator {
 public:
  // `mapping` is from our names to theirs. All three must outlive this.
  ColumnLocator(const std::vector<std::string>& header,
                const std::map<std::string, std::string>& mapping,
                std::vector<std::string>& notes)
      : header_(header), mapping_(mapping), notes_(notes) {}

  // The columns for one of ours. Unless `lenient`, it is an error if the
  // mapping names a column that is not there.
  absl::StatusOr<Cells> Locate(const std::string& role, bool lenient) const;

  // The columns for "A", "A+B" or "A|B+C". Sets `absent` to one that is not
  // there. If `lenient`, the other choices of "A|B" are then enough.
  absl::StatusOr<Cells> Named(const std::string& text, bool lenient,
                              std::string& absent) const;

 private:
  absl::StatusOr<Cells> Joined(const std::vector<std::string>& parts) const;
  std::string FirstAbsent(const std::string& joined) const;

  const std::vector<std::string>& header_;
  const std::map<std::string, std::string>& mapping_;
  std::vector<std::string>& notes_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_COLUMN_NAMES_H_
