#include "replay/sim/workload.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "trace/columns.h"

namespace alphapoint {
namespace {

template <typename T>
std::vector<T> Part(const std::vector<T>& column, size_t begin, size_t end) {
  if (column.empty()) return {};
  return {column.begin() + begin, column.begin() + end};
}

}  // namespace

Workload::Workload(Log unsorted) : log(std::move(unsorted)) {
  if (!std::ranges::is_sorted(log.arrival)) {
    rows.resize(size());
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::stable_sort(rows, {},
                             [&](uint32_t row) { return log.arrival[row]; });
    ReorderRows(rows, log);
  }
  origin = log.dated ? log.arrival.front() : 0;
  SumWork();
}

void Workload::SumWork() {
  int64_t total = 0;
  for (int64_t read : log.read) total += std::max<int64_t>(read, 0);
  work = total;
}

Workload Workload::Slice(size_t begin, size_t end) const {
  std::vector<uint32_t> cases(end - begin);
  std::iota(cases.begin(), cases.end(), begin);
  Workload slice(SelectRows(log, cases));
  slice.rows = Part(rows, begin, end);
  slice.first_row = first_row + begin;
  slice.origin = origin;

  Drawn& part = slice.drawn;
  part = {.predictions = drawn.predictions > 0 ? slice.size() : 0,
          .how = drawn.how,
          .truth_missing = Part(drawn.truth_missing, begin, end),
          .read_missing = Part(drawn.read_missing, begin, end)};
  part.truths =
      std::count(part.truth_missing.begin(), part.truth_missing.end(), true);
  part.reads =
      std::count(part.read_missing.begin(), part.read_missing.end(), true);
  return slice;
}

}  // namespace alphapoint
