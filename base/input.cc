#include "base/input.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "base/status.h"

namespace alphapoint {

Input::Input(Source source, uint64_t size_hint)
    : source_(std::move(source)), size_hint_(size_hint) {}

Input Input::FromBytes(std::string_view bytes) {
  return Input(
      [bytes](char* out, size_t size) mutable -> absl::StatusOr<size_t> {
        size = bytes.copy(out, size);
        bytes.remove_prefix(size);
        return size;
      },
      bytes.size());
}

absl::StatusOr<std::string_view> Input::Peek(size_t size) {
  // Small enough that bytes are still in the cache when they are used.
  constexpr size_t kChunk = 32 << 10;
  while (end_ - begin_ < size && !ended_) {
    // Moving no more than was passed keeps the cost linear.
    if (begin_ >= end_ - begin_) {
      std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
      end_ -= std::exchange(begin_, 0);
    }
    // Growing with what has come, a false length costs no memory.
    const size_t wanted =
        std::max(kChunk, std::min(size - (end_ - begin_), buffer_.size()));
    if (buffer_.size() < end_ + wanted) buffer_.resize(end_ + wanted);
    const absl::StatusOr<size_t> got = source_(buffer_.data() + end_, wanted);
    status_ = got.status();
    ended_ = got.value_or(0) == 0;
    end_ += got.value_or(0);
  }
  if (end_ - begin_ < size) AP_RETURN_IF_ERROR(status_);
  return buffered();
}

absl::StatusOr<size_t> Input::Read(char* out, size_t size) {
  AP_ASSIGN_OR_RETURN(const std::string_view bytes, Peek(1));
  size = bytes.copy(out, size);
  Skip(size);
  return size;
}

}  // namespace alphapoint
