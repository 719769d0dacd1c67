#include "trace/format/trace_reader.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "google/protobuf/io/coded_stream.h"
#include "proto/trace.pb.h"
#include "trace/checks/validate.h"
#include "trace/columns.h"
#include "trace/format/trace_blocks.h"
#include "trace/format/trace_format.h"

namespace alphapoint {
namespace {

using google::protobuf::io::CodedInputStream;

constexpr size_t kMaxFrameBytes = 20;  // Two varints.

// The start of one field of the Trace.
struct Frame {
  uint32_t field = 0;
  bool delimited = false;
  size_t size = 0;      // Of the frame itself.
  uint64_t length = 0;  // Of the body that follows it.
};

std::optional<Frame> ParseFrame(std::string_view bytes) {
  CodedInputStream stream(Bytes(bytes), std::min(bytes.size(), kMaxFrameBytes));
  const uint32_t tag = stream.ReadTag();
  const uint32_t type = tag & 7;
  Frame frame = {.field = tag >> 3, .delimited = type == 2};
  if (type == 0 || type == 2) {
    if (!stream.ReadVarint64(&frame.length)) return std::nullopt;
    if (type == 0) frame.length = 0;
  } else if (type == 1 || type == 5) {
    frame.length = type == 1 ? 8 : 4;
  } else {
    return std::nullopt;
  }
  if (frame.field <= Trace::kEndFieldNumber &&
      (frame.field == 0 || !frame.delimited)) {
    return std::nullopt;
  }
  frame.size = stream.CurrentPosition();
  return frame;
}

bool HasChecksum(std::string_view body) {
  return body.size() >= kChecksumFieldBytes && body[0] == kChecksumTag;
}

bool ChecksumMatches(std::string_view body) {
  if (!HasChecksum(body)) return false;
  uint64_t stored = 0;
  CodedInputStream::ReadLittleEndian64FromArray(Bytes(body) + 1, &stored);
  return stored == RecordChecksum(body);
}

// Damage is kDataLoss, and is all that recovery passes over.
class TraceReader {
 public:
  // Recovers if there are `warnings` to add to.
  TraceReader(Input& input, std::vector<std::string>* warnings)
      : input_(input), warnings_(warnings) {}

  absl::StatusOr<Log> Read() {
    for (bool more = true; more;) {
      const absl::StatusOr<bool> step = ReadRecord();
      if (!step.ok()) AP_RETURN_IF_ERROR(Tolerate(step.status()));
      more = step.ok() ? *step : FindSoundBlock();
    }
    if (!damaged_) AP_RETURN_IF_ERROR(Tolerate(CheckEnd()));
    if (log_.size() == 0) {
      return absl::FailedPreconditionError(
          damaged_ ? "no block of the trace is sound"
                   : "the trace has no cases");
    }
    if (damaged_) ReportRecovery();
    AP_RETURN_IF_ERROR(ValidateLog(log_));
    MergeSpellings(log_.section);
    MergeSpellings(log_.level);
    return std::move(log_);
  }

 private:
  absl::Status Damage(const std::string& cause) const {
    return absl::DataLossError(absl::StrCat(
        "the trace is damaged at byte offset ", input_.offset(), ": ", cause));
  }

  absl::Status Tolerate(const absl::Status& status) {
    if (warnings_ == nullptr || !absl::IsDataLoss(status)) return status;
    if (!damaged_) warnings_->emplace_back(status.message());
    damaged_ = true;
    return absl::OkStatus();
  }

  // False at the end of the file. Stays at the record if it is damaged.
  absl::StatusOr<bool> ReadRecord() {
    AP_ASSIGN_OR_RETURN(std::string_view bytes, input_.Peek(kMaxFrameBytes));
    if (bytes.empty()) return false;
    const std::optional<Frame> frame = ParseFrame(bytes);
    if (!frame) return Damage("no whole record starts here");
    if (frame->length > kMaxRecordBytes) {
      return Damage("a record is longer than the limit of 64 MiB");
    }
    const size_t size = frame->size + frame->length;
    AP_ASSIGN_OR_RETURN(bytes, input_.Peek(size));
    if (bytes.size() < size) return Damage("it is cut short inside a record");
    const std::string_view body = bytes.substr(frame->size, frame->length);
    if (frame->field == Trace::kHeaderFieldNumber) {
      AP_RETURN_IF_ERROR(ReadHeader(body));
    } else if (frame->field == Trace::kBlocksFieldNumber) {
      AP_RETURN_IF_ERROR(ReadBlock(body));
    } else if (frame->field == Trace::kEndFieldNumber) {
      Trace::End mark;
      if (end_ || !mark.ParseFromArray(body.data(), body.size())) {
        return Damage("the end mark is malformed or repeated");
      }
      end_ = mark.cases();
    } else if (damaged_) {
      // Trusting its length could pass over sound blocks.
      return Damage("an unknown field follows damage");
    }
    input_.Skip(size);
    return true;
  }

  template <typename Message>
  absl::Status Parse(const char* what, std::string_view body, bool sealed,
                     Message& message) const {
    if ((sealed || HasChecksum(body)) && !ChecksumMatches(body)) {
      return Damage(absl::StrCat(what, " does not match its checksum"));
    }
    if (!message.ParseFromArray(body.data(), body.size()) ||
        message.has_checksum() != HasChecksum(body)) {
      return Damage(absl::StrCat(what, " is malformed"));
    }
    return absl::OkStatus();
  }

