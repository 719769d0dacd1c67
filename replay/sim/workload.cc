#include "replay/sim/workload.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace alphapoint {
namespace {

using Rows = std::vector<uint32_t>;

// A column with several values for each of `cases` keeps them together.
template <typename T>
std::vector<T> Select(const std::vector<T>& column, size_t cases,
                      const Rows& rows) {
  const size_t width = column.size() / cases;
  std::vector<T> selected;
  selected.reserve(rows.size() * width);
  for (size_t row : rows) {
    for (size_t k = 0; k < width; ++k) {
      selected.push_back(column[row * width + k]);
    }
  }
  return selected;
}

NameColumn Select(const NameColumn& column, size_t cases, const Rows& rows) {
  return {column.names, Select(column.index, cases, rows)};
}

TextColumn Select(const TextColumn& column, size_t, const Rows& rows) {
  TextColumn selected;
  if (column.empty()) return selected;
  selected.ends.reserve(rows.size());
  for (size_t row : rows) selected.push_back(column[row]);
  return selected;
}

// Goes column by column, so that `to` may be `from` without doubling memory.
void SelectRows(const Log& from, const Rows& rows, Log& to) {
  const auto select = [&, cases = from.size()](auto... column) {
    ((to.*column = Select(from.*column, cases, rows)), ...);
  };
  select(&Log::arrival, &Log::read, &Log::truth, &Log::score, &Log::predicted,
         &Log::class_scores, &Log::id, &Log::stat, &Log::scored_at,
         &Log::expected, &Log::alpha, &Log::posterior, &Log::procedure,
         &Log::read_start, &Log::read_end, &Log::set_asides, &Log::reader);
}

}  // namespace

Workload::Workload(Log unsorted) : log(std::move(unsorted)) {
  if (!std::ranges::is_sorted(log.arrival)) {
    rows.resize(size());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::stable_sort(rows, {},
                             [&](uint32_t row) { return log.arrival[row]; });
    SelectRows(log, rows, log);
  }
  origin = log.dated ? log.arrival.front() : 0;
  work = std::accumulate(log.read.begin(), log.read.end(), int64_t{0});
}

Workload Workload::Slice(size_t begin, size_t end) const {
  Rows cases(end - begin);
  std::iota(cases.begin(), cases.end(), begin);
  Log part = {log.class_names, log.dated, log.timezone};
  SelectRows(log, cases, part);
  Workload slice(std::move(part));
  for (uint32_t i : cases) slice.rows.push_back(Row(i));
  slice.origin = origin;
  return slice;
}

}  // namespace alphapoint
