#include "trace/table/cell_format.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <utility>

#include "absl/time/civil_time.h"
#include "base/text.h"

namespace alphapoint {
namespace {

using enum CellFormat::Kind;

constexpr int64_t kMillisPerDay = 86'400'000;

void AppendPadded(int64_t value, size_t digits, std::string& out) {
  char buffer[24];
  const size_t size =
      std::to_chars(buffer, std::end(buffer), value).ptr - buffer;
  if (size < digits) out.append(digits - size, '0');
  out.append(buffer, size);
}

void AppendClock(int64_t millis, std::string& out) {
  AppendPadded(millis / 3'600'000, 2, out);
  out += ':';
  AppendPadded(millis / 60'000 % 60, 2, out);
  out += ':';
  AppendPadded(millis / 1000 % 60, 2, out);
  if (millis % 1000 == 0) return;
  out += '.';
  AppendPadded(millis % 1000, 3, out);
}

void AppendDate(int64_t millis, bool with_time, bool from_1904,
                std::string& out) {
  const absl::CivilDay day =
      (from_1904 ? absl::CivilDay(1904, 1, 1) : absl::CivilDay(1899, 12, 30)) +
      millis / kMillisPerDay;
  AppendPadded(day.year(), 4, out);
  out += '-';
  AppendPadded(day.month(), 2, out);
  out += '-';
  AppendPadded(day.day(), 2, out);
  if (!with_time && millis % kMillisPerDay == 0) return;
  out += ' ';
  AppendClock(millis % kMillisPerDay, out);
}

}  // namespace

CellFormat CellFormat::FromCode(std::string_view code) {
  if (!code.empty() && code.size() <= 32 &&
      code.find_first_not_of('0') == std::string_view::npos) {
    return {.digits = code.size()};
  }
  // The letters of the first section, without literal text, colours and such.
  std::string letters;
  for (size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    const char c = code[i];
    if (c == '\\' || c == '_' || c == '*') {
      ++i;
    } else if (c == '"' || c == '[') {
      const size_t end =
          std::min(code.find(c == '"' ? '"' : ']', i + 1), code.size());
      const std::string inside = Lower(code.substr(i + 1, end - i - 1));
      if (c == '[' && !inside.empty() &&
          inside.find_first_not_of("hms") == std::string::npos) {
        return {kElapsed};
      }
      i = end;
    } else if (IsLetter(c)) {
      letters += static_cast<char>(c | 32);
    }
  }
  const auto has = [&](const char* any) {
    return letters.find_first_of(any) != std::string::npos;
  };
  // As in `0.0 mins`, from a writer that does not quote its literal text.
  if (has("cfijkloquvwxz")) return {};
  if (has("yd")) return {has("hs") ? kDateAndTime : kDate};
  return {has("hs") ? kTime : has("m") ? kDate : kNumber};
}

CellFormat CellFormat::BuiltIn(int id) {
  const auto among = [id](int first, int last) {
    return id >= first && id <= last;
  };
  if (id == 22) return {kDateAndTime};
  if (id == 46) return {kElapsed};
  // Those from 27 to 36 and from 50 to 58 are for East Asian locales.
  if (among(18, 21) || among(32, 35) || among(45, 47)) return {kTime};
  if (among(14, 17) || among(27, 36) || among(50, 58)) return {kDate};
  return {};
}

void AppendCellNumber(std::string_view stored, CellFormat format,
                      bool dates_from_1904, std::string& out) {
  double value = 0;
  const char* const end = stored.data() + stored.size();
  const auto parsed = fast_float::from_chars(stored.data(), end, value);
  if (parsed.ec != std::errc() || parsed.ptr != end || !std::isfinite(value)) {
    out += stored;
    return;
  }
  constexpr double kDaysTo10000 = 2'958'466;
  if (format.kind != kNumber && std::abs(value) < kDaysTo10000) {
    const int64_t millis = std::llround(std::abs(value) * kMillisPerDay);
    // A format of hours alone may hide a whole date.
    if (format.kind == kElapsed || (format.kind == kTime && value < 366)) {
      if (value < 0 && millis > 0) out += '-';
      AppendClock(millis, out);
      return;
    }
    if (value >= 0) {
      AppendDate(millis, format.kind != kDate, dates_from_1904, out);
      return;
    }
  }
  // Past 15 digits a spreadsheet has rounded an id, so it stays as it is
  // stored.
  if (value >= 0 && value < 1e15 && value == std::floor(value)) {
    AppendPadded(value, format.digits, out);
    return;
  }
  out += stored;
  // In "1.234" the point could be taken for a thousands separator.
  if (stored.size() > 4 && stored[stored.size() - 4] == '.' &&
      stored.find_first_of("eE") == std::string_view::npos) {
    out += '0';
  }
}

void UnescapeCellText(std::string& text) {
  if (text.find("_x") == std::string::npos) return;
  constexpr size_t kLength = 7;
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    const char* const at = text.data() + i;
    uint32_t code = 0;
    // Only control characters and the underscore itself need an escape.
    if (text.size() - i >= kLength && at[0] == '_' && at[1] == 'x' &&
        at[6] == '_' &&
        std::from_chars(at + 2, at + 6, code, 16).ptr == at + 6 &&
        (code < ' ' || code == '_')) {
      plain += static_cast<char>(code);
      i += kLength - 1;
    } else {
      plain += *at;
    }
  }
  text = std::move(plain);
}

}  // namespace alphapoint
