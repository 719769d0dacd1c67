#include "trace/cells/class_columns.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "base/suggest.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/cells/value_columns.h"
#include "trace/log.h"

namespace alphapoint {
namespace {

// A class, or nothing, for each distinct value of a column.
using Meanings = std::vector<std::optional<uint8_t>>;

std::vector<uint8_t> Spread(Table& table, const Cells& cells,
                            const NameColumn& values, const Meanings& meanings,
                            const std::string& unknown) {
  std::vector<uint8_t> classes(table.size());
  for (size_t row = 0; row < table.size(); ++row) {
    const std::optional<uint8_t> meaning = meanings[values.index[row]];
    classes[row] = meaning.value_or(kNoClass);
    if (!meaning) table.Reject(row, &cells, unknown, Table::Remedy::kNamed);
  }
  return classes;
}

// The items, in lower case, of "A|B", "A, B and C" or "['A', 'B']".
std::vector<std::string> ListedItems(const std::string& value) {
  if (ParseFraction(value) || IsMissing(value)) return {};
  std::string text = absl::StrReplaceAll(Lower(value), {{" and ", "|"},
                                                        {",", "|"},
                                                        {";", "|"},
                                                        {"/", "|"},
                                                        {"\\", "|"},
                                                        {"^", "|"},
                                                        {"~", "|"},
                                                        {"+", "|"},
                                                        {"&", "|"},
                                                        {"\t", "|"},
                                                        {"\r", "|"},
                                                        {"\n", "|"}});
  std::vector<std::string> items = SplitList(text, '|');
  for (std::string& item : items) {
    item.erase(0, item.find_first_not_of("[{'\" "));
    item.erase(item.find_last_not_of("]}'\" .") + 1);
  }
  return items;
}

bool IsNegated(const std::string& item) {
  return std::ranges::any_of(
      std::initializer_list<const char*>{"no ", "not ", "non", "without ",
                                         "negative", "neg ", "kein"},
      [&](const char* word) { return item.starts_with(word); });
}

// The commonest values that have the class `meaning`, with their counts.
std::string ListValues(const NameColumn& values, const Meanings& meanings,
                       std::optional<uint8_t> meaning) {
  constexpr size_t kShown = 12;
  std::vector<int64_t> counts(values.names.size());
  for (const uint32_t place : values.index) ++counts[place];
  std::vector<std::pair<int64_t, std::string_view>> ranked;
  for (size_t i = 0; i < counts.size(); ++i) {
    if (meanings[i] == meaning)
      ranked.emplace_back(-counts[i], values.names[i]);
  }
  std::sort(ranked.begin(), ranked.end());
  std::vector<std::string> parts;
  for (size_t i = 0; i < std::min(ranked.size(), kShown); ++i) {
    parts.push_back(
        absl::StrCat(Quoted(ranked[i].second), " (", -ranked[i].first, ")"));
  }
  if (ranked.size() > kShown) {
    parts.push_back(absl::StrCat("and ", ranked.size() - kShown, " more"));
  }
  return parts.empty() ? "nothing" : absl::StrJoin(parts, ", ");
}

// A short word turns up by chance inside longer ones, so it must stand alone.
bool Mentions(const std::string& item, const std::string& word) {
  if (word.size() > 3) return item.find(word) != std::string::npos;
  return word.size() > 1 && IsLetter(word[0]) &&
         (" " + item + " ").find(" " + word + " ") != std::string::npos;
}

// Judges a column's values by a list of those that mean yes.
class YesList {
 public:
  YesList(const std::string& yes_values, bool cells_list)
      : yes_(SplitList(yes_values, ',')),
        seen_(yes_.size()),
        cells_list_(cells_list) {}

  // Sets `doubtful` where a person might judge otherwise.
  uint8_t Judge(const std::string& value, bool& doubtful) {
    if (Matches(value)) return 0;
    // In a column of findings, "none" is an answer.
    if (IsMissing(value) && Lower(value) != "none") return kNoClass;
    if (!cells_list_) return 1;
    bool yes = false, after_no = false, nearly = false;
    for (const std::string& item : ListedItems(value)) {
      if (Matches(item)) {
        yes = true;
        // In "No effusion, pneumothorax" the no may cover both.
        doubtful |= after_no && value.find_first_of("|;") == std::string::npos;
      } else if (IsNegated(item)) {
        after_no = true;
      } else {
        nearly |= std::ranges::any_of(yes_, [&](const std::string& word) {
          return Mentions(item, Lower(word));
        });
      }
    }
    doubtful |= nearly && !yes;
    return yes ? 0 : 1;
  }

  std::vector<std::string> Unseen() const {
    std::vector<std::string> unseen;
    for (size_t i = 0; i < yes_.size(); ++i) {
      if (!seen_[i]) unseen.push_back(yes_[i]);
    }
    return unseen;
  }

 private:
  bool Matches(const std::string& text) {
    bool any = false;
    for (size_t i = 0; i < yes_.size(); ++i) {
      if (SameValue(yes_[i], text)) any = seen_[i] = true;
    }
    return any;
  }

