// The last look at a log of any form: times that cannot be as they stand, and
// columns that it lacks. Rows count the log's cases from 1.

#ifndef ALPHAPOINT_TRACE_IMPORT_REPAIRS_H_
#define ALPHAPOINT_TRACE_IMPORT_REPAIRS_H_

#include "trace/import_options.h"

namespace alphapoint {

// Moves an arrival that follows its own report back to the read's start, and
// forgets a result's time that is a placeholder. Each is counted in a note.
void RepairTimes(LoadedLog& loaded);

// Notes a lack of truths, of results, or of starts, and settings that are idle
// for it.
void NoteWhatIsLacking(const ImportOptions& options, LoadedLog& loaded);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_REPAIRS_H_
