// The worklist's rule for text, which kMaxWorklistText states, and the errors
// that several requests share.

#ifndef ALPHAPOINT_PACS_INTERNAL_TEXT_H_
#define ALPHAPOINT_PACS_INTERNAL_TEXT_H_

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "base/text.h"
#include "pacs/worklist.h"

namespace alphapoint::pacs {

// Cuts `text` to fit, and puts '?' for each byte that may not stand.
inline std::string Clean(std::string_view text,
                         size_t most = kMaxWorklistText) {
  std::string clean(text.substr(0, most));
  for (size_t at = 0;
       (at += Utf8Length(std::string_view(clean).substr(at))) < clean.size();) {
    clean[at] = '?';
  }
  std::ranges::replace_if(
      clean, [](uint8_t byte) { return byte < ' ' || byte == 0x7F; }, '?');
  return clean;
}

inline absl::Status CheckName(const char* what, std::string_view name) {
  if (!name.empty() && Clean(name) == name) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(what, " must be 1 to ", kMaxWorklistText,
                   " bytes of UTF-8, with no control character"));
}

inline absl::Status NotListed(std::string_view name) {
  return absl::NotFoundError(
      absl::StrCat("case ", std::string(name), " is not on the list"));
}

inline absl::Status Conflict(std::string_view id, const std::string& what) {
  return absl::FailedPreconditionError(
      absl::StrCat("case ", std::string(id), " ", what));
}

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_TEXT_H_
