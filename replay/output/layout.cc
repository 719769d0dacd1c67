#include "replay/output/layout.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "replay/analysis/words.h"

namespace alphapoint {
namespace {

constexpr size_t kPageWidth = 100;
constexpr size_t kCellWidth = 40;
constexpr size_t kGap = 2;

bool StartsCharacter(char byte) { return (byte & 0xC0) != 0x80; }

size_t Width(const std::string& text) {
  return std::ranges::count_if(text, StartsCharacter);
}

void Append(const std::string& text, size_t width, bool left,
            std::string& line) {
  const std::string padding(width - Width(text), ' ');
  line += (left ? text + padding : padding + text) + std::string(kGap, ' ');
}

void EndLine(std::string& line, std::string& out) {
  absl::StripTrailingAsciiWhitespace(&line);
  if (!line.empty()) out += line + "\n";
  line.clear();
}

}  // namespace

std::string Printable(const std::string& text, size_t most) {
  std::string out;
  size_t width = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    width += StartsCharacter(text[i]);
    if (width == most && Width(text) > most) return out + "…";
    const bool high_control = text[i] == '\xC2' && (text[i + 1] & 0xE0) == 0x80;
    out += high_control || absl::ascii_iscntrl(text[i]) ? '?' : text[i];
    i += high_control;
  }
  return out;
}

std::string Paragraph(const std::string& text, size_t indent) {
  std::string out;
  std::string line;
  for (absl::string_view part : absl::StrSplit(text, ' ')) {
    const std::string word = Printable(std::string(part));
    if (Width(line) + Width(word) > kPageWidth && Width(line) > indent) {
      EndLine(line, out);
      line.assign(indent, ' ');
    }
    line += word + " ";
  }
  EndLine(line, out);
  return out;
}

std::string Cell(std::optional<double> value) {
  if (!value) return "-";
  if (std::abs(*value) < 999'999.5) return Figure(*value);
  return std::abs(*value) < 9.995e8 ? absl::StrFormat("%.3gM", *value / 1e6)
                                    : absl::StrFormat("%.1e", *value);
}

std::string Exact(std::optional<double> value) {
  return value ? absl::StrCat(*value) : "-";
}

TextTable& TextTable::Columns(const std::string& heading,
                              const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    rows_[0].push_back(Printable(name, kCellWidth));
  }
  headings_.push_back({Printable(heading, 25), rows_[0].size()});
  return *this;
}

void TextTable::Row(const std::vector<std::string>& cells) {
  auto& row = rows_.emplace_back();
  for (const std::string& cell : cells) {
    row.push_back(Printable(cell, kCellWidth));
  }
  row.resize(rows_[0].size());
}

std::string TextTable::Text() const {
  std::vector<size_t> widths(rows_[0].size());
  for (const auto& row : rows_) {
    for (size_t c = 0; c < widths.size(); ++c) {
      widths[c] = std::max(widths[c], Width(row[c]));
    }
  }
  std::string out;
  std::string line;
  size_t begin = 0;
  for (const auto& [text, end] : headings_) {
    size_t width = (end - begin - 1) * kGap;
    for (size_t c = begin; c < end; ++c) width += widths[c];
    const size_t wanted = std::max(width, Width(text));
    widths[begin] += wanted - width;
    Append(text, wanted, false, line);
    begin = end;
  }
  EndLine(line, out);
  for (const auto& row : rows_) {
    for (size_t c = 0; c < widths.size(); ++c) {
      Append(row[c], widths[c], c < text_columns_, line);
    }
    EndLine(line, out);
  }
  return out;
}

}  // namespace alphapoint
