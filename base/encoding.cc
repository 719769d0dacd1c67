#include "base/encoding.h"

#include <iconv.h>
#include <uchardet/uchardet.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <utility>

#include "base/status.h"
#include "base/text.h"

namespace alphapoint {
namespace {

using namespace std::string_view_literals;

constexpr std::pair<std::string_view, std::string_view> kMarks[] = {
    {"UTF-8", "\xEF\xBB\xBF"},      {"UTF-32LE", "\xFF\xFE\0\0"sv},
    {"UTF-32BE", "\0\0\xFE\xFF"sv}, {"UTF-16LE", "\xFF\xFE"},
    {"UTF-16BE", "\xFE\xFF"},
};

constexpr size_t kSampleBytes = 64 << 10;
constexpr char kWestern[] = "WINDOWS-1252";

bool IsHigh(char c) { return (c & 0x80) != 0; }

// "" for UTF-8, even with a stray byte or a character cut off at the end.
std::string GuessCodePage(std::string_view sample, bool whole) {
  const size_t high = std::count_if(sample.begin(), sample.end(), IsHigh);
  size_t malformed = 0;
  for (size_t at = Utf8Length(sample); at + (whole ? 0 : 3) < sample.size();
       at += 1 + Utf8Length(sample.substr(at + 1))) {
    ++malformed;
  }
  if (malformed * 10 < high) return "";

  // A few accents are too little for statistics, and most often Western.
  const bool has_run =
      std::search_n(sample.begin(), sample.end(), 4, true,
                    [](char c, bool) { return IsHigh(c); }) != sample.end();
  if (high < 200 && !has_run) return kWestern;
  const std::unique_ptr<uchardet, void (*)(uchardet_t)> detector(
      uchardet_new(), uchardet_delete);
  uchardet_handle_data(detector.get(), sample.data(), sample.size());
  uchardet_data_end(detector.get());
  const std::string name = uchardet_get_charset(detector.get());
  return name.empty() || name == "ISO-8859-1" || name == "ASCII" ||
                 name.starts_with("UTF")
             ? kWestern
             : name;
}

class Decoder {
 public:
  Decoder(Input input, std::string& guess)
      : input_(std::move(input)), guess_(guess) {}

  // False if iconv does not know `encoding`.
  bool Use(const std::string& encoding) {
    decided_ = true;
    if (encoding.empty() || NameKey(encoding) == "utf8") return true;
    iconv_t opened = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<intptr_t>(opened) == -1) return false;
    converter_.reset(opened);
    const std::string key = NameKey(encoding);
    unit_ = key.starts_with("utf32") ? 4 : key.starts_with("utf16") ? 2 : 1;
    return true;
  }

  absl::StatusOr<size_t> Read(char* out, size_t size) {
    if (!decided_) {
      AP_ASSIGN_OR_RETURN(std::string_view bytes, input_.Peek(1));
      bytes = bytes.substr(0, size);
      if (IsAscii(bytes)) return input_.Read(out, bytes.size());
      AP_ASSIGN_OR_RETURN(bytes, input_.Peek(size + kSampleBytes));
      guess_ = GuessCodePage(bytes.substr(0, size + kSampleBytes),
                             bytes.size() < size + kSampleBytes);
      if (!Use(guess_)) Use(guess_ = kWestern);
    }
    return converter_ ? Convert(out, size) : input_.Read(out, size);
  }

 private:
  absl::StatusOr<size_t> Convert(char* out, size_t size) {
    constexpr size_t kLongestCharacter = 16;
    size_t room = size;
    while (room == size) {
      AP_ASSIGN_OR_RETURN(const std::string_view bytes,
                          input_.Peek(kLongestCharacter));
      if (bytes.empty()) {
        // Some converters hold a letter back, in case an accent follows.
        iconv(converter_.get(), nullptr, nullptr, &out, &room);
        break;
      }
      char* next = const_cast<char*>(bytes.data());
      size_t left = bytes.size();
      iconv(converter_.get(), &next, &left, &out, &room);
      input_.Skip(bytes.size() - left);
      if (left == bytes.size() && room == size) {
        input_.Skip(std::min(unit_, left));
        *out = '\xFF';
        --room;
      }
    }
    return size - room;
  }

  Input input_;
  std::string& guess_;
  bool decided_ = false;
  std::unique_ptr<void, int (*)(iconv_t)> converter_{nullptr, iconv_close};
  size_t unit_ = 1;
};

}  // namespace

std::string_view MarkedEncoding(std::string_view head) {
  for (const auto& [name, mark] : kMarks) {
    if (head.starts_with(mark)) return name;
  }
  // Unmarked UTF-16 starts, like any header, with characters from ASCII.
  constexpr size_t kCharacters = 8;
  if (head.size() < 2 * kCharacters) return "";
  for (const size_t zero : {0, 1}) {
    size_t i = 0;
    while (i < kCharacters && head[2 * i + zero] == 0 &&
           head[2 * i + 1 - zero] != 0) {
      ++i;
    }
    if (i == kCharacters) return zero == 0 ? "UTF-16BE" : "UTF-16LE";
  }
  return "";
}

absl::StatusOr<Input> DecodeText(Input input, const std::string& encoding,
                                 std::string& guess) {
  AP_ASSIGN_OR_RETURN(const std::string_view head, input.Peek(16));
  const std::string marked(MarkedEncoding(head));
  for (const auto& [name, mark] : kMarks) {
    if (name == marked && head.starts_with(mark)) input.Skip(mark.size());
  }
  const uint64_t size_hint = input.size_hint();
  auto decoder = std::make_shared<Decoder>(std::move(input), guess);
  const std::string& chosen = marked.empty() ? encoding : marked;
  // After a slash, iconv takes orders such as to drop what it cannot decode.
  if (!chosen.empty() &&
      (chosen.find('/') != std::string::npos || !decoder->Use(chosen))) {
    return UsageError(
        "unknown --encoding " + Quoted(chosen) +
        "; give a name such as utf-8 or windows-1252 (`iconv -l` lists them)");
  }
  return Input(
      [decoder](char* out, size_t size) { return decoder->Read(out, size); },
      size_hint);
}

}  // namespace alphapoint
