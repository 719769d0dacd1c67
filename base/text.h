// Small jobs on text that the readers and their messages share.

#ifndef ALPHAPOINT_BASE_TEXT_H_
#define ALPHAPOINT_BASE_TEXT_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace alphapoint {

inline const uint8_t* Bytes(std::string_view text) {
  return reinterpret_cast<const uint8_t*>(text.data());
}

inline bool IsDigit(char c) { return c >= '0' && c <= '9'; }
inline bool IsLetter(char c) { return (c | 32) >= 'a' && (c | 32) <= 'z'; }

// Without spaces, tabs, no-break spaces and the NULs of padding at either end.
inline std::string_view Trim(std::string_view text) {
  constexpr std::string_view kNoBreak = "\xC2\xA0";
  const auto blank = [](char c) { return c == ' ' || c == '\t' || c == 0; };
  while (!text.empty()) {
    if (blank(text.front())) {
      text.remove_prefix(1);
    } else if (blank(text.back())) {
      text.remove_suffix(1);
    } else if (text.front() == kNoBreak.front() && text.starts_with(kNoBreak)) {
      text.remove_prefix(2);
    } else if (text.back() == kNoBreak.back() && text.ends_with(kNoBreak)) {
      text.remove_suffix(2);
    } else {
      break;
    }
  }
  return text;
}

// Folds ASCII and the accented capitals of Latin-1, whatever the locale.
std::string Lower(std::string_view text);

// A name in lower case without spaces or punctuation: "Case ID" is "caseid".
std::string NameKey(std::string_view name);

// The trimmed parts of `text`, without the empty ones.
std::vector<std::string> SplitList(std::string_view text, char separator);

bool IsAscii(std::string_view text);

// How many bytes at the start of `text` are well-formed UTF-8.
size_t Utf8Length(std::string_view text);
inline bool IsUtf8(std::string_view text) {
  return Utf8Length(text) == text.size();
}

// A user's text for a message: in quotes, short, and safe on a terminal.
std::string Quoted(std::string_view text);

// `text` as one word of a shell command: in single quotes unless it is plain.
std::string ShellWord(std::string_view text);

// Whether Quoted() shows `text` whole and unchanged, so that it can be pasted.
bool IsPlainText(std::string_view text);

// "-22,433" for "-22433".
std::string WithCommas(std::string digits);

// "22,433".
std::string Grouped(uint64_t count);

// "1 row", "22,433 rows".
std::string Counted(uint64_t count, std::string_view noun);

// How often something was found, and the first few places.
class Tally {
 public:
  void Add(uint64_t place);
  uint64_t count() const { return count_; }
  const std::vector<uint64_t>& first() const { return first_; }
  // For "line": "7 rows (lines 2, 3, 5, 8, 9, ...)".
  std::string Describe(std::string_view unit) const;

 private:
  uint64_t count_ = 0;
  std::vector<uint64_t> first_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_BASE_TEXT_H_
