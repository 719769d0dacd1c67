// A source of records: the rows of a CSV file or of a workbook's sheet, as
// text.

#ifndef ALPHAPOINT_TRACE_TABLE_RECORDS_H_
#define ALPHAPOINT_TRACE_TABLE_RECORDS_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace alphapoint {

inline constexpr size_t kMaxLineBytes = 1 << 20;
inline constexpr size_t kMaxColumns = 4096;

using Record = std::vector<std::string_view>;

class Records {
 public:
  virtual ~Records() = default;

  // Moves to the next record; false at the end.
  virtual absl::StatusOr<bool> Next() = 0;
  // At least one, in UTF-8 where the file is sound. Valid until Next().
  virtual const Record& cells() const = 0;
  // Where the record starts, from 1.
  virtual uint64_t line() const = 0;
  // About how many times larger the whole is than what has been read; 0 if that
  // is not known.
  virtual double Growth() const = 0;
  // What the user should know of the records so far.
  virtual std::vector<std::string> Notes() const { return {}; }
};

// What the meaning of a file's cells may depend on, and how to name its places.
struct FileTraits {
  std::string name;
  char separator = ',';
  // Its places are rows and not lines, and they may have any number of cells.
  bool workbook = false;
  // Its serial dates count from 1904.
  bool dates_from_1904 = false;
};

// A file whose header has been found.
struct TableFile {
  FileTraits traits;
  // The code page that was guessed, once the text proves not to be UTF-8.
  std::unique_ptr<std::string> guessed_encoding;
  std::unique_ptr<Records> records;  // Those that follow `first_rows`.
  std::vector<std::string> header;
  // The records that follow the header, read ahead so that columns can be
  // judged by their cells.
  struct Row {
    uint64_t line;
    std::vector<std::string> cells;
  };
  std::vector<Row> first_rows;
  std::vector<std::string> notes;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_TABLE_RECORDS_H_
