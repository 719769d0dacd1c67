#include "trace/cells/value_columns.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/input_file.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/columns.h"
#include "trace/table/csv_writer.h"

namespace alphapoint {
namespace {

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
  const char separator = table.FileOf(0).separator;
  if (!own.unsure[1] && (separator != ';' || !own.whole_numbers)) return '.';
  if (!own.unsure[0] && separator != ',' && !own.whole_numbers) return ',';
  return 0;
}

// Says why scores are out of range, and how to read them if most of the column
// shows a scale.
void RejectOutOfRange(Table& table, const Cells& cells, const ScoreRules& rules,
                      const std::vector<double>& chances) {
  size_t numbers = 0, over = 0;
  double highest = 0;
  for (const double chance : chances) {
    numbers += !std::isnan(chance);
    over += chance > 1;
    highest = std::fmax(highest, chance);
  }
  const bool on_a_scale = 20 * over >= numbers && (over > 1 || numbers <= 2);
  const std::string flag =
      rules.of_device ? "the device score_scale: 100 in the "
                        "configuration, or all devices --score_scale=100"
                      : "--score_scale=100";
  for (size_t row = 0; row < chances.size(); ++row) {
    if (!(chances[row] < 0 || chances[row] > 1)) continue;
    if (chances[row] < 0 || !rules.scale) {
      table.Reject(row, &cells,
                   "is outside 0 to 1 (a percentage needs its % sign)");
    } else if (rules.scale(row) != 1) {
      table.Reject(row, &cells,
                   "is above the highest score that --score_scale allows");
    } else if (on_a_scale) {
      table.Reject(row, &cells,
                   "is outside 0 to 1; if scores run from 0 to 100, give " +
                       flag +
                       (highest > 10 && highest <= 100
                            ? ""
                            : ", or else the top of their scale"),
                   Table::Remedy::kNamed);
    } else {
      table.Reject(row, &cells,
                   "is outside 0 to 1, unlike the other scores (a percentage "
                   "needs its % sign, or " +
                       flag + " if all are out of 100)");
    }
  }
}

// `text` with each byte that is not UTF-8 replaced.
std::string Mended(std::string_view text) {
  std::string mended;
  for (size_t good = 0; (good = Utf8Length(text)) < text.size();) {
    mended.append(text.substr(0, good)).append("\xEF\xBF\xBD");
    text.remove_prefix(good + 1);
  }
  return mended.append(text);
}

}  // namespace

std::string_view Unguard(std::string_view text) {
  if (text.starts_with('\'') && NeedsApostrophe(text)) return text.substr(1);
  // How exports stop a spreadsheet from dropping leading zeros.
  if (text.size() >= 3 && text.starts_with("=\"") && text.ends_with('"')) {
    return text.substr(2, text.size() - 3);
  }
  return text;
}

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

std::vector<double> ReadChances(Table& table, const Cells* cells,
                                const ScoreRules& rules) {
  std::vector<double> chances;
  if (cells == nullptr) return chances;
  ReserveColumn(chances, table.size());
  bool out_of_range = false;
  size_t scaled = 0, scaled_over_1 = 0;
  for (size_t row = 0; row < table.size(); ++row) {
    const std::string_view cell = cells->text[row];
    double chance = ParseFraction(cell).value_or(kNoNumber);
    if (std::isnan(chance)) {
      if (!IsMissing(cell)) table.Reject(row, cells, "is not a number");
    } else if (const double scale = rules.scale ? rules.scale(row) : 1;
               scale != 1 && !cell.ends_with('%')) {
      scaled += scale > 1;
      scaled_over_1 += chance > 1;
      // Dividing would round twice, and 7 of 100 would differ from 0.07.
      chance =
          scale == 100
              ? ParseFraction(std::string(cell) + "%").value_or(chance / scale)
              : chance / scale;
    }
    out_of_range |= chance < 0 || chance > 1;
    chances.push_back(chance);
  }
  if (out_of_range) RejectOutOfRange(table, *cells, rules, chances);
  if (scaled > 0 && scaled_over_1 == 0) {
    table.warnings.push_back(
        "--score_scale was applied to column " + Quoted(cells->name) +
        ", but no score in it is above 1; check the scale");
  }
  return chances;
}

