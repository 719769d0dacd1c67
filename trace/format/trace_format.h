// What the trace's writer and reader agree on beyond proto/trace.proto.

#ifndef ALPHAPOINT_TRACE_FORMAT_TRACE_FORMAT_H_
#define ALPHAPOINT_TRACE_FORMAT_TRACE_FORMAT_H_

#include <xxhash.h>

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace alphapoint {

// The newest version. A log is written in the oldest that can hold it.
inline constexpr uint32_t kTraceVersion = 2;
inline constexpr size_t kMaxRecordBytes = 64 << 20;

// A header or block starts with its checksum: this tag, then eight bytes.
inline constexpr char kChecksumTag = 0x09;
inline constexpr size_t kChecksumFieldBytes = 9;

// What the checksum of a serialized header or block should be.
inline uint64_t RecordChecksum(std::string_view record) {
  record.remove_prefix(kChecksumFieldBytes);
  return XXH3_64bits(record.data(), record.size());
}

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_FORMAT_TRACE_FORMAT_H_
