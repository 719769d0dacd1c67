// What the fuzzers do with each input. A broken promise aborts.

#ifndef ALPHAPOINT_TESTS_FUZZ_TARGETS_H_
#define ALPHAPOINT_TESTS_FUZZ_TARGETS_H_

#include <string_view>

namespace alphapoint {

// Each says whether the input was accepted.

// The first byte chooses options. A log that is read survives export and
// import.
bool FuzzCsv(std::string_view bytes);
// Parts with a form feed between them: flags, one to a line; two logs; a file
// to join; and a roster. Only the first log must be there.
bool FuzzShapes(std::string_view bytes);
// A workbook, or else the XML of a sheet, its shared strings, its styles and
// its list of sheets, with a form feed between them, of which one is made.
bool FuzzSheet(std::string_view bytes);
// A cell, or a --time_format, a line break and a cell. A time that is read is
// the one that Abseil prints.
bool FuzzTime(std::string_view bytes);
// A trace that is read survives writing, and recovery finds nothing to mend.
bool FuzzTrace(std::string_view bytes);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_FUZZ_TARGETS_H_