std::vector<uint32_t> ReadCounts(Table& table, const Cells* cells) {
  std::vector<uint32_t> counts;
  for (size_t row = 0; cells != nullptr && row < table.size(); ++row) {
    const std::string_view cell = cells->text[row];
    const double count = IsMissing(cell) ? 0 : ParseFraction(cell).value_or(-1);
    const bool good =
        count >= 0 && count <= UINT32_MAX && count == std::floor(count);
    if (!good) table.Reject(row, cells, "is not a count");
    counts.push_back(good ? count : 0);
  }
  return counts;
}

std::vector<int64_t> ReadAmounts(Table& table, const Cells* cells,
                                 const AmountRules& rules) {
  std::vector<int64_t> amounts;
  if (cells == nullptr) return amounts;
  const char mark = rules.decimal_mark.empty() ? DecideMark(table, *cells)
                                               : rules.decimal_mark[0];
  ReserveColumn(amounts, table.size());
  for (size_t row = 0; row < table.size(); ++row) {
    if (rules.only != nullptr && !(*rules.only)[row]) {
      amounts.push_back(kNoTime);
      continue;
    }
    const std::string_view cell = cells->text[row];
    const MarkShown shown = mark ? MarkShown{mark, true} : FindMark(cell);
    const std::optional<int64_t> amount =
        ParseDuration(cell, rules.unit, shown.mark ? shown.mark : '.');
    amounts.push_back(amount.value_or(kNoTime));
    if (!amount && IsMissing(cell)) {
      if (!rules.optional) table.Reject(row, cells, kMissingValue);
    } else if (!amount && std::ranges::count(cell, ':') == 1 &&
               ParseDuration(std::string(cell) + ":00", rules.unit, '.')) {
      table.Reject(row, cells,
                   "may be hours and minutes, or minutes and seconds; write it "
                   "as H:MM:SS, or give the workbook itself",
                   Table::Remedy::kNamed);
    } else if (!amount) {
      table.Reject(row, cells,
                   "is not a number or H:MM:SS, of under 9,000 years");
    } else if (shown.mark && !shown.sure) {
      table.Reject(row, cells,
                   "may have a decimal mark or a thousands separator; give "
                   "--decimal_mark=. or --decimal_mark=,",
                   Table::Remedy::kNamed);
    } else if (*amount < 0 && !rules.may_be_negative) {
      table.Reject(row, cells, "is negative: the read ends before it starts");
    }
  }
  return amounts;
}

TextColumn TakeTexts(Table& table, Cells* cells) {
  if (cells == nullptr) return {};
  const CellText& text = cells->text;
  const bool ascii = IsAscii(text.bytes());
  bool guarded = false, bad = false;
  for (size_t row = 0; row < table.size(); ++row) {
    guarded |= Unguard(text[row]).size() != text[row].size();
    if (!ascii && !IsUtf8(text[row])) {
      table.Reject(row, cells, kNotText, Table::Remedy::kNamed);
      bad = true;
    }
  }
  if (!guarded && !bad) return cells->text.Release();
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

NameColumn ReadFreeNames(const Table& table, const Cells* cells) {
  if (cells == nullptr) return {};
  NameColumn column = Distinct(table, *cells);
  for (std::string& name : column.names) {
    name = IsMissing(name) && Lower(name) != "none" ? "" : Mended(name);
  }
  MergeSpellings(column);
  // More names than this are an error wherever the column is called on.
  constexpr size_t kOrigins = 256;
  for (size_t row = 0; row < table.size(); ++row) {
    if (column.index[row] != column.origins.size()) continue;
    const std::string& file = table.FileOf(row).name;
    column.origins.push_back(absl::StrCat(
        table.file_starts().size() > 1 ? "" : DisplayName(file) + ": ",
        table.Place(row), ", column ", Quoted(cells->name)));
    if (column.origins.size() == kOrigins) break;
  }
  return column;
}

}  // namespace alphapoint