  std::vector<std::string> yes_;
  std::vector<bool> seen_;
  bool cells_list_;
};

Meanings ListedYesNo(Table& table, const Cells& cells, const NameColumn& values,
                     const std::string& role, const std::string& yes_values) {
  YesList list(yes_values, /*cells_list=*/role != "stat");
  Meanings meanings, doubts;
  for (const std::string& value : values.names) {
    bool doubtful = false;
    meanings.emplace_back(list.Judge(value, doubtful));
    doubts.push_back(doubtful ? meanings.back() : std::nullopt);
  }
  const std::string column = "column " + Quoted(cells.name);
  const std::string flag = "--" + role + "_values";
  for (const std::string& yes : list.Unseen()) {
    const std::string nearest = NearestName(yes, values.names);
    table.warnings.push_back(absl::StrCat(
        flag, " has ", Quoted(yes), ", which ", column, " never holds",
        nearest.empty() ? "" : "; did you mean " + Quoted(nearest) + "?"));
  }
  const std::string no = role == "urgent" ? "routine" : "not " + role;
  if (std::ranges::count(doubts, 0) > 0) {
    table.warnings.push_back(absl::StrCat(
        "in ", column, ", a listed finding follows a \"no\" that may cover it ",
        "too, and was taken as ", role, ": ", ListValues(values, doubts, 0)));
  }
  if (std::ranges::count(doubts, 1) > 0) {
    table.warnings.push_back(
        absl::StrCat("in ", column, ", values that only contain one of ", flag,
                     " were taken as ", no, ": ", ListValues(values, doubts, 1),
                     "; add those that are ", role));
  }
  table.notes.push_back(absl::StrCat("in ", column, ", ", role, ": ",
                                     ListValues(values, meanings, 0), "; ", no,
                                     ": ", ListValues(values, meanings, 1)));
  return meanings;
}

std::optional<uint8_t> ClassNamed(const std::string& value,
                                  const std::vector<std::string>& names) {
  auto name = std::ranges::find(names, value);
  if (name == names.end()) {
    name = std::ranges::find_if(
        names, [&](const std::string& n) { return SameValue(n, value); });
  }
  if (name == names.end()) return std::nullopt;
  return name - names.begin();
}

std::optional<uint8_t> ClassOf(const std::string& value,
                               const std::vector<std::string>& names) {
  if (const auto named = ClassNamed(value, names)) return named;
  if (IsMissing(value) || SaysUnknown(value)) return kNoClass;
  std::optional<uint8_t> most_urgent;
  for (const std::string& item : ListedItems(value)) {
    const std::optional<uint8_t> named = ClassNamed(item, names);
    if (!named) return std::nullopt;
    most_urgent = std::min(most_urgent.value_or(kNoClass), *named);
  }
  return most_urgent;
}

}  // namespace

bool SaysUnknown(std::string_view cell) {
  const std::string word = Lower(Trim(cell));
  return word == kUnknownCell || word == "unknown";
}

std::optional<uint8_t> UsualYesNo(const std::string& value,
                                  const std::string& role) {
  constexpr std::string_view kWords[][2] = {
      {"yes", "no"},    {"y", "n"},     {"true", "false"},
      {"t", "f"},       {"ja", "nein"}, {"positive", "negative"},
      {"pos", "neg"},   {"oui", "non"}, {"wahr", "falsch"},
      {"vrai", "faux"}, {"sí", "no"},   {"verdadero", "falso"}};
  const std::string word = Lower(value);
  for (const auto& pair : kWords) {
    if (word == pair[0] || word == pair[1]) return word == pair[1];
  }
  if (word == role) return 0;
  if (word == "routine" || word == "un" + role) return 1;
  const double number = ParseFraction(value).value_or(-1);
  if (number == 0 || number == 1) return number == 0;
  return IsMissing(value) || SaysUnknown(value) ? std::optional(kNoClass)
                                                : std::nullopt;
}

std::vector<uint8_t> ReadYesNo(Table& table, const Cells* cells,
                               const std::string& role,
                               const std::string& yes_values) {
  if (cells == nullptr) return {};
  const NameColumn values = Distinct(table, *cells);
  Meanings meanings;
  if (yes_values.empty()) {
    for (const std::string& value : values.names) {
      meanings.push_back(UsualYesNo(value, role));
    }
  } else {
    meanings = ListedYesNo(table, *cells, values, role, yes_values);
  }
  return Spread(table, *cells, values, meanings,
                "is not yes or no; list the values that mean yes in --" + role +
                    "_values=A,B (the column holds " +
                    ListValues(values, meanings, std::nullopt) + ")");
}

std::vector<uint8_t> ReadClasses(Table& table, const Cells* cells,
                                 const std::vector<std::string>& names) {
  if (cells == nullptr) return {};
  const NameColumn values = Distinct(table, *cells);
  Meanings meanings;
  for (const std::string& value : values.names) {
    meanings.push_back(ClassOf(value, names));
  }
  return Spread(table, *cells, values, meanings,
                "is none of the classes (" + absl::StrJoin(names, ", ") +
                    "); name them all, most urgent first, in "
                    "--classes=NAME:WEIGHT,...");
}

}  // namespace alphapoint
