// The names that hospital systems give our columns. They are only ever
// proposed.

#ifndef ALPHAPOINT_TRACE_IMPORT_COLUMN_GUESS_H_
#define ALPHAPOINT_TRACE_IMPORT_COLUMN_GUESS_H_

#include <string>
#include <vector>

namespace alphapoint {

// Every name that GuessColumn() knows.
std::vector<std::string> UsualColumnNames();

// The one of `unused` that most likely plays `role`, or "". A column of dates
// and its column of times come as "DATE+TIME".
std::string GuessColumn(const std::string& role,
                        const std::vector<std::string>& unused);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_COLUMN_GUESS_H_
