#include "hl7/numbers.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

#include "base/text.h"

namespace alphapoint::hl7 {

uint64_t SequenceOf(std::string_view id) {
  const size_t digits = std::ranges::find_if(id, IsDigit) - id.begin();
  uint64_t number = 0;
  const char* end = id.data() + id.size();
  return std::from_chars(id.data() + digits, end, number).ptr == end ? number
                                                                     : 0;
}

std::optional<Number> ParseNumber(std::string_view text) {
  Number number = {.percent = text.ends_with('%')};
  if (number.percent) text = Trim(text.substr(0, text.size() - 1));
  if (text.starts_with('+')) text.remove_prefix(1);
  if (text.empty() || text.size() > 40) return std::nullopt;
  std::string digits(text);
  std::ranges::replace(digits, ',', '.');
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, number.value);
  if (stop != end || error != std::errc() || !std::isfinite(number.value)) {
    return std::nullopt;
  }
  return number;
}

}  // namespace alphapoint::hl7
