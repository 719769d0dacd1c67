// The syntax of one HL7 v2 message: segments, fields, components and escapes.
// A Message points into the caller's text, and splits a segment into fields
// only when one of them is asked for, so that the parts of a message that we
// have no use for, such as names and reports, are never copied or decoded.

#ifndef ALPHAPOINT_HL7_MESSAGE_H_
#define ALPHAPOINT_HL7_MESSAGE_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace alphapoint::hl7 {

inline constexpr size_t kMaxSegments = 100'000;
inline constexpr int kMaxField = 99;  // Later fields are taken as empty.

// The characters of MSH-1 and MSH-2. One that the message lacks is 0.
struct Delimiters {
  char field = '|';
  char component = '^';
  char repetition = '~';
  char escape = '\\';
  char subcomponent = '&';
};

// Where the line that starts `text` ends: at CR, LF or a byte of MLLP's frame,
// or before a header that was joined on with no line end, as `cat` leaves it.
size_t LineLength(std::string_view text);

// `text` without the line ends, frame bytes, byte-order marks and padding that
// may stand before a segment.
std::string_view SkipPadding(std::string_view text);

// Whether `text` starts with the segment `name` and then a set of delimiters.
bool StartsWithHeader(std::string_view text, std::string_view name);

class Message {
 public:
  // Takes the text of one message, which must outlive its use. False unless it
  // starts with a sound MSH segment. Memory is reused from call to call.
  bool Parse(std::string_view text);

  std::string_view text() const { return text_; }
  const Delimiters& delimiters() const { return delimiters_; }
  // Whether segments past kMaxSegments were left out.
  bool cut() const { return cut_; }

  size_t size() const { return segments_.size(); }
  std::string_view Name(size_t segment) const {
    return segments_[segment].text.substr(0, 3);
  }

  // A whole field as it was sent, numbered as HL7 does. MSH is segment 0.
  std::string_view Field(size_t segment, int number) const;

  // A part of a field's first repetition, trimmed and still escaped. Parts
  // count from 1, and 0 takes all of them. HL7's null, "", is empty.
  std::string_view Part(std::string_view field, int component,
                        int subcomponent = 0) const;

  // A part as UTF-8 with its escapes undone and no control character. Bytes
  // that are not UTF-8 are read in `encoding`, which is an iconv name, or else
  // in the character set of MSH-18, or else in Windows-1252.
  std::string Decode(std::string_view part,
                     const std::string& encoding = {}) const;

 private:
  struct Segment {
    std::string_view text;
    // Its entries in `field_ends_`. There are none until it has been split.
    uint32_t first = 0;
    uint32_t count = 0;
  };

  std::string_view text_;
  Delimiters delimiters_;
  bool cut_ = false;
  mutable std::vector<Segment> segments_;
  mutable std::vector<uint32_t> field_ends_;
};

// `text` as one component of a message with the usual delimiters.
std::string Escape(std::string_view text);

}  // namespace alphapoint::hl7

#endif  // ALPHAPOINT_HL7_MESSAGE_H_
