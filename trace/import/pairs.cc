#include "trace/import/pairs.h"

#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/cells/value_columns.h"

namespace alphapoint {
namespace {

std::string Tight(std::string_view text) {
  return absl::StrReplaceAll(std::string(Trim(text)), {{", ", ","}});
}

}  // namespace

absl::StatusOr<std::vector<Pair>> ParsePairs(const std::string& flag,
                                             const std::string& usage) {
  std::vector<Pair> pairs;
  for (const std::string& part : SplitList(flag, ',')) {
    const size_t equals = part.find('=');
    if (equals != std::string::npos) {
      const std::string_view text = part;
      pairs.push_back({std::string(Trim(text.substr(0, equals))),
                       std::string(Trim(text.substr(equals + 1)))});
    } else if (pairs.empty()) {
      return UsageError(usage + ", not " + Quoted(part));
    } else {
      absl::StrAppend(&pairs.back().value, ", ", part);
    }
  }
  return pairs;
}

std::vector<std::string> SplitChoices(const std::string& value) {
  std::vector<std::string> choices = absl::StrSplit(value, '|');
  for (std::string& choice : choices) choice = Tight(choice);
  return choices;
}

bool IsChoice(std::string_view cell, const std::string& choice) {
  if (choice.empty()) return IsMissing(cell);
  cell = Unguard(Trim(cell));
  if (cell.size() > choice.size() && choice.find(',') != std::string::npos) {
    return SameValue(choice, Tight(cell));
  }
  // An id keeps its leading zeros, so 0071 is not 71.
  const auto padded = [](std::string_view text) {
    return text.size() > 1 && text[0] == '0' && IsDigit(text[1]);
  };
  return padded(cell) || padded(choice) ? Lower(cell) == Lower(choice)
                                        : SameValue(choice, cell);
}

}  // namespace alphapoint
