#include "trace/cells/stamp.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/time/civil_time.h"
#include "absl/time/time.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/cells/time_zone.h"
#include "trace/log.h"

namespace alphapoint {
namespace {

constexpr int64_t kSecond = 1'000'000;
constexpr int64_t kHour = 3600 * kSecond;

int FullYear(int two_digits) {
  return two_digits + (two_digits < 69 ? 2000 : 1900);
}

// Serial dates from 1954 to 2119, and Unix times from 2001 to 2033.
std::optional<Stamp> ParseCount(std::string_view text, size_t digits) {
  const std::optional<double> count = ParseFraction(text);
  if (!count || text.ends_with('%')) return std::nullopt;
  if (digits == 5 && *count >= 20'000 && *count < 80'000) {
    constexpr int kEpochSerial = 25'569;
    // Spreadsheets keep milliseconds, if enough decimals are saved.
    const int64_t step = text.size() >= 15 ? 1000 : kSecond;
    const int64_t steps_a_day = kMicrosPerDay / step;
    return Stamp::FromMicros(
        std::llround((*count - kEpochSerial) * steps_a_day) * step,
        Stamp::Form::kSerial);
  }
  const double seconds = digits == 13 ? *count / 1000 : *count;
  if (seconds < 1e9 || seconds >= 2e9) return std::nullopt;
  Stamp stamp =
      Stamp::FromMicros(std::llround(seconds * kSecond), Stamp::Form::kUnix);
  stamp.offset = 0;
  return stamp;
}

// The place from 1 of the name that `word` abbreviates, or 0.
template <size_t N>
int FindWord(const std::string& word, const std::string_view (&names)[N]) {
  for (size_t i = 0; i < N && word.size() >= 3; ++i) {
    if (names[i].starts_with(word)) return i + 1;
  }
  return 0;
}

// Reads numbers and words in turn, in whatever order they come.
class StampParser {
 public:
  explicit StampParser(std::string_view text) : rest_(text) {}

  std::optional<Stamp> Parse() {
    if (StartsLikeIso() && !TakeIso()) return std::nullopt;
    while (!rest_.empty()) {
      const char c = rest_[0];
      const bool good = IsDigit(c)    ? TakeNumber()
                        : IsLetter(c) ? TakeWord()
                                      : TakeMark();
      if (!good) return std::nullopt;
    }
    if (count_ == 0 ? !stamp_.has_time : !PlaceDate()) return std::nullopt;
    return stamp_;
  }

 private:
  // Most logs are in ISO 8601, which is worth a short cut.
  bool StartsLikeIso() const {
    if (rest_.size() < 16 || rest_[4] != '-' || rest_[7] != '-' ||
        (rest_[10] != 'T' && rest_[10] != ' ') || rest_[13] != ':') {
      return false;
    }
    bool digits = rest_.size() == 16 || !IsDigit(rest_[16]);
    for (const size_t at : {0, 1, 2, 3, 5, 6, 8, 9, 11, 12, 14, 15}) {
      digits &= IsDigit(rest_[at]);
    }
    return digits;
  }

  bool TakeIso() {
    for (const size_t digits : {4, 2, 2}) {
      AddPart(digits);
      rest_.remove_prefix(1);
    }
    const int hour = Take(2);
    rest_.remove_prefix(1);
    const int minute = Take(2);
    if (!SetTime(hour, minute, TakeBeforePair(':') ? Take(2) : -1))
      return false;
    if (rest_ == "Z") {
      stamp_.offset = 0;
      rest_ = {};
    }
    return true;
  }

  size_t Digits(size_t from = 0) const {
    size_t end = from;
    while (end < rest_.size() && IsDigit(rest_[end])) ++end;
    return end - from;
  }

  int Take(size_t digits) {
    int value = 0;
    for (size_t i = 0; i < digits; ++i) value = value * 10 + (rest_[i] - '0');
    rest_.remove_prefix(digits);
    return value;
  }

  // Takes `mark` if two digits follow it.
  bool TakeBeforePair(char mark) {
    if (!rest_.starts_with(mark) || Digits(1) != 2) return false;
    rest_.remove_prefix(1);
    return true;
  }

  void AddPart(size_t digits) {
    digits_[count_] = digits;
    stamp_.parts[count_++] = Take(digits);
  }

