#include "trace/cells/numbers.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "base/text.h"
#include "trace/log.h"

namespace alphapoint {
namespace {

constexpr size_t kNone = std::string_view::npos;

std::optional<double> ParsePlain(std::string_view text, char mark) {
  double value = 0;
  const char* const end = text.data() + text.size();
  const auto result = fast_float::from_chars_advanced(
      text.data(), end, value,
      fast_float::parse_options(fast_float::chars_format::general, mark));
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value)) {
    return std::nullopt;
  }
  return value;
}

// The bytes of the thousands separator that starts `text`, or 0.
size_t GroupingLength(std::string_view text, char mark) {
  for (const std::string_view grouping :
       {mark == '.' ? "," : ".", " ", "'", "\xC2\xA0", "\xE2\x80\xAF",
        "\xE2\x80\x99"}) {
    if (text.starts_with(grouping)) return grouping.size();
  }
  return 0;
}

size_t CountDigits(std::string_view text) {
  return std::find_if_not(text.begin(), text.end(), IsDigit) - text.begin();
}

std::optional<double> ParseClockDuration(std::string_view text) {
  const size_t hours = CountDigits(text);
  const std::string_view rest = text.substr(hours);
  if (hours == 0 || rest.size() < 6 || rest[0] != ':' || rest[3] != ':' ||
      CountDigits(rest.substr(1)) != 2 || CountDigits(rest.substr(4)) != 2) {
    return std::nullopt;
  }
  const auto h = ParsePlain(text.substr(0, hours), '.');
  const auto m = ParsePlain(rest.substr(1, 2), '.');
  const auto s =
      ParsePlain(rest.substr(4), rest.find(',') == kNone ? '.' : ',');
  if (!h || !m || !s || *m >= 60 || *s >= 60) return std::nullopt;
  return *h * 3600 + *m * 60 + *s;
}

// "10:30.5" is minutes and seconds, as a spreadsheet's mm:ss.0 writes them.
std::optional<double> ParseMinutesAndSeconds(std::string_view text) {
  if (text.size() < 7 || text.find_first_of(".,") != 5) return std::nullopt;
  return ParseClockDuration("0:" + std::string(text));
}

// A duration that a spreadsheet shows as a time on its day 0: "12:10:00 AM" or
// "1899-12-30 00:10:00". `text` is in lower case.
std::optional<double> ParseTimeOnDayZero(std::string_view text) {
  bool dated = false;
  for (const std::string_view day :
       {"1899-12-30", "1899-12-31", "1900-01-00", "12/30/1899", "30/12/1899",
        "30.12.1899", "1/0/1900", "00/01/1900", "00.01.1900"}) {
    if (!text.starts_with(day) || text.size() == day.size()) continue;
    text.remove_prefix(day.size() + 1);
    dated = true;
  }
  const bool morning = text.ends_with(" am");
  if (morning) text.remove_suffix(3);
  if (!dated && !morning) return std::nullopt;
  std::optional<double> seconds = ParseClockDuration(text);
  if (!seconds) seconds = ParseClockDuration(std::string(text) + ":00");
  if (seconds && morning) return std::fmod(*seconds, 12 * 3600);
  return seconds;
}

std::optional<double> SecondsIn(std::string_view unit) {
  constexpr std::pair<std::string_view, double> kUnits[] = {
      {" d day days ", 86'400},
      {" h hr hrs hour hours ", 3600},
      {" m min mins minute minutes ", 60},
      {" s sec secs second seconds ", 1}};
  for (const auto& [names, seconds] : kUnits) {
    if (names.find(" " + std::string(unit) + " ") != kNone) return seconds;
  }
  return std::nullopt;
}

// Numbers with units, which a clock may follow: "1h 5m", "1 day, 0:10:00", and
// "-1 days +23:50:00" as pandas writes ten minutes too few.
std::optional<double> ParseWithUnits(std::string_view text) {
  double total = 0;
  for (bool first = true;; first = false) {
    if (const auto clock = ParseClockDuration(text)) return total + *clock;
    const size_t sign = first && text.starts_with('-');
    const size_t length =
        std::min(text.find_first_not_of("0123456789.", sign), text.size());
    const std::optional<double> count = ParsePlain(text.substr(0, length), '.');
    text = Trim(text.substr(length));
    const size_t letters =
        std::find_if_not(text.begin(), text.end(), IsLetter) - text.begin();
    const std::optional<double> unit = SecondsIn(text.substr(0, letters));
    if (!count || !unit) return std::nullopt;
    total += *count * *unit;
    text.remove_prefix(
        std::min(text.find_first_not_of(" ,+", letters), text.size()));
    if (text.empty()) return total;
  }
}

// ISO 8601, as in "P0DT0H10M0S". Before the T, an M would be months.
std::optional<double> ParseIsoDuration(std::string text) {
  const size_t time = text.find('t');
  if (time == kNone || text.find('m') < time) return std::nullopt;
  return ParseWithUnits(text.erase(time, 1).erase(0, 1));
}

// Seconds, from any spelling of a duration but a bare number.
std::optional<double> ParseSpelledDuration(std::string_view text) {
  if (const auto seconds = ParseClockDuration(text)) return seconds;
  if (text.empty() || text.size() > 60) return std::nullopt;
  if (text[0] == '-') {
    if (const auto seconds = ParseClockDuration(text.substr(1)))
      return -*seconds;
  }
  if (const auto seconds = ParseMinutesAndSeconds(text)) return seconds;
  const std::string lower = Lower(text);
  if (lower[0] == 'p') return ParseIsoDuration(lower);
  if (const auto seconds = ParseTimeOnDayZero(lower)) return seconds;
  return ParseWithUnits(lower);
}

}  // namespace

