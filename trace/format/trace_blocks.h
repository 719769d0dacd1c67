// Gathers a trace's blocks into a Log.

#ifndef ALPHAPOINT_TRACE_FORMAT_TRACE_BLOCKS_H_
#define ALPHAPOINT_TRACE_FORMAT_TRACE_BLOCKS_H_

#include <cstddef>
#include <map>
#include <string>

#include "proto/trace.pb.h"
#include "trace/columns.h"
#include "trace/log.h"

namespace alphapoint {

class BlockGatherer {
 public:
  // `log` must be empty, and outlive this.
  explicit BlockGatherer(Log& log) : log_(log) {}

  // How much room to make in the columns that the first block has.
  void Expect(size_t cases, size_t id_bytes) {
    cases_ = cases;
    id_bytes_ = id_bytes;
  }

  // Appends the block's cases and returns "", or says why its columns do not
  // fit together and changes nothing. Values are left to ValidateLog().
  std::string Append(Trace::Block& block);

 private:
  std::string DevicesFault(const Trace::Block& block);

  Log& log_;
  std::map<const NameColumn*, NameIndex> names_;
  size_t cases_ = 0;
  size_t id_bytes_ = 0;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_FORMAT_TRACE_BLOCKS_H_