  bool TakeNumber() {
    const size_t digits = Digits();
    const char next = digits < rest_.size() ? rest_[digits] : 0;
    if (count_ == 0 && (digits == 8 || digits == 12 || digits == 14)) {
      for (const size_t part : {4, 2, 2}) AddPart(part);
      // Twelve digits may be a year of two and a time with seconds, and eight
      // may be a count of minutes, so an unusual year needs more to go on.
      const bool usual = stamp_.parts[0] >= 1900 && stamp_.parts[0] < 2100;
      return (usual || (digits != 12 && stamp_.Day(DateOrder::kYmd))) &&
             (digits == 8 || TakePackedTime(digits - 8));
    }
    if (digits <= 2 && (next == ':' || count_ == 3 || HourAlone(digits))) {
      return TakeClock(digits, next == '.' ? '.' : ':');
    }
    if (count_ == 3)
      return (digits == 4 || digits == 6) && TakePackedTime(digits);
    if (digits == 3 || digits > 4) return false;
    if (count_ == 0) stamp_.dotted = next == '.';
    AddPart(digits);
    return true;
  }

  // As in "8 am".
  bool HourAlone(size_t digits) const {
    const std::string_view after = Trim(rest_.substr(digits));
    return after.size() == 2 && (after[1] | 32) == 'm';
  }

  bool TakePackedTime(size_t digits) {
    const int hour = Take(2);
    const int minute = Take(2);
    return SetTime(hour, minute, digits == 6 ? Take(2) : -1);
  }

  bool TakeClock(size_t digits, char mark) {
    const bool alone = HourAlone(digits);
    const int hour = Take(digits);
    if (!TakeBeforePair(mark)) return alone && SetTime(hour, 0, -1);
    const int minute = Take(2);
    return SetTime(hour, minute, TakeBeforePair(mark) ? Take(2) : -1);
  }

  // `second` is -1 if not written.
  bool SetTime(int hour, int minute, int second) {
    // A date column may carry a midnight of its own before a joined time.
    if (stamp_.of_day != 0 || stamp_.offset || minute > 59 || second > 59) {
      return false;
    }
    stamp_.has_time = true;
    has_half_ = false;
    stamp_.of_day = (hour * 3600 + minute * 60 + std::max(second, 0)) * kSecond;
    if (second >= 0 && Digits(1) > 0 && (rest_[0] == '.' || rest_[0] == ',')) {
      rest_.remove_prefix(1);
      for (int64_t step = kSecond / 10; Digits() > 0; step /= 10) {
        stamp_.of_day += step * Take(1);
      }
    }
    return stamp_.of_day <= kMicrosPerDay;
  }

  bool TakeMark() {
    const char c = rest_[0];
    const bool in_date = count_ == 1 || count_ == 2;
    if ((c == '+' || c == '-') && stamp_.has_time && !in_date)
      return TakeOffset();
    for (const std::string_view space : {"\xC2\xA0", "\xE2\x80\xAF"}) {
      if (!rest_.starts_with(space)) continue;
      rest_.remove_prefix(space.size());
      return true;
    }
    rest_.remove_prefix(1);
    return c == ' ' || c == '\t' || c == ',' ||
           (count_ > 0 &&
            (c == '-' || c == '/' || c == '.' || c == ':' || c == '_'));
  }

  bool TakeOffset() {
    const int sign = rest_[0] == '-' ? -1 : 1;
    rest_.remove_prefix(1);
    const size_t digits = Digits();
    // "GMT+1" has an offset already, of 0.
    if (stamp_.offset.value_or(0) != 0 || digits == 0 || digits == 3 ||
        digits > 4) {
      return false;
    }
    const int hours = Take(std::min<size_t>(digits, 2));
    const int minutes = digits == 4 || TakeBeforePair(':') ? Take(2) : 0;
    stamp_.offset = sign * (hours * 60 + minutes) * kMicrosPerMinute;
    return hours <= 15 && minutes < 60;
  }

  bool TakeWord() {
    const size_t length =
        std::find_if_not(rest_.begin(), rest_.end(), IsLetter) - rest_.begin();
    if (length == 1 && rest_[0] == 'T') {
      rest_.remove_prefix(1);
      return count_ == 3;
    }
    std::string word = Lower(rest_.substr(0, length));
    rest_.remove_prefix(length);
    if ((word == "a" || word == "p") && Lower(rest_.substr(0, 3)) == ".m.") {
      word += 'm';
      rest_.remove_prefix(3);
    }
    if (word == "am" || word == "pm") return SetHalf(word == "pm");
    constexpr std::string_view kMonths[] = {
        "january", "february", "march",     "april",   "may",      "june",
        "july",    "august",   "september", "october", "november", "december"};
    if (const int month = FindWord(word, kMonths)) {
      if (month_place_ >= 0 || count_ > 1) return false;
      month_place_ = count_;
      stamp_.parts[count_++] = month;
      return true;
    }
    constexpr std::string_view kDays[] = {"monday",   "tuesday", "wednesday",
                                          "thursday", "friday",  "saturday",
                                          "sunday"};
    return FindWord(word, kDays) || word == "at" || word == "st" ||
           word == "nd" || word == "rd" || word == "th" || SetZone(word);
  }

