#include "trace/import/posts.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

#include "absl/strings/str_replace.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/cells/value_columns.h"

namespace alphapoint {
namespace {

constexpr size_t kMaxRosterSections = 64;

double ReadSpeed(Table& table, size_t row) {
  const Cells* cells = table.Find("speed");
  if (cells == nullptr || IsMissing(cells->text[row])) return 1;
  const double speed = ParseFraction(cells->text[row]).value_or(0);
  if (speed >= 0.01 && speed <= 100) return speed;
  table.Reject(row, cells,
               "is not a speed from 0.01 to 100; 1 is the usual pace, and 2 "
               "reads in half the time");
  return 1;
}

std::vector<std::string> ReadSections(Table& table, size_t row) {
  const Cells* cells = table.Find("sections");
  if (cells == nullptr || IsMissing(cells->text[row])) return {};
  if (!IsUtf8(cells->text[row])) table.Reject(row, cells, kNotText);
  return SplitList(absl::StrReplaceAll(std::string(cells->text[row]),
                                       {{",", "/"}, {";", "/"}, {"|", "/"}}),
                   '/');
}

}  // namespace

Posts ReadPosts(Table& table) {
  Cells* reader_cells = table.Find("reader");
  for (size_t row = 0; row < table.size(); ++row) {
    if (reader_cells->text[row].empty()) {
      table.Reject(row, reader_cells, "names no reader");
    }
  }
  const NameColumn people = TakeNames(table, reader_cells);
  std::map<std::tuple<uint32_t, std::set<std::string>, double>, uint32_t> known;
  std::set<std::string> all_sections;
  Posts posts = {.readers = people.names};
  for (size_t row = 0; row < table.size(); ++row) {
    std::vector<std::string> sections = ReadSections(table, row);
    const double speed = ReadSpeed(table, row);
    std::set<std::string> keys;
    for (const std::string& section : sections) keys.insert(Lower(section));
    const size_t before = all_sections.size();
    all_sections.insert(keys.begin(), keys.end());
    if (all_sections.size() > std::max(before, kMaxRosterSections)) {
      table.Reject(row, table.Find("sections"),
                   "takes the roster past the limit of 64 sections");
    }
    const auto [post, fresh] = known.try_emplace(
        {people.index[row], std::move(keys), speed}, posts.reader.size());
    posts.of_row.push_back(post->second);
    if (!fresh) continue;
    posts.reader.push_back(people.index[row]);
    posts.sections.push_back(std::move(sections));
    posts.speeds.push_back(speed);
    posts.first_lines.push_back(table.Line(row));
  }
  if (!posts.speeds.empty() && std::ranges::min(posts.speeds) >= 10) {
    table.warnings.emplace_back(
        "every speed is 10 or more; 1 is the usual pace, so write 80% as 0.8");
  }
  return posts;
}

}  // namespace alphapoint
