// Tables and paragraphs for a terminal of 100 columns.

#ifndef ALPHAPOINT_REPLAY_OUTPUT_LAYOUT_H_
#define ALPHAPOINT_REPLAY_OUTPUT_LAYOUT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace alphapoint {

// A user's text must not steer the terminal, so control characters become "?".
// Text of over `most` characters is cut short.
std::string Printable(const std::string& text, size_t most = SIZE_MAX);

// Breaks `text` between words, with `indent` spaces before each later line.
// Control characters become "?". Ends with a line break unless it is empty.
std::string Paragraph(const std::string& text, size_t indent = 0);

// A figure in at most seven characters, or "-".
std::string Cell(std::optional<double> value);

// A figure to six digits, or "-".
std::string Exact(std::optional<double> value);

class TextTable {
 public:
  // The first `text_columns` are aligned left, the rest right.
  explicit TextTable(size_t text_columns = 1) : text_columns_(text_columns) {}

  // Adds columns, with a heading over them where `heading` is not empty.
  TextTable& Columns(const std::string& heading,
                     const std::vector<std::string>& names);

  // Missing cells are empty. A cell is cut to 40 characters.
  void Row(const std::vector<std::string>& cells);

  std::string Text() const;

 private:
  struct Heading {
    std::string text;
    size_t end;  // Its last column, plus one.
  };

  size_t text_columns_;
  std::vector<Heading> headings_;
  std::vector<std::vector<std::string>> rows_{1};
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_OUTPUT_LAYOUT_H_
