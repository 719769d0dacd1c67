#include "hl7/framing.h"

#include <algorithm>
#include <charconv>
#include <utility>

#include "hl7/message.h"

namespace alphapoint::hl7 {
namespace {

constexpr char kStart = '\x0B';
constexpr char kEnd = '\x1C';
constexpr size_t kKeptOfLargeFrame = 4096;  // Enough for its MSH segment.

}  // namespace

bool Splitter::Is(std::string_view line, std::string_view name) const {
  return line.starts_with(name) && (line.size() == 3 || line[3] == separator_ ||
                                    StartsWithHeader(line, name));
}

bool Splitter::EndsMessage(std::string_view line) const {
  if (line[0] != 'M' && line[0] != 'B' && line[0] != 'F') return false;
  return Is(line, "MSH") || Is(line, "BTS") || Is(line, "FTS") ||
         Is(line, "BHS") || Is(line, "FHS");
}

void Splitter::PassLine(std::string_view line) {
  if (!EndsMessage(line)) {
    ++stray_lines_;
    return;
  }
  uint64_t claimed = in_batch_;
  if (line.starts_with("BTS") && line.size() > 4) {
    std::from_chars(line.data() + 4, line.data() + line.size(), claimed);
  }
  if (claimed != in_batch_ && miscount_.batches++ == 0) {
    miscount_.claimed = claimed;
    miscount_.found = in_batch_;
  }
  in_batch_ = 0;
}

std::optional<std::string_view> Splitter::Next(std::string_view& text,
                                               bool whole) {
  const char* begin = nullptr;
  const char* end = nullptr;
  std::string_view rest = text = SkipPadding(text);
  while (!rest.empty()) {
    const std::string_view line = rest.substr(0, LineLength(rest));
    if (!whole && line.size() == rest.size()) return std::nullopt;
    if (begin != nullptr && EndsMessage(line)) break;
    rest = SkipPadding(rest.substr(line.size()));
    if (begin == nullptr && !Is(line, "MSH")) {
      PassLine(line);
      text = rest;
      continue;
    }
    if (begin == nullptr) {
      begin = line.data();
      if (StartsWithHeader(line, "MSH")) separator_ = line[3];
    }
    end = line.data() + line.size();
  }
  if (begin == nullptr || (rest.empty() && !whole)) return std::nullopt;
  text = rest;
  ++in_batch_;
  return std::string_view(begin, end);
}

void Framer::Add(std::string_view bytes, std::vector<Frame>& frames) {
  while (!bytes.empty()) {
    if (!inside_) {
      const size_t start = bytes.find(kStart);
      if (start == std::string_view::npos) return;
      bytes.remove_prefix(start + 1);
      inside_ = true;
      continue;
    }
    if (std::exchange(after_end_, false) &&
        (bytes[0] == '\r' || bytes[0] == '\n')) {
      inside_ = false;
      if (std::exchange(skipping_, false)) continue;
      text_.pop_back();
      // A 0x0B alone may be a word processor's line break in a report.
      const size_t restart = text_.rfind("\x0BMSH");
      if (restart != std::string::npos) text_.erase(0, restart + 1);
      frames.push_back({std::exchange(text_, {})});
      continue;
    }
    const size_t end = bytes.find(kEnd);
    after_end_ = end != std::string_view::npos;
    const size_t size = after_end_ ? end + 1 : bytes.size();
    if (!skipping_) text_.append(bytes.substr(0, size));
    bytes.remove_prefix(size);
    if (text_.size() > max_bytes_ + 1) {
      frames.push_back(
          {text_.substr(0, std::min(max_bytes_, kKeptOfLargeFrame)), true});
      std::string().swap(text_);
      skipping_ = true;
    }
  }
}

std::string Framed(std::string_view text) {
  return kStart + std::string(text) + kEnd + '\r';
}

}  // namespace alphapoint::hl7
