// An answer as CSV is its JSON laid flat, so the two cannot disagree.

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "replay/output/forms.h"
#include "trace/table/csv_writer.h"

namespace alphapoint {
namespace {

struct Grid {
  using Row = std::map<size_t, std::string>;

  // What a list's key adds to its entries' columns. A class needs nothing, but
  // a level may have the name of a class or a section.
  static std::string ListKey(const std::string& key, const std::string& list) {
    if (list != "levels" && list != "sections" && list != "devices") return key;
    return (key.empty() ? "" : key + "_") + list.substr(0, list.size() - 1);
  }

  // Nested keys are joined by "_", and a named entry of a list is keyed by its
  // name. Other lists are left out.
  void Flatten(const Json& value, const std::string& key, Row& row) {
    const std::string prefix = key.empty() ? "" : key + "_";
    if (value.is_object()) {
      for (const auto& [name, inner] : value.items()) {
        if (name == "name") continue;
        Flatten(inner, inner.is_array() ? ListKey(key, name) : prefix + name,
                row);
      }
    } else if (value.is_array()) {
      for (const Json& inner : value) {
        if (!inner.contains("name")) continue;
        Flatten(inner, prefix + inner["name"].get<std::string>(), row);
      }
    } else {
      const size_t column = std::ranges::find(columns, key) - columns.begin();
      if (column == columns.size()) columns.push_back(key);
      row[column].clear();
      if (value.is_string()) {
        AppendCsvText(value.get<std::string>(), row[column]);
      } else if (!value.is_null()) {
        row[column] = value.dump();
      }
    }
  }

  // A row for each point and policy, where there are any; else one row.
  void Add(const Json& answer, Row row) {
    if (answer.contains("later")) return Add(answer["later"], row);
    if (answer.contains("points")) {
      for (Json point : answer["points"]) {
        Row values;
        Flatten(point["values"], "", values);
        point.erase("values");
        Add(point, values);
      }
    } else if (answer.contains("policies")) {
      for (Json policy : answer["policies"]) {
        // A row may be read with nothing beside it, so it says what it rests
        // on.
        policy["readers_model"] = answer["readers_model"];
        policy["drawn"] =
            absl::StrJoin(answer["drawn"].get<std::vector<std::string>>(), " ");
        Add(policy, row);
      }
    } else {
      Flatten(answer, "", row);
      rows.push_back(std::move(row));
    }
  }

  std::vector<std::string> columns;
  std::vector<Row> rows;
};

}  // namespace

std::string AsCsv(Answer answer) {
  Grid grid;
  grid.Add(ToJson(answer, false), {});
  Grid::Row header;
  for (size_t column = 0; column < grid.columns.size(); ++column) {
    AppendCsvText(grid.columns[column], header[column]);
  }
  grid.rows.insert(grid.rows.begin(), header);
  std::string text;
  for (Grid::Row& row : grid.rows) {
    for (size_t column = 0; column < grid.columns.size(); ++column) {
      text += row[column];
      text += column + 1 < grid.columns.size() ? ',' : '\n';
    }
  }
  return text;
}

}  // namespace alphapoint