bool SameValue(std::string_view a, std::string_view b) {
  if (a.size() == b.size() && Lower(a) == Lower(b)) return true;
  const std::optional<double> number = ParseFraction(a);
  return number && number == ParseFraction(b);
}

bool IsMissing(std::string_view text) {
  if (!text.empty() && IsDigit(text[0])) return false;
  constexpr std::string_view kSpellings[] = {"",
                                             "na",
                                             "n/a",
                                             "n.a.",
                                             "#n/a",
                                             "#na",
                                             "<na>",
                                             "nan",
                                             "nat",
                                             "null",
                                             "nil",
                                             "(null)",
                                             "<null>",
                                             "none",
                                             "\\n",
                                             "-",
                                             "--",
                                             ".",
                                             "?",
                                             "missing",
                                             "(blank)",
                                             "\xE2\x80\x93",
                                             "\xE2\x80\x94",
                                             kUnknownCell};
  text = Trim(text);
  return text.size() < 10 && std::ranges::count(kSpellings, Lower(text)) > 0;
}

std::optional<double> ParseNumber(std::string_view text, char mark) {
  if (const auto value = ParsePlain(text, mark)) return value;
  text = Trim(text);
  std::string plain;
  for (const std::string_view sign : {"+", "-", "\xE2\x88\x92"}) {
    if (!text.starts_with(sign)) continue;
    if (sign != "+") plain = "-";
    text.remove_prefix(sign.size());
    break;
  }
  if (text.starts_with('-')) return std::nullopt;
  size_t digits = CountDigits(text);
  const bool may_group = digits >= 1 && digits <= 3 && text[0] != '0';
  while (may_group) {
    const size_t length = GroupingLength(text.substr(digits), mark);
    if (length == 0 || CountDigits(text.substr(digits + length)) != 3) break;
    plain += text.substr(0, digits);
    text.remove_prefix(digits + length);
    digits = 3;
  }
  return ParsePlain(plain.append(text), mark);
}

MarkShown FindMark(std::string_view text) {
  size_t after = text.size();
  while (after > 0 && text[after - 1] != '.' && text[after - 1] != ',') --after;
  if (after == 0) return {};
  const char mark = text[after - 1];
  const std::string_view tail = Trim(text.substr(after));
  if (tail.size() != 3 || CountDigits(tail) != 3) return {mark, true};
  std::string_view whole = Trim(text.substr(0, after - 1));
  if (whole.find(mark) != kNone) return {mark == '.' ? ',' : '.', true};
  if (whole.starts_with('-') || whole.starts_with('+')) whole.remove_prefix(1);
  return {mark, whole.empty() || whole.size() > 3 || whole[0] == '0'};
}

std::optional<double> ParseFraction(std::string_view text) {
  if (const auto value = ParsePlain(text, '.')) return value;
  text = Trim(text);
  const char mark = text.find(',') == kNone ? '.' : ',';
  if (!text.ends_with('%')) return ParseNumber(text, mark);
  text.remove_suffix(text.ends_with("\xE2\x80\xAF%") ? 4 : 1);
  // Dividing would round twice, and 7% would differ from 0.07.
  return ParseNumber(std::string(Trim(text)) + "e-2", mark);
}

std::optional<int64_t> ParseDuration(std::string_view text, int64_t unit,
                                     char mark) {
  std::optional<double> count = ParseNumber(text, mark);
  if (!count) {
    count = ParseSpelledDuration(Trim(text));
    unit = 1'000'000;
  }
  if (!count || std::abs(*count) * unit > kMaxLogTime) return std::nullopt;
  if (std::abs(*count) * unit < 0x1p50) return std::llround(*count * unit);

  // Past 35 years, one double cannot hold the microseconds too.
  const size_t point = text.find(mark);
  const bool plain = point != kNone && text.find(':') == kNone &&
                     std::ranges::none_of(text, IsLetter);
  const double whole = std::trunc(
      plain ? ParseNumber(text.substr(0, point), mark).value_or(*count)
            : *count);
  const double fraction =
      plain ? std::copysign(ParseNumber(text.substr(point), mark).value_or(0),
                            whole)
            : *count - whole;
  return static_cast<int64_t>(whole) * unit + std::llround(fraction * unit);
}

}  // namespace alphapoint
