// Keeps some of a log's rows: --where by their cells, and --since and --until
// by their arrivals.

#ifndef ALPHAPOINT_TRACE_IMPORT_FILTERS_H_
#define ALPHAPOINT_TRACE_IMPORT_FILTERS_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trace/import_options.h"
#include "trace/table/records.h"

namespace alphapoint {

class RowFilter {
 public:
  static absl::StatusOr<RowFilter> Parse(const std::string& where);

  bool empty() const { return tests_.empty(); }
  // Finds the columns in the header of the file whose rows come next.
  absl::Status Bind(const std::vector<std::string>& header);
  // Whether Keep() looks at this place of a row.
  bool Uses(size_t place) const;
  bool Keep(const Record& row);
  // Says how many rows were kept, and which values no row had. It is an error
  // if none was kept.
  absl::Status Report(std::vector<std::string>& notes,
                      std::vector<std::string>& warnings) const;

 private:
  struct Test {
    std::string column;
    bool negated;
    std::vector<std::string> choices;
    std::vector<bool> met;  // For each choice, whether some row had it.
    size_t place = 0;
    std::set<std::string, std::less<>> held;  // The column's first few values.
  };

  std::vector<Test> tests_;
  uint64_t rows_ = 0;
  uint64_t kept_ = 0;
};

// The arrivals that --since and --until keep.
class Period {
 public:
  // For a log that is `dated`, in `options.timezone`; else in minutes.
  static absl::StatusOr<Period> Of(const ImportOptions& options, bool dated);

  bool whole() const { return since_ == kNoTime && until_ == kEnd; }
  // An unknown arrival is not outside.
  bool Excludes(int64_t arrival) const {
    return arrival != kNoTime && (arrival < since_ || arrival >= until_);
  }
  // Notes how many rows were kept. It is an error if none was.
  static absl::Status Report(size_t kept, size_t rows,
                             std::vector<std::string>& notes);

 private:
  static constexpr int64_t kEnd = std::numeric_limits<int64_t>::max();

  int64_t since_ = kNoTime;
  int64_t until_ = kEnd;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_FILTERS_H_
