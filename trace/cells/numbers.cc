#include "trace/cells/numbers.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <cmath>
#include <string>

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

}  // namespace

bool IsMissing(std::string_view text) {
  if (!text.empty() && IsDigit(text[0])) return false;
  constexpr std::string_view kSpellings[] = {
      "",        "na",           "n/a",         "n.a.", "#n/a",
      "#na",     "<na>",         "nan",         "nat",  "null",
      "nil",     "(null)",       "<null>",      "none", "\\n",
      "-",       "--",           ".",           "?",    "missing",
      "(blank)", "\xE2\x80\x93", "\xE2\x80\x94"};
  text = Trim(text);
  return text.size() < 8 && std::ranges::count(kSpellings, Lower(text)) > 0;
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
    count = ParseClockDuration(Trim(text));
    unit = 1'000'000;
  }
  if (!count || std::abs(*count) * unit > kMaxLogTime) return std::nullopt;
  if (std::abs(*count) * unit < 0x1p50) return std::llround(*count * unit);

  // Past 35 years, one double cannot hold the microseconds too.
  const size_t point = text.find(mark);
  const bool plain = point != kNone && text.find_first_of("eE:") == kNone;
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
