// Opens files and standard input, and unpacks gzip.

#ifndef ALPHAPOINT_BASE_INPUT_FILE_H_
#define ALPHAPOINT_BASE_INPUT_FILE_H_

#include <cstdint>
#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "base/input.h"

namespace alphapoint {

// "-" is standard input. Errors leave it to the caller to name the file.
absl::StatusOr<Input> OpenInput(
    const std::string& path,
    std::function<void(uint64_t done, uint64_t total)> progress = nullptr);

// Unpacks `input` if it is gzip, and refuses what is packed in another way, but
// for zip, which a workbook is. Unpacking fails past 64 MiB plus 250 times the
// packed bytes so far.
absl::StatusOr<Input> Unpack(Input input);

// What messages call the file `name`: "-" is "standard input".
std::string DisplayName(const std::string& name);

// `status` with "NAME: " before its message, unless a flag is at fault.
absl::Status InFile(const std::string& name, const absl::Status& status);

}  // namespace alphapoint

#endif  // ALPHAPOINT_BASE_INPUT_FILE_H_
