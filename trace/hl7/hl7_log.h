// Reads files of HL7 v2 messages as a log. hl7/ says what the messages mean,
// just as it does for the live feed, and each exam that was completed and
// reported becomes a row. See docs/hl7.md.

#ifndef ALPHAPOINT_TRACE_HL7_HL7_LOG_H_
#define ALPHAPOINT_TRACE_HL7_HL7_LOG_H_

#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "base/input.h"
#include "trace/import_options.h"

namespace alphapoint {

// Whether a file that starts so holds messages, bare, framed or in batches.
bool StartsLikeHl7(std::string_view head);

// The files are one stream of messages, in any order. Rows are sorted by
// arrival and then by id. The log has no cases only under `options.advise`.
absl::StatusOr<LoadedLog> ReadHl7Log(std::vector<NamedInput> files,
                                     const ImportOptions& options);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_HL7_HL7_LOG_H_
