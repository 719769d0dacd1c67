#include "replay/analysis/words.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/text.h"

namespace alphapoint {

std::string Figure(double value) {
  const double size = std::abs(value);
  if (size >= 999.95) return WithCommas(absl::StrFormat("%.0f", value));
  return absl::StrFormat("%.*f", size > 0 && size < 1 ? 2 : 1, value);
}

std::string Percent(double share) { return Figure(100 * share) + "%"; }

std::string Change(double ratio) {
  if (std::abs(ratio - 1) < 0.00005) ratio = 1;  // Never "-0.00%".
  return absl::StrCat(ratio > 1 ? "+" : "", Percent(ratio - 1));
}

std::string ClassLabel(const std::string& name) {
  return IsDigit(name[0]) ? absl::StrCat("class ", name) : name;
}

std::string NameOrNone(const std::string& name) {
  return name.empty() ? "(none)" : name;
}

std::string Listed(const std::vector<std::string>& items) {
  std::string text;
  for (size_t i = 0; i < items.size(); ++i) {
    if (i > 0) text += i + 1 == items.size() ? " and " : ", ";
    text += items[i];
  }
  return text;
}

}  // namespace alphapoint
