#include "trace/columns.h"

#include <utility>

namespace alphapoint {
namespace {

template <typename... Columns>
void DropFrom(const std::vector<bool>& drop, Columns&... columns) {
  const auto thin = [&](auto& column) {
    const size_t width = column.size() / drop.size();
    size_t kept = 0;
    for (size_t i = 0; i < column.size(); ++i) {
      if (!drop[i / width]) column[kept++] = column[i];
    }
    column.resize(kept);
  };
  (thin(columns), ...);
}

void DropNames(const std::vector<bool>& drop, NameColumn& column) {
  NameColumn kept;
  NameIndex names(kept.names);
  for (size_t row = 0; row < column.index.size(); ++row) {
    if (!drop[row]) kept.index.push_back(names.Place(column[row]));
  }
  column = std::move(kept);
}

}  // namespace

uint32_t NameIndex::Place(std::string_view name) {
  const auto [place, fresh] = places_.try_emplace(
      absl::string_view(name.data(), name.size()), names_.size());
  if (fresh) names_.emplace_back(name);
  return place->second;
}

void DropRows(const std::vector<bool>& drop, Log& log) {
  TextColumn ids;
  for (size_t row = 0; row < drop.size(); ++row) {
    if (!drop[row]) ids.push_back(log.Id(row));
  }
  log.id = std::move(ids);
  DropFrom(drop, log.arrival, log.read, log.truth, log.score, log.predicted,
           log.class_scores, log.stat, log.scored_at, log.expected, log.alpha,
           log.posterior, log.read_start, log.read_end, log.set_asides);
  DropNames(drop, log.procedure);
  DropNames(drop, log.reader);
}

}  // namespace alphapoint
