#include "trace/cells/value_columns.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/suggest.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/columns.h"
#include "trace/table/csv_writer.h"

namespace alphapoint {
namespace {

constexpr char kMissing[] = "is missing, and every row needs a value here";

// Which decimal marks some cells show. Index 0 is the point, 1 the comma.
struct MarkSurvey {
  bool sure[2] = {};
  bool unsure[2] = {};
  bool whole_numbers = false;

  void Add(const CellText& text) {
    for (size_t row = 0; row < text.size(); ++row) {
      const std::string_view cell = text[row];
      if (cell.empty() || !IsDigit(cell.back())) continue;
      const MarkShown shown = FindMark(cell);
      if (shown.mark == 0) {
        whole_numbers = true;
      } else {
        (shown.sure ? sure : unsure)[shown.mark == ','] = true;
      }
    }
  }
  char Only() const { return sure[0] == sure[1] ? 0 : sure[0] ? '.' : ','; }
};

// The column's decimal mark, or 0 if each cell must show its own.
char DecideMark(Table& table, const Cells& cells) {
  // The usual file is settled by its first cells.
  const bool commas = cells.text.bytes().find(',') != std::string_view::npos;
  for (size_t row = 0; !commas && row < table.size(); ++row) {
    const MarkShown shown = FindMark(cells.text[row]);
    if (shown.mark == '.' && shown.sure && ParseNumber(cells.text[row], '.'))
      return '.';
  }
  MarkSurvey own;
  own.Add(cells.text);
  if (own.sure[0] || own.sure[1]) return own.Only();
  if (!own.unsure[0] && !own.unsure[1]) return '.';

  MarkSurvey others;
  for (const auto& [role, other] : table.columns) {
    if ((role.starts_with("score") && role != "scored_at") ||
        role.ends_with("minutes")) {
      others.Add(other.text);
    }
  }
  if (others.Only() != 0) return others.Only();
  // Only a file with semicolons is likely to group thousands with points.
  if (!own.unsure[1] && (table.separator != ';' || !own.whole_numbers))
    return '.';
  if (!own.unsure[0] && table.separator != ',' && !own.whole_numbers)
    return ',';
  return 0;
}

std::string_view Unguard(std::string_view text) {
  if (text.starts_with('\'') && NeedsApostrophe(text)) return text.substr(1);
  // How exports stop a spreadsheet from dropping leading zeros.
  if (text.size() >= 3 && text.starts_with("=\"") && text.ends_with('"')) {
    return text.substr(2, text.size() - 3);
  }
  return text;
}

// "Stat" equals "STAT", and "1.0" equals "1".
bool SameValue(std::string_view a, std::string_view b) {
  if (Lower(a) == Lower(b)) return true;
  const std::optional<double> number = ParseFraction(a);
  return number && number == ParseFraction(b);
}

// A column's distinct values, so that each is judged once.
NameColumn Distinct(const Table& table, const Cells& cells) {
  NameColumn values;
  NameIndex index(values.names);
  ReserveColumn(values.index, table.size());
  // Most such columns have one character a cell, which needs no hashing.
  std::vector<std::optional<uint32_t>> by_character(256);
  for (size_t row = 0; row < table.size(); ++row) {
    const std::string_view cell = cells.text[row];
    if (cell.size() != 1) {
      values.index.push_back(index.Place(Unguard(Trim(cell))));
      continue;
    }
    std::optional<uint32_t>& place =
        by_character[static_cast<uint8_t>(cell[0])];
    if (!place) place = index.Place(Trim(cell));
    values.index.push_back(*place);
  }
  return values;
}

// `meanings` has a class, or nothing, for each distinct value.
std::vector<uint8_t> Spread(Table& table, const Cells& cells,
                            const NameColumn& values,
                            const std::vector<std::optional<uint8_t>>& meanings,
                            bool optional, const std::string& unknown) {
  std::vector<uint8_t> classes(table.size());
  for (size_t row = 0; row < table.size(); ++row) {
    const std::optional<uint8_t> meaning = meanings[values.index[row]];
    classes[row] = meaning.value_or(kNoClass);
    if (!meaning) table.Reject(row, &cells, unknown);
    if (meaning == kNoClass && !optional) table.Reject(row, &cells, kMissing);
  }
  return classes;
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
  return IsMissing(value) ? std::optional(kNoClass) : std::nullopt;
}

// The commonest values that have the class `meaning`, with their counts.
std::string ListValues(const NameColumn& values,
                       const std::vector<std::optional<uint8_t>>& meanings,
                       uint8_t meaning) {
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

std::vector<std::optional<uint8_t>> ListedYesNo(Table& table,
                                                const Cells& cells,
                                                const NameColumn& values,
                                                const YesNoRules& rules) {
  std::vector<std::optional<uint8_t>> meanings;
  for (const std::string& value : values.names) {
    // In a column of findings, "none" is an answer.
    meanings.emplace_back(IsMissing(value) && Lower(value) != "none" ? kNoClass
                                                                     : 1);
  }
  for (const std::string& yes : SplitList(rules.yes_values, ',')) {
    bool seen = false;
    for (size_t i = 0; i < meanings.size(); ++i) {
      if (!SameValue(yes, values.names[i])) continue;
      meanings[i] = 0;
      seen = true;
    }
    if (seen) continue;
    const std::string nearest = NearestName(yes, values.names);
    table.warnings.push_back(absl::StrCat(
        "--", rules.role, "_values has ", Quoted(yes), ", which column ",
        Quoted(cells.name), " never holds",
        nearest.empty() ? "" : "; did you mean " + Quoted(nearest) + "?"));
  }
  table.notes.push_back(
      absl::StrCat("in column ", Quoted(cells.name), ", ", rules.role, ": ",
                   ListValues(values, meanings, 0), "; ",
                   rules.role == "urgent" ? "routine" : "not " + rules.role,
                   ": ", ListValues(values, meanings, 1)));
  return meanings;
}

}  // namespace

std::vector<double> ReadChances(Table& table, const Cells* cells) {
  std::vector<double> chances;
  if (cells == nullptr) return chances;
  ReserveColumn(chances, table.size());
  for (size_t row = 0; row < table.size(); ++row) {
    const std::optional<double> chance = ParseFraction(cells->text[row]);
    chances.push_back(chance.value_or(kNoNumber));
    if (!chance) {
      if (!IsMissing(cells->text[row]))
        table.Reject(row, cells, "is not a number");
    } else if (*chance < 0 || *chance > 1) {
      table.Reject(row, cells,
                   "is outside 0 to 1 (a percentage needs its % sign)");
    }
  }
  return chances;
}

std::vector<int64_t> ReadAmounts(Table& table, const Cells* cells,
                                 const AmountRules& rules) {
  std::vector<int64_t> amounts;
  if (cells == nullptr) return amounts;
  const char mark = rules.decimal_mark.empty() ? DecideMark(table, *cells)
                                               : rules.decimal_mark[0];
  ReserveColumn(amounts, table.size());
  for (size_t row = 0; row < table.size(); ++row) {
    const std::string_view cell = cells->text[row];
    const MarkShown shown = mark ? MarkShown{mark, true} : FindMark(cell);
    const std::optional<int64_t> amount =
        ParseDuration(cell, rules.unit, shown.mark ? shown.mark : '.');
    amounts.push_back(amount.value_or(kNoTime));
    if (!amount && IsMissing(cell)) {
      if (!rules.optional) table.Reject(row, cells, kMissing);
    } else if (!amount) {
      table.Reject(row, cells,
                   "is not a number or H:MM:SS, of under 9,000 years");
    } else if (shown.mark && !shown.sure) {
      table.Reject(row, cells,
                   "may have a decimal mark or a thousands separator; give "
                   "--decimal_mark=. or --decimal_mark=,");
    } else if (*amount < 0 && !rules.may_be_negative) {
      table.Reject(row, cells, "is negative: the read ends before it starts");
    }
  }
  return amounts;
}

std::vector<uint8_t> ReadYesNo(Table& table, const Cells* cells,
                               const YesNoRules& rules) {
  if (cells == nullptr) return {};
  const NameColumn values = Distinct(table, *cells);
  std::vector<std::optional<uint8_t>> meanings;
  if (rules.yes_values.empty()) {
    for (const std::string& value : values.names) {
      meanings.push_back(UsualYesNo(value, rules.role));
    }
  } else {
    meanings = ListedYesNo(table, *cells, values, rules);
  }
  return Spread(table, *cells, values, meanings, rules.optional,
                "is not yes or no; list the values that mean yes in --" +
                    rules.role + "_values=A,B");
}

std::vector<uint8_t> ReadClasses(Table& table, const Cells* cells,
                                 const std::vector<std::string>& names,
                                 bool optional) {
  if (cells == nullptr) return {};
  const NameColumn values = Distinct(table, *cells);
  std::vector<std::optional<uint8_t>> meanings;
  for (const std::string& value : values.names) {
    auto name = std::find(names.begin(), names.end(), value);
    if (name == names.end()) {
      name = std::find_if(
          names.begin(), names.end(),
          [&](const std::string& n) { return SameValue(n, value); });
    }
    std::optional<uint8_t>& meaning = meanings.emplace_back();
    if (IsMissing(value)) meaning = kNoClass;
    if (name != names.end()) meaning = name - names.begin();
  }
  return Spread(table, *cells, values, meanings, optional,
                "is none of the classes (" + absl::StrJoin(names, ", ") +
                    "); name them all, most urgent first, in "
                    "--classes=NAME:WEIGHT,...");
}

TextColumn TakeTexts(Table& table, Cells* cells) {
  if (cells == nullptr) return {};
  const CellText& text = cells->text;
  const bool ascii = IsAscii(text.bytes());
  bool guarded = false;
  for (size_t row = 0; row < table.size(); ++row) {
    guarded |= Unguard(text[row]).size() != text[row].size();
    if (!ascii && !IsUtf8(text[row])) {
      table.Reject(row, cells, kNotText);
    }
  }
  if (!guarded) return cells->text.Release();
  TextColumn plain;
  for (size_t row = 0; row < table.size(); ++row) {
    plain.push_back(Unguard(text[row]));
  }
  return plain;
}

NameColumn TakeNames(Table& table, Cells* cells) {
  const TextColumn text = TakeTexts(table, cells);
  NameColumn column;
  NameIndex names(column.names);
  column.index.reserve(text.ends.size());
  for (size_t row = 0; row < text.ends.size(); ++row) {
    column.index.push_back(names.Place(text[row]));
  }
  return column;
}

}  // namespace alphapoint
