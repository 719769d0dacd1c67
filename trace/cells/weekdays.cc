#include "trace/cells/weekdays.h"

#include <optional>
#include <string>

#include "absl/strings/str_replace.h"
#include "base/text.h"

namespace alphapoint {
namespace {

// From 0 for Monday.
std::optional<int> ParseWeekday(std::string_view text) {
  constexpr std::string_view kDays[] = {"mondays",   "tuesdays", "wednesdays",
                                        "thursdays", "fridays",  "saturdays",
                                        "sundays"};
  const std::string key = NameKey(text);
  for (int day = 0; day < 7 && key.size() >= 2; ++day) {
    if (kDays[day].starts_with(key)) return day;
  }
  return std::nullopt;
}

}  // namespace

int ParseWeekdays(std::string_view text) {
  const std::string key = NameKey(text);
  if (key == "daily" || key == "everyday" || key == "all") return 0b1111111;
  if (key == "weekdays" || key == "weekday") return 0b0011111;
  if (key == "weekends" || key == "weekend") return 0b1100000;
  std::string list = absl::StrReplaceAll(Lower(text), {{" - ", "-"},
                                                       {" to ", "-"},
                                                       {"\xE2\x80\x93", "-"},
                                                       {" ", ","},
                                                       {";", ","},
                                                       {"/", ","},
                                                       {"+", ","},
                                                       {"&", ","}});
  int days = 0;
  for (const std::string& part : SplitList(list, ',')) {
    const size_t dash = part.find('-');
    const std::optional<int> first = ParseWeekday(part.substr(0, dash));
    const std::optional<int> last = ParseWeekday(part.substr(dash + 1));
    if (!first || !last) return 0;
    for (int i = 0; i <= (*last - *first + 7) % 7; ++i)
      days |= 1 << (*first + i) % 7;
  }
  return days;
}

}  // namespace alphapoint
