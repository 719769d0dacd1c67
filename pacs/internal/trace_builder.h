// Turns finished cases into a trace.

#ifndef ALPHAPOINT_PACS_INTERNAL_TRACE_BUILDER_H_
#define ALPHAPOINT_PACS_INTERNAL_TRACE_BUILDER_H_

#include <cstdint>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "pacs/internal/setup.h"
#include "trace/log.h"

namespace alphapoint::pacs {

class TraceBuilder {
 public:
  explicit TraceBuilder(const Setup& setup) : setup_(setup) {}

  void Add(const journal::Study& study);

  // kNotFound where nothing was added.
  absl::StatusOr<std::string> Build() &&;

 private:
  const Setup& setup_;
  Log log_;
  bool any_score_ = false;
  absl::flat_hash_map<std::string, uint32_t> procedures_;
  absl::flat_hash_map<std::string, uint32_t> readers_;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_TRACE_BUILDER_H_
