#include "trace/columns.h"

#include <algorithm>
#include <type_traits>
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

// Gives a column that has no entries an empty one for each of `rows`.
template <typename T>
void Pad(Kind kind, size_t rows, std::vector<T>& values) {
  T empty = 0;
  if constexpr (std::is_same_v<T, int64_t>) empty = kNoTime;
  if constexpr (std::is_same_v<T, double>) empty = kNoNumber;
  if constexpr (std::is_same_v<T, uint8_t>) {
    if (kind == Kind::kClass) empty = kNoClass;
  }
  values.assign(rows, empty);
}
void Pad(Kind /*kind*/, size_t rows, TextColumn& texts) {
  texts.ends.assign(rows, 0);
}
void Pad(Kind /*kind*/, size_t rows, NameColumn& names) {
  names = {{""}, std::vector<uint32_t>(rows)};
}

template <typename T>
void Append(const std::vector<T>& more, std::vector<T>& values) {
  values.insert(values.end(), more.begin(), more.end());
}
void Append(const TextColumn& more, TextColumn& texts) {
  for (size_t row = 0; row < more.ends.size(); ++row)
    texts.push_back(more[row]);
}
// Leaves names that both have in `names` twice.
void Append(const NameColumn& more, NameColumn& names) {
  for (const uint32_t name : more.index) {
    names.index.push_back(names.names.size() + name);
  }
  names.origins.resize(names.names.size());
  Append(more.origins, names.origins);
  Append(more.names, names.names);
}

// Gives both logs the devices of either, in one order.
void AlignDevices(Log& more, Log& log) {
  std::vector<DeviceColumns> aligned(log.devices.size());
  for (DeviceColumns& device : more.devices) {
    const size_t place =
        std::ranges::find_if(log.devices,
                             [&](const auto& own) {
                               return Lower(own.name) == Lower(device.name);
                             }) -
        log.devices.begin();
    if (place == log.devices.size()) {
      log.devices.push_back({device.name});
      aligned.emplace_back();
    }
    aligned[place] = std::move(device);
  }
  more.devices = std::move(aligned);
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

void TidyNames(Log& log) {
  for (const ColumnSpec& spec : kColumns) {
    const auto* member = std::get_if<NameColumn Log::*>(&spec.member);
    if (member == nullptr) continue;
    Renumber(log.**member, [&](const std::string& name) {
      return spec.kind == Kind::kFreeName ? Lower(name) : name;
    });
  }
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
  TidyNames(log);
}

void AppendRows(Log more, Log& log) {
  AlignDevices(more, log);
  const size_t before = log.size(), added = more.size();
  ForEachColumn(
      [&](const LogColumn& column, auto& values, auto& others) {
        if (values.empty() && others.empty()) return;
        const Kind kind = column.spec.kind;
        const size_t width =
            kind == Kind::kClassChances ? log.class_names.size() : 1;
        if (values.empty()) Pad(kind, before * width, values);
        if (others.empty()) Pad(kind, added * width, others);
        Append(others, values);
      },
      log, more);
  TidyNames(log);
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
