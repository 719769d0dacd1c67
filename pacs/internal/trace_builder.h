// Turns finished cases into a trace.

#ifndef ALPHAPOINT_PACS_INTERNAL_TRACE_BUILDER_H_
#define ALPHAPOINT_PACS_INTERNAL_TRACE_BUILDER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "pacs/internal/setup.h"
#include "trace/log.h"

namespace alphapoint::pacs {

class TraceBuilder {
 public:
  explicit TraceBuilder(const Setup& setup);

  void Add(const journal::Study& study);

  // kNotFound where nothing was added.
  absl::StatusOr<std::string> Build() &&;

 private:
  using Names = absl::flat_hash_map<std::string, uint32_t>;

  // The columns of that device, which are added if need be. Null past the
  // number that a trace can hold.
  DeviceColumns* ColumnsOf(const std::string& device);
  void SettleResults();

  const Setup& setup_;
  // Until SettleResults, each device has both scores and flags.
  Log log_;
  std::vector<uint64_t> end_serials_;
  bool any_closed_ = false;
  Names procedures_, readers_, sections_, levels_;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_TRACE_BUILDER_H_
