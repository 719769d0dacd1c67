#include "hl7/timestamp.h"

#include <algorithm>

#include "absl/time/civil_time.h"
#include "base/text.h"

namespace alphapoint::hl7 {
namespace {

bool AllDigits(std::string_view text) {
  return std::all_of(text.begin(), text.end(), IsDigit);
}

int ValueOfDigits(std::string_view digits) {
  int number = 0;
  for (const char c : digits) number = 10 * number + (c - '0');
  return number;
}

}  // namespace

std::optional<int> OffsetOf(std::string_view text) {
  if (text.ends_with('Z')) return 0;
  if (text.size() < 5) return std::nullopt;
  text.remove_prefix(text.size() - 5);
  if ((text[0] != '+' && text[0] != '-') || !AllDigits(text.substr(1))) {
    return std::nullopt;
  }
  const int hours = ValueOfDigits(text.substr(1, 2));
  const int minutes = ValueOfDigits(text.substr(3));
  if (hours > 14 || minutes > 59) return std::nullopt;
  return (text[0] == '-' ? -60 : 60) * (60 * hours + minutes);
}

std::optional<int64_t> ParseTime(std::string_view text,
                                 std::optional<int> offset,
                                 const absl::TimeZone& zone) {
  if (const std::optional<int> own = OffsetOf(text)) {
    offset = own;
    text.remove_suffix(text.ends_with('Z') ? 1 : 5);
  }
  int64_t fraction = 0;
  if (text.size() > 14 && text[14] == '.' && AllDigits(text.substr(15))) {
    for (size_t at = 15; at < 21; ++at) {
      fraction = 10 * fraction + (at < text.size() ? text[at] - '0' : 0);
    }
    text = text.substr(0, 14);
  }
  if ((text.size() != 12 && text.size() != 14) || !AllDigits(text)) {
    return std::nullopt;
  }
  const auto two = [&](size_t at) { return ValueOfDigits(text.substr(at, 2)); };
  const int year = ValueOfDigits(text.substr(0, 4));
  const absl::CivilSecond civil(year, two(4), two(6), two(8), two(10), two(12));
  // CivilSecond carries a 61st minute or a 31st of April over into the next.
  const bool real = civil.month() == two(4) && civil.day() == two(6) &&
                    civil.hour() == two(8) && civil.minute() == two(10);
  const bool placeholder =
      year <= 1970 || year >= 9000 || text.starts_with("20991231");
  if (!real || placeholder) return std::nullopt;
  const int64_t seconds = offset ? civil - absl::CivilSecond() - *offset
                                 : absl::ToUnixSeconds(zone.At(civil).pre);
  return seconds * 1'000'000 + fraction;
}

std::string FormatTime(int64_t micros) {
  return absl::FormatTime("%Y%m%d%H%M%S+0000", absl::FromUnixMicros(micros),
                          absl::UTCTimeZone());
}

}  // namespace alphapoint::hl7
