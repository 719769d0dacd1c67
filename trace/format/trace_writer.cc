#include "trace/format/trace_writer.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <type_traits>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "base/status.h"
#include "google/protobuf/io/coded_stream.h"
#include "proto/trace.pb.h"
#include "trace/checks/validate.h"
#include "trace/columns.h"
#include "trace/format/block_fields.h"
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
  std::vector<size_t> bytes(std::min(log.size() - begin, kBlockCases));
  ForEachColumn(
      [&]<typename Values>(const LogColumn&, const Values& values) {
        if constexpr (std::is_same_v<Values, TextColumn> ||
                      std::is_same_v<Values, NameColumn>) {
          for (size_t i = 0; i < bytes.size() && !values.empty(); ++i) {
            bytes[i] += values[begin + i].size();
          }
        }
      },
      log);
  size_t cases = 0;
  for (size_t text = 0; cases < bytes.size() && text < kBlockTextBytes;) {
    text += bytes[cases++];
  }
  return begin + cases;
}

template <typename T, typename Field>
void AddNumbers(const T* begin, const T* end, Field& field) {
  field.Add(begin, end);
  if constexpr (std::is_same_v<T, double>) {
    // Text format has one NaN, and the checksum must survive text format.
    for (double& value : field) {
      if (std::isnan(value)) value = kNoNumber;
    }
  }
}

void FillBlock(const Log& log, size_t begin, size_t end, Trace::Block& block) {
  block.Clear();
  block.set_first_case(begin);
  for (const DeviceColumns& device : log.devices) {
    block.add_devices()->set_name(device.name);
  }
  ForEachColumn(
      [&]<typename Values>(const LogColumn& column, const Values& values) {
        if (values.empty()) return;
        if constexpr (std::is_same_v<Values, TextColumn>) {
          Trace::Texts& texts = TextsOf(column, block);
          for (size_t row = begin; row < end; ++row)
            AddText(values[row], texts);
        } else if constexpr (std::is_same_v<Values, NameColumn>) {
          AddNames(values, begin, end, TextsOf(column, block));
        } else {
          const size_t width = values.size() / log.size();
          VisitNumbers<typename Values::value_type>(
              column, block, [&](auto& field) {
                AddNumbers(values.data() + begin * width,
                           values.data() + end * width, field);
              });
        }
      },
      log);
}

// The oldest version that can hold `log`, so that older programs open what they
// can.
uint32_t VersionFor(const Log& log) {
  const auto whole = [&](const auto& values, auto unknown) {
    return values.size() == log.size() &&
           std::ranges::find(values, unknown) == values.end();
  };
  const bool complete =
      whole(log.read, kNoTime) && whole(log.truth, kNoClass) &&
      (log.read_end.empty() || whole(log.read_start, kNoTime)) &&
      std::ranges::find(log.predicted, kNotFlagged) == log.predicted.end();
  uint32_t version = complete ? 1 : 2;
  ForEachColumn(
      [&](const LogColumn& column, const auto& values) {
        if (!values.empty()) version = std::max(version, column.spec.version);
      },
      log);
  return version;
}

}  // namespace

absl::Status WriteTrace(const Log& log, const Sink& sink) {
  AP_RETURN_IF_ERROR(ValidateLog(log));
  std::string body;

  Trace::Header header;
  header.set_version(VersionFor(log));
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
