#include "trace/columns.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/text.h"

namespace alphapoint {
namespace {

using Kind = ColumnKind;
using Rows = absl::Span<const uint32_t>;

constexpr bool kEntangled = true;

constexpr ColumnSpec kColumns[] = {
    // clang-format off
    {"case_id", "id", Kind::kId, &Log::id, 1, kEntangled},
    {"arrival", "arrival_micros", Kind::kInstant, &Log::arrival, 1, kEntangled},
    {"read_minutes", "read_micros", Kind::kDuration, &Log::read, 1, kEntangled},
    {"score", "score", Kind::kChance, &Log::score, 1, kEntangled},
    {"predicted_class", "predicted_class", Kind::kClass, &Log::predicted, 1, kEntangled},
    {"class_scores", "class_scores", Kind::kClassChances, &Log::class_scores, 1, kEntangled},
    {"score", "score", Kind::kChance, &DeviceColumns::score, 2, kEntangled},
    {"flagged", "predicted_class", Kind::kClass, &DeviceColumns::predicted, 2, kEntangled},
    {"scored_at", "scored_at_micros", Kind::kInstant, &DeviceColumns::scored_at, 2, kEntangled},
    {"class", "true_class", Kind::kClass, &Log::truth, 1, kEntangled},
    {"stat", "stat", Kind::kYesNo, &Log::stat},
    {"scored_at", "scored_at_micros", Kind::kInstant, &Log::scored_at, 1, kEntangled},
    {"expected_minutes", "expected_micros", Kind::kDuration, &Log::expected},
    {"alpha", "alpha", Kind::kInnerChance, &Log::alpha},
    {"posterior", "posterior", Kind::kChance, &Log::posterior},
    {"procedure", "procedure", Kind::kName, &Log::procedure},
    {"section", "section", Kind::kFreeName, &Log::section, 2},
    {"level", "level", Kind::kFreeName, &Log::level, 2},
    {"reader", "reader", Kind::kName, &Log::reader},
    {"read_start", "read_start_micros", Kind::kInstant, &Log::read_start, 1, kEntangled},
    {"read_end", "read_end_micros", Kind::kInstant, &Log::read_end, 1, kEntangled},
    {"set_asides", "set_asides", Kind::kCount, &Log::set_asides},
    // clang-format on
};

// A column with several values for each of `cases` keeps them together.
template <typename T>
std::vector<T> Select(const std::vector<T>& column, size_t cases, Rows rows) {
  if (column.empty()) return {};
  const size_t width = column.size() / cases;
  std::vector<T> selected;
  ReserveColumn(selected, rows.size() * width);
  for (const size_t row : rows) {
    for (size_t k = 0; k < width; ++k) {
      selected.push_back(column[row * width + k]);
    }
  }
  return selected;
}

NameColumn Select(const NameColumn& column, size_t cases, Rows rows) {
  return {column.names, Select(column.index, cases, rows), column.origins};
}

TextColumn Select(const TextColumn& column, size_t /*cases*/, Rows rows) {
  TextColumn selected;
  if (column.empty()) return selected;
  selected.ends.reserve(rows.size());
  for (const size_t row : rows) selected.push_back(column[row]);
  return selected;
}

// Keeps the names that some row has, in the order of their first rows. Names
// with the same `key` become one.
template <typename Key>
void Renumber(NameColumn& column, Key key) {
  NameColumn kept;
  std::vector<std::string> keys;
  NameIndex places(keys);
  std::vector<uint32_t> moved(column.names.size(), UINT32_MAX);
  for (uint32_t& name : column.index) {
    if (moved[name] == UINT32_MAX) {
      moved[name] = places.Place(key(column.names[name]));
      if (moved[name] == kept.names.size()) {
        if (name < column.origins.size()) {
          kept.origins.resize(kept.names.size());
          kept.origins.push_back(column.origins[name]);
        }
        kept.names.push_back(column.names[name]);
      }
    }
    name = moved[name];
  }
  kept.index = std::move(column.index);
  column = std::move(kept);
}

}  // namespace

absl::Span<const ColumnSpec> LogColumns() { return kColumns; }

std::string LogColumn::Name(const Log& log) const {
  return device < 0 ? spec.name : log.devices[device].name + "_" + spec.name;
}

Log SelectRows(const Log& log, Rows rows) {
  Log part = {log.class_names, log.dated, log.timezone};
  for (const DeviceColumns& device : log.devices) {
    part.devices.push_back({device.name});
  }
  ForEachColumn([&](const LogColumn&, const auto& from,
                    auto& to) { to = Select(from, log.size(), rows); },
                log, part);
  return part;
}

void ReorderRows(Rows rows, Log& log) {
  const size_t cases = log.size();
  ForEachColumn([&](const LogColumn&,
                    auto& values) { values = Select(values, cases, rows); },
                log);
}

void DropRows(const std::vector<bool>& drop, Log& log) {
  std::vector<uint32_t> kept;
  for (size_t row = 0; row < drop.size(); ++row) {
    if (!drop[row]) kept.push_back(row);
  }
  ReorderRows(kept, log);
  if (log.id.empty()) {
    for (const uint32_t row : kept) log.id.push_back(std::to_string(row + 1));
  }
  for (const ColumnSpec& spec : kColumns) {
    if (const auto* member = std::get_if<NameColumn Log::*>(&spec.member)) {
      Renumber(log.**member, [](const std::string& name) { return name; });
    }
  }
}

std::string PlaceOfName(const NameColumn& column, size_t name) {
  if (name < column.origins.size() && !column.origins[name].empty()) {
    return column.origins[name];
  }
  return absl::StrCat("case ", std::ranges::find(column.index, name) -
                                   column.index.begin() + 1);
}

uint32_t NameIndex::Place(std::string_view name) {
  const auto [place, fresh] = places_.try_emplace(
      absl::string_view(name.data(), name.size()), names_.size());
  if (fresh) names_.emplace_back(name);
  return place->second;
}

void MergeSpellings(NameColumn& column) {
  Renumber(column, [](const std::string& name) { return Lower(Trim(name)); });
}

}  // namespace alphapoint