  absl::Status ReadHeader(std::string_view body) {
    if (header_) return Damage("there is a second header");
    Trace::Header header;
    AP_RETURN_IF_ERROR(Parse("the header", body, false, header));
    if (header.checksums() != header.has_checksum() ||
        (header.checksums() && log_.size() > 0)) {
      return Damage("the header's checksum is not as it declares");
    }
    if (header.version() > kTraceVersion) {
      return absl::UnimplementedError(absl::StrCat(
          "the trace has version ", header.version(),
          " and needs a newer alphapoint; this one reads ", kTraceVersion));
    }
    if (!header.class_names().empty()) {
      log_.class_names.assign(header.class_names().begin(),
                              header.class_names().end());
    }
    log_.dated = header.dated();
    log_.timezone = header.timezone();
    // A hint is believed only as far as the file could hold it.
    constexpr uint64_t kLeastCaseBytes = 8;
    const uint64_t size = input_.size_hint() ? input_.size_hint() : 1 << 30;
    blocks_.Expect(std::min(header.cases_hint(), size / kLeastCaseBytes),
                   std::min(header.id_bytes_hint(), size));
    header_ = std::move(header);
    return absl::OkStatus();
  }

  absl::Status ReadBlock(std::string_view body) {
    const bool declared = header_ && header_->checksums();
    AP_RETURN_IF_ERROR(Parse("a block", body, declared || damaged_, block_));
    if (block_.has_checksum()) {
      if (!declared) {
        AP_RETURN_IF_ERROR(
            Tolerate(Damage("a block has a checksum that no header declares")));
      }
      if (block_.first_case() < next_case_ || (end_ && !damaged_)) {
        return Damage("a block is repeated or out of order");
      }
      if (block_.first_case() > next_case_) {
        AP_RETURN_IF_ERROR(Tolerate(Damage("a block is missing")));
      }
    }
    if (const std::string fault = blocks_.Append(block_); !fault.empty()) {
      return absl::FailedPreconditionError(absl::StrCat(
          "in the block at byte offset ", input_.offset(), ", ", fault));
    }
    next_case_ = block_.first_case() + block_.arrival_micros_size();
    return absl::OkStatus();
  }

  absl::Status CheckEnd() const {
    if (!end_ && header_ && header_->end_mark()) {
      return Damage("it is cut short before its end mark");
    }
    if (end_ && *end_ != log_.size()) {
      return Damage(absl::StrCat("its end mark counts ", Counted(*end_, "case"),
                                 " but it holds ", Grouped(log_.size())));
    }
    return absl::OkStatus();
  }

  // Moves on to the next place where a block with a checksum seems to start.
  bool FindSoundBlock() {
    while (!input_.buffered().empty()) {
      input_.Skip(1);
      const std::string_view bytes =
          input_.Peek(kMaxFrameBytes).value_or(std::string_view());
      if (bytes.empty()) break;
      if (bytes[0] != (Trace::kBlocksFieldNumber << 3 | 2)) continue;
      const std::optional<Frame> frame = ParseFrame(bytes);
      if (frame && frame->length <= kMaxRecordBytes &&
          HasChecksum(bytes.substr(frame->size))) {
        // A file full of false starts would otherwise take quadratic time.
        searched_ += frame->length;
        return searched_ < 16 * (kMaxRecordBytes + input_.offset());
      }
    }
    return false;
  }

  void ReportRecovery() {
    std::string report = "recovered " + Counted(log_.size(), "case");
    if (header_ && header_->cases_hint() >= log_.size()) {
      absl::StrAppend(&report, " of ", Grouped(header_->cases_hint()));
    }
    warnings_->push_back(report + "; results describe these alone");
    if (header_) return;
    size_t classes =
        std::max<size_t>(2, log_.class_scores.size() / log_.size());
    for (const auto* column : {&log_.truth, &log_.predicted}) {
      for (const uint8_t k : *column) {
        if (k == kNoClass) continue;
        classes = std::max<size_t>(classes, k == kNotFlagged ? 3 : k + 1);
      }
    }
    if (classes > 2) log_.class_names.clear();
    while (log_.class_names.size() < classes) {
      log_.class_names.push_back(absl::StrCat(log_.class_names.size() + 1));
    }
    warnings_->push_back(
        "the header is lost, and with it the names of the classes, the time "
        "zone and whether times are dates");
  }

  Input& input_;
  std::vector<std::string>* warnings_;
  Log log_;
  BlockGatherer blocks_{log_};
  Trace::Block block_;  // Kept for its memory.
  std::optional<Trace::Header> header_;
  std::optional<uint64_t> end_;
  uint64_t next_case_ = 0;
  uint64_t searched_ = 0;
  bool damaged_ = false;
};

}  // namespace

absl::StatusOr<Log> ReadTrace(Input& input) {
  return TraceReader(input, nullptr).Read();
}

absl::StatusOr<Log> ReadTrace(std::string_view bytes) {
  Input input = Input::FromBytes(bytes);
  return ReadTrace(input);
}

absl::StatusOr<Log> RecoverTrace(Input& input,
                                 std::vector<std::string>& warnings) {
  return TraceReader(input, &warnings).Read();
}

bool StartsLikeTrace(std::string_view head) {
  while (const std::optional<Frame> frame = ParseFrame(head)) {
    if (frame->field == Trace::kBlocksFieldNumber) return true;
    if (frame->length > head.size() - frame->size) break;
    head.remove_prefix(frame->size + frame->length);
  }
  return false;
}

}  // namespace alphapoint
