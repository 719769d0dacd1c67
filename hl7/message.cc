#include "hl7/message.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "base/text.h"

namespace alphapoint::hl7 {
namespace {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

// The bytes at which LineLength has something to decide.
constexpr std::array<bool, 256> kMayEndLine = [] {
  std::array<bool, 256> table{};
  for (const uint8_t c : {'\r', '\n', '\x0B', '\x1C', '~'}) table[c] = true;
  return table;
}();

bool IsPadding(char c) { return static_cast<uint8_t>(c) <= ' '; }

bool StartsSegment(std::string_view line, char separator) {
  const auto letter_or_digit = [](char c) {
    return absl::ascii_isupper(c) || IsDigit(c);
  };
  return line.size() > 3 && line[3] == separator &&
         absl::ascii_isupper(line[0]) && letter_or_digit(line[1]) &&
         letter_or_digit(line[2]);
}

// The piece of `text` with this number, from 1.
std::string_view Piece(std::string_view text, char separator, int number) {
  if (separator == 0) return number == 1 ? text : std::string_view();
  for (; number > 1; --number) {
    const size_t end = text.find(separator);
    if (end == std::string_view::npos) return {};
    text.remove_prefix(end + 1);
  }
  return text.substr(0, text.find(separator));
}

// Appends what the escape with this name stands for. False if it is none.
bool AppendEscaped(std::string_view name, const Delimiters& with,
                   std::string& out) {
  if (name == "F") {
    out += with.field;
  } else if (name == "S") {
    out += with.component;
  } else if (name == "T") {
    out += with.subcomponent;
  } else if (name == "R") {
    out += with.repetition;
  } else if (name == "E") {
    out += with.escape;
  } else if (name == ".br") {
    out += ' ';
  } else if (name.size() > 1 && name.size() % 2 == 1 && name[0] == 'X' &&
             std::all_of(name.begin() + 1, name.end(), absl::ascii_isxdigit)) {
    out += absl::HexStringToBytes(std::string(name.substr(1)));
  } else {
    return name == "H" || name == "N";  // They turn highlighting on and off.
  }
  return true;
}

std::string Unescape(std::string_view text, const Delimiters& with) {
  std::string out;
  while (with.escape != 0) {
    const size_t open = text.find(with.escape);
    if (open == std::string_view::npos) break;
    const size_t close = text.find(with.escape, open + 1);
    if (close == std::string_view::npos) break;
    out += text.substr(0, open);
    if (AppendEscaped(text.substr(open + 1, close - open - 1), with, out)) {
      text.remove_prefix(close + 1);
    } else {
      out += with.escape;
      text.remove_prefix(open + 1);
    }
  }
  return out += text;
}

// iconv's name for the character set that MSH-18 names. Windows-1252 holds all
// of Latin-1's letters, and is what a sender most often means by it.
std::string EncodingNamed(std::string_view name) {
  if (name.starts_with("8859/") && name != "8859/1" && name.size() <= 7) {
    return "ISO-8859-" + std::string(name.substr(5));
  }
  if (name.starts_with("GB 18030")) return "GB18030";
  if (name == "KS X 1001") return "EUC-KR";
  if (name == "BIG-5") return "BIG5";
  return "WINDOWS-1252";
}

// A byte that cannot be converted becomes "?".
std::string ToUtf8(std::string text, const std::string& encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding.c_str());
  const bool usable = reinterpret_cast<intptr_t>(converter) != -1;
  std::string out(4 * text.size(), '\0');
  char* from = text.data();
  char* to = out.data();
  size_t left = text.size();
  size_t room = out.size();
  while (left > 0 && room > 0) {
    if (usable) iconv(converter, &from, &left, &to, &room);
    if (left == 0 || room == 0) break;
    *to++ = absl::ascii_isascii(*from) ? *from : '?';
    ++from, --left, --room;
  }
  if (usable) iconv_close(converter);
  out.resize(Utf8Length({out.data(), out.size() - room}));
  return out;
}

}  // namespace

size_t LineLength(std::string_view text) {
  const auto may_end = [&](size_t at) -> int {
    return kMayEndLine[static_cast<uint8_t>(text[at])];
  };
  for (size_t at = 0; at < text.size(); ++at) {
    // Every byte of a file passes here, so most are taken four at a time.
    while (at + 4 < text.size() && (may_end(at) | may_end(at + 1) |
                                    may_end(at + 2) | may_end(at + 3)) == 0) {
      at += 4;
    }
    if (may_end(at) == 0) continue;
    if (text[at] != '~') return at;
    if (at <= 5) continue;
    const std::string_view header = text.substr(at - 5, 8);
    if (header == "MSH|^~\\&" || header == "FHS|^~\\&") return at - 5;
  }
  return text.size();
}

