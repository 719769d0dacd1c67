// Turns a text file of any encoding into UTF-8.

#ifndef ALPHAPOINT_BASE_ENCODING_H_
#define ALPHAPOINT_BASE_ENCODING_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "base/input.h"

namespace alphapoint {

// The Unicode encoding that the start of a file shows, by its byte-order mark
// or by its zero bytes; else "".
std::string_view MarkedEncoding(std::string_view head);

// `input` as UTF-8 without a byte-order mark. A mark outranks `encoding`, which
// is an iconv name. With neither, the first bytes outside ASCII decide, and a
// legacy code page that is then guessed is named in `guess`, which must outlive
// the result. Bytes that cannot be decoded come out as invalid UTF-8, so they
// matter only in a cell that is used.
absl::StatusOr<Input> DecodeText(Input input, const std::string& encoding,
                                 std::string& guess);

}  // namespace alphapoint

#endif  // ALPHAPOINT_BASE_ENCODING_H_
