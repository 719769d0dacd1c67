// What the trace's writer and reader agree on beyond proto/trace.proto.

#ifndef ALPHAPOINT_TRACE_FORMAT_TRACE_FORMAT_H_
#define ALPHAPOINT_TRACE_FORMAT_TRACE_FORMAT_H_

#include <xxhash.h>

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace alphapoint {

inline constexpr uint32_t kTraceVersion = 1;
inline constexpr size_t kMaxRecordBytes = 64 << 20;

// A header or block starts with its checksum: this tag, then eight bytes.
inline constexpr char kChecksumTag = 0x09;
inline constexpr size_t kChecksumFieldBytes = 9;

// What the checksum of a serialized header or block should be.
inline uint64_t RecordChecksum(std::string_view record) {
  record.remove_prefix(kChecksumFieldBytes);
  return XXH3_64bits(record.data(), record.size());
}

// Calls `visit(name, column of the log, field of the block)` for each column of
// numbers. `LogType` is Log, const or not.
template <typename LogType, typename Block, typename Visit>
void ForEachNumberColumn(LogType& log, Block& block, Visit visit) {
  visit("arrival_micros", log.arrival, *block.mutable_arrival_micros());
  visit("read_micros", log.read, *block.mutable_read_micros());
  visit("true_class", log.truth, *block.mutable_true_class());
  visit("score", log.score, *block.mutable_score());
  visit("predicted_class", log.predicted, *block.mutable_predicted_class());
  visit("class_scores", log.class_scores, *block.mutable_class_scores());
  visit("stat", log.stat, *block.mutable_stat());
  visit("scored_at_micros", log.scored_at, *block.mutable_scored_at_micros());
  visit("expected_micros", log.expected, *block.mutable_expected_micros());
  visit("alpha", log.alpha, *block.mutable_alpha());
  visit("posterior", log.posterior, *block.mutable_posterior());
  visit("read_start_micros", log.read_start,
        *block.mutable_read_start_micros());
  visit("read_end_micros", log.read_end, *block.mutable_read_end_micros());
  visit("set_asides", log.set_asides, *block.mutable_set_asides());
}

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_FORMAT_TRACE_FORMAT_H_
