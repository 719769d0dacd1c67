// Building and thinning the columns of a Log.

#ifndef ALPHAPOINT_TRACE_COLUMNS_H_
#define ALPHAPOINT_TRACE_COLUMNS_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "base/huge_pages.h"
#include "trace/log.h"

namespace alphapoint {

// Gives each distinct name a place in `names`, which must outlive it.
class NameIndex {
 public:
  explicit NameIndex(std::vector<std::string>& names) : names_(names) {}
  uint32_t Place(std::string_view name);

 private:
  std::vector<std::string>& names_;
  absl::flat_hash_map<std::string, uint32_t> places_;
};

// Removes each row whose entry in `drop` is set. The others keep their ids,
// even where those were row numbers.
void DropRows(const std::vector<bool>& drop, Log& log);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_COLUMNS_H_
