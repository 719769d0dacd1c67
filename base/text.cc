#include "base/text.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"

namespace alphapoint {
namespace {

// The bytes in the character that starts `text`, or 0 if it is malformed.
size_t CharacterLength(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  if (lead < 0x80) return 1;
  const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  uint32_t code = lead & (0x7F >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((text[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (text[i] & 0x3F);
  }
  constexpr uint32_t kLeast[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return code < kLeast[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

size_t AsciiLength(std::string_view text) {
  size_t at = 0;
  for (uint64_t word = 0; text.size() - at >= sizeof(word);
       at += sizeof(word)) {
    std::memcpy(&word, text.data() + at, sizeof(word));
    if (word & 0x8080808080808080) break;
  }
  while (at < text.size() && !(text[at] & 0x80)) ++at;
  return at;
}

}  // namespace

std::string Lower(std::string_view text) {
  std::string lower(text);
  for (size_t i = 0; i < lower.size(); ++i) {
    const auto c = static_cast<uint8_t>(lower[i]);
    const bool accented =
        i > 0 && lower[i - 1] == '\xC3' && c >= 0x80 && c <= 0x9E && c != 0x97;
    if (accented || (c >= 'A' && c <= 'Z')) lower[i] += 32;
  }
  return lower;
}

std::string NameKey(std::string_view name) {
  std::string key = Lower(name);
  if (!IsAscii(key)) {
    // A no-break space, a byte-order mark and a zero-width space.
    key = absl::StrReplaceAll(
        key, {{"\xC2\xA0", ""}, {"\xEF\xBB\xBF", ""}, {"\xE2\x80\x8B", ""}});
  }
  std::erase_if(
      key, [](char c) { return !IsLetter(c) && !IsDigit(c) && !(c & 0x80); });
  return key;
}

std::vector<std::string> SplitList(std::string_view text, char separator) {
  std::vector<std::string> parts;
  while (!text.empty()) {
    const size_t end = std::min(text.find(separator), text.size());
    const std::string_view part = Trim(text.substr(0, end));
    if (!part.empty()) parts.emplace_back(part);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return parts;
}

bool IsAscii(std::string_view text) { return AsciiLength(text) == text.size(); }

size_t Utf8Length(std::string_view text) {
  size_t at = 0;
  while ((at += AsciiLength(text.substr(at))) < text.size()) {
    const size_t length = CharacterLength(text.substr(at));
    if (length == 0) break;
    at += length;
  }
  return at;
}

std::string Quoted(std::string_view text) {
  constexpr size_t kMaxShown = 60;
  std::string out = "\"";
  while (!text.empty() && out.size() <= kMaxShown) {
    const size_t length = CharacterLength(text);
    const auto lead = static_cast<uint8_t>(text[0]);
    if (length == 0 || lead < 0x20 || lead == 0x7F ||
        (lead == 0xC2 && static_cast<uint8_t>(text[1]) < 0xA0)) {
      absl::StrAppend(&out, "\\x", absl::Hex(lead, absl::kZeroPad2));
      text.remove_prefix(1);
    } else {
      out += text.substr(0, length);
      text.remove_prefix(length);
    }
  }
  return out + (text.empty() ? "\"" : "...\"");
}

std::string ShellWord(std::string_view text) {
  const bool plain = !text.empty() && std::ranges::all_of(text, [](char c) {
    return IsLetter(c) || IsDigit(c) || c == '_' || c == '-' || c == '.';
  });
  if (plain) return std::string(text);
  return "'" + absl::StrReplaceAll(std::string(text), {{"'", "'\\''"}}) + "'";
}

bool IsPlainText(std::string_view text) {
  return Quoted(text) == "\"" + std::string(text) + "\"";
}

std::string WithCommas(std::string digits) {
  const size_t first = digits.starts_with('-') ? 1 : 0;
  for (size_t end = digits.size(); end > first + 3; end -= 3) {
    digits.insert(end - 3, 1, ',');
  }
  return digits;
}

std::string Grouped(uint64_t count) { return WithCommas(absl::StrCat(count)); }

std::string Counted(uint64_t count, std::string_view noun) {
  return absl::StrCat(Grouped(count), " ", std::string(noun),
                      count == 1 ? "" : "s");
}

void Tally::Add(uint64_t place) {
  constexpr size_t kShown = 5;
  ++count_;
  if (first_.size() == kShown && place >= first_.back()) return;
  first_.insert(std::upper_bound(first_.begin(), first_.end(), place), place);
  if (first_.size() > kShown) first_.pop_back();
}

std::string Tally::Describe(std::string_view unit) const {
  return absl::StrCat(Counted(count_, "row"), " (", std::string(unit),
                      count_ == 1 ? " " : "s ", absl::StrJoin(first_, ", "),
                      count_ > first_.size() ? ", ...)" : ")");
}

}  // namespace alphapoint