std::string_view SkipPadding(std::string_view text) {
  while (!text.empty()) {
    if (IsPadding(text[0])) {
      text.remove_prefix(1);
    } else if (text.starts_with(kByteOrderMark)) {
      text.remove_prefix(kByteOrderMark.size());
    } else {
      break;
    }
  }
  return text;
}

bool StartsWithHeader(std::string_view text, std::string_view name) {
  if (text.size() < 6 || !text.starts_with(name)) return false;
  const std::string_view marks = text.substr(3, 3);
  return std::all_of(marks.begin(), marks.end(), absl::ascii_ispunct) &&
         marks[0] != marks[1] && marks[0] != marks[2] && marks[1] != marks[2];
}

bool Message::Parse(std::string_view text) {
  segments_.clear();
  field_ends_.clear();
  cut_ = false;
  text_ = text;
  if (!StartsWithHeader(text, "MSH")) return false;
  const char separator = text[3];
  while (!text.empty()) {
    std::string_view line = text.substr(0, LineLength(text));
    text = SkipPadding(text.substr(line.size()));
    if (line.ends_with(kByteOrderMark)) line.remove_suffix(3);
    if (segments_.empty() || StartsSegment(line, separator)) {
      cut_ = segments_.size() == kMaxSegments;
      if (cut_) break;
      segments_.push_back({line});
    } else if (line.find(separator) != std::string_view::npos) {
      // A report's text had a line break in it, and its segment goes on here.
      std::string_view& last = segments_.back().text;
      last = {last.data(), line.data() + line.size()};
    }
  }
  const std::string_view marks = Field(0, 2);
  const auto mark = [&](size_t i) {
    return i < marks.size() && absl::ascii_ispunct(marks[i]) ? marks[i] : '\0';
  };
  delimiters_ = {separator, mark(0), mark(1), mark(2), mark(3)};
  return true;
}

std::string_view Message::Field(size_t segment, int number) const {
  Segment& in = segments_[segment];
  if (in.count == 0) {
    in.first = field_ends_.size();
    const char separator = text_[3];
    for (size_t at = 0; at < in.text.size() && in.count <= kMaxField; ++at) {
      if (in.text[at] != separator) continue;
      field_ends_.push_back(at);
      ++in.count;
    }
    field_ends_.push_back(in.text.size());
    ++in.count;
  }
  // MSH-1 is the separator itself, so MSH's fields are numbered one higher.
  if (segment == 0) --number;
  if (number < 1 || number >= static_cast<int>(in.count) ||
      number > kMaxField) {
    return {};
  }
  const uint32_t begin = field_ends_[in.first + number - 1] + 1;
  return in.text.substr(begin, field_ends_[in.first + number] - begin);
}

std::string_view Message::Part(std::string_view field, int component,
                               int subcomponent) const {
  if (field.empty()) return field;
  field = Piece(field, delimiters_.repetition, 1);
  if (component > 0) field = Piece(field, delimiters_.component, component);
  if (subcomponent > 0) {
    field = Piece(field, delimiters_.subcomponent, subcomponent);
  }
  field = Trim(field);
  return field == "\"\"" ? std::string_view() : field;
}

std::string Message::Decode(std::string_view part,
                            const std::string& encoding) const {
  const bool plain = std::all_of(part.begin(), part.end(), [this](char c) {
    return c >= ' ' && c <= '~' && c != delimiters_.escape;
  });
  if (plain) return std::string(part);
  std::string text = Unescape(part, delimiters_);
  if (!IsUtf8(text)) {
    text = ToUtf8(text, encoding.empty() ? EncodingNamed(Part(Field(0, 18), 1))
                                         : encoding);
  }
  for (size_t at = 0; at < text.size(); ++at) {
    // Unicode's second set of control characters takes two bytes each.
    if (text[at] == '\xC2' && static_cast<uint8_t>(text[at + 1]) < 0xA0) {
      text[at] = text[at + 1] = ' ';
    }
    if (absl::ascii_iscntrl(text[at])) text[at] = ' ';
  }
  return std::string(Trim(text));
}

std::string Escape(std::string_view text) {
  constexpr std::string_view kMarks = "|^~\\&";
  constexpr std::string_view kNames = "FSRET";
  std::string out;
  for (const char c : text) {
    if (const size_t mark = kMarks.find(c); mark != std::string_view::npos) {
      out += {'\\', kNames[mark], '\\'};
    } else if (absl::ascii_iscntrl(c)) {
      absl::StrAppendFormat(&out, "\\X%02X\\", c);
    } else {
      out += c;
    }
  }
  return out;
}

}  // namespace alphapoint::hl7
