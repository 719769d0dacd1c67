// Finds where messages begin and end. A Splitter cuts text into messages, and
// serves both a file and the inside of a frame. A Framer cuts the bytes of a
// connection into MLLP's frames: 0x0B, the text, 0x1C 0x0D.

#ifndef ALPHAPOINT_HL7_FRAMING_H_
#define ALPHAPOINT_HL7_FRAMING_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace alphapoint::hl7 {

class Splitter {
 public:
  // Takes the next message off the front of `text`, with any batch segments and
  // stray lines before it. Unless `whole` says that nothing more will come, the
  // last message may be incomplete, and is left in `text`.
  std::optional<std::string_view> Next(std::string_view& text, bool whole);

  // Lines that were in no message.
  uint64_t stray_lines() const { return stray_lines_; }

  // Batches whose BTS-1 is not the number of their messages, and the first one.
  struct Miscount {
    uint64_t batches = 0;
    uint64_t claimed = 0;
    uint64_t found = 0;
  };
  const Miscount& miscount() const { return miscount_; }

 private:
  bool Is(std::string_view line, std::string_view name) const;
  bool EndsMessage(std::string_view line) const;
  void PassLine(std::string_view line);

  char separator_ = '|';
  uint64_t in_batch_ = 0;
  uint64_t stray_lines_ = 0;
  Miscount miscount_;
};

struct Frame {
  std::string text;
  // It passed the limit. `text` is only its start, and the rest is skipped.
  bool too_large = false;
};

class Framer {
 public:
  explicit Framer(size_t max_bytes) : max_bytes_(max_bytes) {}

  // Takes the next bytes, which may stop anywhere, and appends the frames that
  // they complete. Bytes between frames are skipped, and so is the start of a
  // frame that its sender abandoned for a new one.
  void Add(std::string_view bytes, std::vector<Frame>& frames);

  // The size of the frame that is under way.
  size_t pending() const { return text_.size(); }

 private:
  size_t max_bytes_;
  bool inside_ = false;
  bool skipping_ = false;   // The frame is too large.
  bool after_end_ = false;  // The last byte was 0x1C.
  std::string text_;
};

// `text` in a frame.
std::string Framed(std::string_view text);

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_FRAMING_H_
