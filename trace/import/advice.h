// Proposes the flags that would read more of a file: a mapping for the columns
// that were not found, and the flags for its shape.

#ifndef ALPHAPOINT_TRACE_IMPORT_ADVICE_H_
#define ALPHAPOINT_TRACE_IMPORT_ADVICE_H_

#include <string>
#include <vector>

#include "trace/import/column_map.h"
#include "trace/import/shapes.h"

namespace alphapoint {

struct Advice {
  std::vector<std::string> lines;  // For the user. Empty if there is no advice.
  std::vector<std::string> flags;  // Those that the lines propose, for a shell.
};

// The part of a file that guesses are judged by. It refers to `file`.
Sample SampleOf(const TableFile& file, const ColumnChoice& choice);

Advice Advise(Sample sample, const ColumnChoice& choice,
              const ColumnRequest& request);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_ADVICE_H_
