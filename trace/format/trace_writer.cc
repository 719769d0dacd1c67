#include "trace/format/trace_writer.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <type_traits>

#include "absl/container/flat_hash_map.h"
#include "base/status.h"
#include "google/protobuf/io/coded_stream.h"
#include "proto/trace.pb.h"
#include "trace/checks/validate.h"
#include "trace/format/trace_format.h"

namespace alphapoint {
namespace {

using google::protobuf::io::CodedOutputStream;

// A block of this many stays in the cache, and damage costs no more than it.
constexpr size_t kBlockCases = 4096;
constexpr size_t kBlockTextBytes = 1 << 20;

uint8_t* Bytes(std::string& text) {
  return reinterpret_cast<uint8_t*>(text.data());
}

// Writes `body` as one field of the Trace.
absl::Status WriteRecord(int field, const std::string& body, const Sink& sink) {
  if (body.size() > kMaxRecordBytes) {
    return absl::OutOfRangeError(
        "a case's id or names are too long for a block of 64 MiB");
  }
  std::string frame(6, static_cast<char>(field << 3 | 2));
  frame.resize(
      CodedOutputStream::WriteVarint32ToArray(body.size(), Bytes(frame) + 1) -
      Bytes(frame));
  AP_RETURN_IF_ERROR(sink(frame));
  return sink(body);
}

// Serializes a header or block, with its checksum, into `body`.
template <typename Message>
void Seal(Message& message, std::string& body) {
  message.set_checksum(0);
  message.SerializeToString(&body);
  CodedOutputStream::WriteLittleEndian64ToArray(RecordChecksum(body),
                                                Bytes(body) + 1);
}

void AddText(std::string_view text, Trace::Texts& texts) {
  texts.mutable_joined()->append(text);
  texts.add_lengths(text.size());
}

// Each block has the names that it uses, so that it can be recovered alone.
void AddNames(const NameColumn& column, size_t begin, size_t end,
              Trace::Texts& texts) {
  absl::flat_hash_map<uint32_t, uint32_t> places;
  for (size_t row = begin; row < end; ++row) {
    const auto [place, fresh] =
        places.try_emplace(column.index[row], places.size());
    if (fresh) AddText(column[row], texts);
    texts.add_index(place->second);
  }
}

size_t BlockEnd(const Log& log, size_t begin) {
  const size_t limit = std::min(log.size(), begin + kBlockCases);
  size_t end = begin;
  for (size_t text = 0; end < limit && text < kBlockTextBytes; ++end) {
    if (!log.id.empty()) text += log.id[end].size();
    if (!log.procedure.empty()) text += log.procedure[end].size();
    if (!log.reader.empty()) text += log.reader[end].size();
  }
  return end;
}

void FillBlock(const Log& log, size_t begin, size_t end, Trace::Block& block) {
  block.Clear();
  block.set_first_case(begin);
  ForEachNumberColumn(log, block, [&](const char*, auto& column, auto& field) {
    const size_t width = column.size() / log.size();
    field.Add(column.begin() + begin * width, column.begin() + end * width);
    if constexpr (std::is_same_v<decltype(field[0]), double&>) {
      // Text format has one NaN, and the checksum must survive text format.
      for (double& value : field) {
        if (std::isnan(value)) value = kNoNumber;
      }
    }
  });
  for (size_t row = begin; row < end && !log.id.empty(); ++row) {
    AddText(log.id[row], *block.mutable_id());
  }
  if (!log.procedure.empty()) {
    AddNames(log.procedure, begin, end, *block.mutable_procedure());
  }
  if (!log.reader.empty()) {
    AddNames(log.reader, begin, end, *block.mutable_reader());
  }
}

}  // namespace

absl::Status WriteTrace(const Log& log, const Sink& sink) {
  AP_RETURN_IF_ERROR(ValidateLog(log));
  std::string body;

  Trace::Header header;
  header.set_version(kTraceVersion);
  header.set_checksums(true);
  header.set_end_mark(true);
  for (const std::string& name : log.class_names) header.add_class_names(name);
  header.set_dated(log.dated);
  header.set_timezone(log.timezone);
  header.set_cases_hint(log.size());
  header.set_id_bytes_hint(log.id.bytes.size());
  Seal(header, body);
  AP_RETURN_IF_ERROR(WriteRecord(Trace::kHeaderFieldNumber, body, sink));

  Trace::Block block;
  for (size_t begin = 0, end = 0; begin < log.size(); begin = end) {
    end = BlockEnd(log, begin);
    FillBlock(log, begin, end, block);
    Seal(block, body);
    AP_RETURN_IF_ERROR(WriteRecord(Trace::kBlocksFieldNumber, body, sink));
  }

  Trace::End mark;
  mark.set_cases(log.size());
  return WriteRecord(Trace::kEndFieldNumber, mark.SerializeAsString(), sink);
}

}  // namespace alphapoint
