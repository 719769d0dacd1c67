// A stream of bytes that a reader can look ahead in.

#ifndef ALPHAPOINT_BASE_INPUT_H_
#define ALPHAPOINT_BASE_INPUT_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace alphapoint {

class Input {
 public:
  // Puts up to `size` bytes at `out` and says how many: 0 only at the end.
  using Source = std::function<absl::StatusOr<size_t>(char* out, size_t size)>;

  explicit Input(Source source, uint64_t size_hint = 0);
  // `bytes` must outlive the result.
  static Input FromBytes(std::string_view bytes);

  // The bytes ahead: at least `size`, unless the stream ends first. They stay
  // valid until the next Peek(). A source's error comes once the bytes before
  // it no longer suffice.
  absl::StatusOr<std::string_view> Peek(size_t size);
  // Passes bytes that Peek() has shown.
  void Skip(size_t size) {
    begin_ += size;
    offset_ += size;
  }
  // Serves as another stream's Source.
  absl::StatusOr<size_t> Read(char* out, size_t size);

  // The bytes that Peek() has fetched and Skip() has not passed.
  std::string_view buffered() const {
    return {buffer_.data() + begin_, end_ - begin_};
  }
  uint64_t offset() const { return offset_; }
  // About how long the whole stream is; 0 if not known.
  uint64_t size_hint() const { return size_hint_; }

 private:
  Source source_;
  uint64_t size_hint_;
  std::string buffer_;
  size_t begin_ = 0;
  size_t end_ = 0;
  uint64_t offset_ = 0;
  bool ended_ = false;
  absl::Status status_;
};

// A stream, and what errors call it.
struct NamedInput {
  std::string name;
  Input input;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_BASE_INPUT_H_