  bool SetHalf(bool afternoon) {
    const int64_t hour = stamp_.of_day / kHour;
    if (!stamp_.has_time || has_half_ || hour > 12) return false;
    has_half_ = true;
    stamp_.of_day += (hour % 12 + (afternoon ? 12 : 0) - hour) * kHour;
    return true;
  }

  bool SetZone(const std::string& word) {
    constexpr std::pair<std::string_view, int> kZones[] = {
        {"z", 0},    {"utc", 0},  {"gmt", 0},  {"bst", 1},  {"cet", 1},
        {"cest", 2}, {"est", -5}, {"edt", -4}, {"cst", -6}, {"cdt", -5},
        {"mst", -7}, {"mdt", -6}, {"pst", -8}, {"pdt", -7}};
    for (const auto& [name, hours] : kZones) {
      if (word != name || !stamp_.has_time) continue;
      if (!stamp_.offset) stamp_.offset = hours * kHour;
      return stamp_.offset == hours * kHour;
    }
    return false;
  }

  bool PlaceDate() {
    if (count_ < 3 || digits_[1] > 2) return false;
    stamp_.form = Stamp::Form::kYearFirst;
    if (digits_[0] == 4) return digits_[2] <= 2;
    if (digits_[2] == 1) return false;
    stamp_.short_year = digits_[2] == 2;
    if (month_place_ < 0) {
      stamp_.form = Stamp::Form::kYearLast;
      return true;
    }
    int(&parts)[3] = stamp_.parts;
    const int year = stamp_.short_year ? FullYear(parts[2]) : parts[2];
    parts[2] = parts[1 - month_place_];
    parts[1] = parts[month_place_];
    parts[0] = year;
    return true;
  }

  std::string_view rest_;
  Stamp stamp_;
  int count_ = 0;  // Of the date's parts so far.
  size_t digits_[3] = {};
  int month_place_ = -1;  // Which part was a month's name.
  bool has_half_ = false;
};

// A serial date, joined to a column of times.
std::optional<Stamp> ParseSerialAndTime(std::string_view date,
                                        std::string_view time) {
  std::optional<Stamp> stamp = ParseCount(date, date.size());
  const std::optional<int64_t> of_day = ParseTimeOfDay(time);
  if (!stamp || !of_day) return std::nullopt;
  stamp->of_day = *of_day;
  return stamp;
}

}  // namespace

std::optional<int64_t> ParseTimeOfDay(std::string_view text) {
  text = Trim(text);
  if (text == "0" || text.starts_with("0.") || text.starts_with("0,")) {
    const std::optional<double> share = ParseFraction(text);
    if (share && *share <= 1) return std::llround(*share * 86'400) * kSecond;
  }
  std::optional<Stamp> stamp = StampParser(text).Parse();
  // A spreadsheet gives a time alone the date of its day 0.
  if (stamp && stamp->has_time && !stamp->offset &&
      (stamp->form == Stamp::Form::kTimeOnly || stamp->parts[0] == 1899)) {
    return stamp->of_day;
  }
  return std::nullopt;
}

Stamp Stamp::FromMicros(int64_t micros, Form form) {
  const absl::CivilDay day = kEpoch + DayOf(micros);
  return {.form = form,
          .parts = {static_cast<int>(day.year()), day.month(), day.day()},
          .has_time = true,
          .of_day = micros - DayOf(micros) * kMicrosPerDay};
}

std::optional<int64_t> Stamp::Day(DateOrder order) const {
  int year = parts[0], month = parts[1], day = parts[2];
  if (form == Form::kYearLast) {
    if (order != DateOrder::kYmd) std::swap(year, day);
    if (order == DateOrder::kMdy) std::swap(month, day);
    if (short_year) year = FullYear(year);
  }
  const absl::CivilDay date(year, month, day);
  if (date.month() != month || date.day() != day) return std::nullopt;
  return date - kEpoch;
}

std::optional<Stamp> ParseStamp(std::string_view text) {
  text = Trim(text);
  const size_t digits =
      std::find_if_not(text.begin(), text.end(), IsDigit) - text.begin();
  if (digits == 5 && text.size() > 6 && text[5] == ' ') {
    return ParseSerialAndTime(text.substr(0, 5), text.substr(6));
  }
  if (digits == 5 || digits == 10 || digits == 13)
    return ParseCount(text, digits);
  return StampParser(text).Parse();
}

}  // namespace alphapoint
