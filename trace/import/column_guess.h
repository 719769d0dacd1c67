// Guesses which of a file's columns plays which role. A column must have one of
// the names that hospital systems use, and cells that suit the role. Guesses
// are only ever proposed.

#ifndef ALPHAPOINT_TRACE_IMPORT_COLUMN_GUESS_H_
#define ALPHAPOINT_TRACE_IMPORT_COLUMN_GUESS_H_

#include <cstddef>
#include <string>
#include <vector>

#include "trace/table/records.h"

namespace alphapoint {

// The names that hospital systems give the columns of a log, or with
// `of_results` those of an AI's results.
std::vector<std::string> UsualColumnNames(bool of_results);

// What a column's cells look like, by most of those that are not missing.
struct ColumnLook {
  ColumnLook(const std::vector<Record>& cases, size_t place);

  size_t filled = 0;
  std::vector<std::string> values;  // The distinct ones, as they first come.
  bool dates = false;               // Each has a date.
  bool clocks = false;              // Each is a date or a time of day.
  bool numbers = false;
  bool durations = false;
  bool yes_no = false;
  bool whole = true;           // No number has a fraction.
  double least = 0, most = 0;  // Of the numbers.
};

// Whether a column is about a patient, and so must never be proposed.
bool IsAboutPatient(const std::string& name);

// The places among `free` that may play `role`. Several are equally likely.
std::vector<size_t> GuessColumns(const std::string& role,
                                 const std::vector<std::string>& header,
                                 const std::vector<Record>& cases,
                                 const std::vector<bool>& free);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_COLUMN_GUESS_H_
