#include "trace/table/sheet_records.h"

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"

namespace alphapoint {
namespace {

constexpr char kTooLong[] = "the row is longer than the limit of 1 MiB";

std::optional<uint32_t> ParseIndex(std::string_view text) {
  uint32_t value = 0;
  const char* const end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data(), end, value);
  if (parsed.ec != std::errc() || parsed.ptr != end) return std::nullopt;
  return value;
}

// From 1 for "A7"; 0 if `reference` names no column.
size_t ColumnOf(std::string_view reference) {
  size_t column = 0;
  for (size_t i = 0; i < reference.size() && i < 4 && IsLetter(reference[i]);
       ++i) {
    column = 26 * column + ((reference[i] | 32) - 'a' + 1);
  }
  return column;
}

// Each piece of XML that the parser is given ends some rows, which wait here
// until Next() has handed them out.
class SheetRecords final : public Records, private XmlHandler {
 public:
  SheetRecords(std::shared_ptr<const SharedParts> shared,
               const std::string& part)
      : shared_(std::move(shared)), stream_(shared_->archive, part, *this) {}

  absl::StatusOr<bool> Next() override {
    while (next_row_ == rows_.size()) {
      AP_RETURN_IF_ERROR(status_);
      DropRowsHandedOut();
      AP_ASSIGN_OR_RETURN(const bool more, stream_.Step());
      if (!more) return false;
    }
    const size_t begin = next_row_ == 0 ? 0 : rows_[next_row_ - 1].end;
    const Row& row = rows_[next_row_++];
    record_.clear();
    size_t shared_bytes = 0;
    for (size_t i = begin; i < row.end; ++i) {
      const Cell& cell = cells_[i];
      if (record_.size() < cell.column) record_.resize(cell.column);
      record_[cell.column - 1] =
          cell.shared ? shared_->texts[cell.begin]
                      : std::string_view{bytes_}.substr(cell.begin, cell.size);
      if (cell.shared) shared_bytes += cell.size;
    }
    // A few bytes of XML can stand for a long text, or for many empty cells.
    AP_RETURN_IF_ERROR(shared_->archive->Charge(shared_bytes + record_.size()));
    line_ = row.number;
    return true;
  }

  const Record& cells() const override { return record_; }
  uint64_t line() const override { return line_; }
  double Growth() const override {
    return 1.0 * stream_.size() / std::max<uint64_t>(stream_.offset(), 1);
  }
  std::vector<std::string> Notes() const override {
    if (hidden_.count() == 0) return {};
    return {"rows that the sheet hides were read like the others: " +
            hidden_.Describe("row") + "; --where leaves rows out"};
  }

 private:
  enum class Type { kNumber, kShared, kInline, kBoolean, kText };
  struct Cell {
    size_t column;  // From 1.
    bool shared;
    size_t begin;  // In `bytes_`, or the index of a shared text.
    size_t size;
  };
  struct Row {
    uint64_t number;
    size_t end;  // Of its cells in `cells_`.
  };

  // Keeps the cells of the row that is still open.
  void DropRowsHandedOut() {
    if (rows_.empty()) return;
    cells_.erase(cells_.begin(), cells_.begin() + rows_.back().end);
    bytes_.erase(0, ended_bytes_);
    for (Cell& cell : cells_) cell.begin -= cell.shared ? 0 : ended_bytes_;
    ended_bytes_ = 0;
    rows_.clear();
    next_row_ = 0;
  }

  void Fail(const std::string& cause) {
    if (!status_.ok()) return;
    status_ = absl::FailedPreconditionError(
        absl::StrCat("row ", row_number_, ": ", cause));
  }

  void Start(std::string_view name, XmlAttributes attributes) override {
    if (name == "c") {
      StartCell(attributes);
    } else if (name == "v") {
      in_value_ = true;
    } else if (name == "f") {
      has_formula_ = true;
    } else if (name == "row") {
      row_number_ = ParseIndex(attributes["r"]).value_or(row_number_ + 1);
      row_hidden_ =
          attributes["hidden"] == "1" || attributes["hidden"] == "true";
      column_ = 0;
    } else {
      inline_.Start(name);
    }
  }

  void StartCell(XmlAttributes attributes) {
    const size_t column = ColumnOf(attributes["r"]);
    column_ = column > 0 ? column : column_ + 1;
    const std::string_view type = attributes["t"];
    type_ = type.empty() || type == "n" ? Type::kNumber
            : type == "s"               ? Type::kShared
            : type == "inlineStr"       ? Type::kInline
            : type == "b"               ? Type::kBoolean
                                        : Type::kText;
    if (type_ == Type::kNumber)
      style_ = ParseIndex(attributes["s"]).value_or(0);
    has_formula_ = false;
    value_.clear();
  }

  void Text(std::string_view text) override {
    if (!in_value_) {
      inline_.Text(text);
    } else if (value_.size() <= kMaxLineBytes) {
      value_ += text;
    }
  }

  void End(std::string_view name) override {
    if (!status_.ok()) return;
    if (name == "v") {
      in_value_ = false;
    } else if (name == "c") {
      EndCell();
    } else if (name != "row") {
      inline_.End(name);
    } else if (OpenCells() > 0) {
      rows_.push_back({row_number_, cells_.size()});
      ended_bytes_ = bytes_.size();
      if (row_hidden_) hidden_.Add(row_number_);
    }
  }

  size_t OpenCells() const {
    return cells_.size() - (rows_.empty() ? 0 : rows_.back().end);
  }

  void EndCell() {
    Cell cell = {column_, false, bytes_.size(), 0};
    if (type_ == Type::kShared && !value_.empty()) {
      cell.shared = true;
      cell.begin = ParseIndex(Trim(value_)).value_or(UINT32_MAX);
      if (cell.begin >= shared_->texts.size()) {
        return Fail("the workbook is damaged: a cell's text is missing");
      }
      cell.size = shared_->texts[cell.begin].size();
    } else {
      AppendValue();
      cell.size = bytes_.size() - cell.begin;
    }
    if (inline_.too_long()) return Fail(kTooLong);
    if (cell.size == 0 || column_ == 0) return;
    if (column_ > kMaxColumns || OpenCells() == kMaxColumns) {
      return Fail(
          absl::StrCat("more than the limit of ", kMaxColumns, " columns"));
    }
    if (bytes_.size() - ended_bytes_ > kMaxLineBytes) return Fail(kTooLong);
    cells_.push_back(cell);
  }

  void AppendValue() {
    if (value_.empty()) {
      if (type_ == Type::kInline) bytes_ += inline_.Take();
      if (type_ == Type::kNumber && has_formula_) bytes_ += kNoStoredValue;
    } else if (type_ == Type::kNumber) {
      const std::vector<CellFormat>& formats = shared_->formats;
      AppendCellNumber(Trim(value_),
                       style_ < formats.size() ? formats[style_] : CellFormat(),
                       shared_->dates_from_1904, bytes_);
    } else if (type_ == Type::kBoolean) {
      bytes_ += value_ == "0" || value_ == "false" ? "FALSE" : "TRUE";
    } else {
      UnescapeCellText(value_);
      bytes_ += Trim(value_);
    }
  }

  std::shared_ptr<const SharedParts> shared_;
  XmlStream stream_;
  absl::Status status_;  // Comes once the rows before the fault are used up.
  Tally hidden_;

  // Where the parser is.
  uint64_t row_number_ = 0;
  bool row_hidden_ = false;
  size_t column_ = 0;
  Type type_ = Type::kNumber;
  size_t style_ = 0;
  bool has_formula_ = false;
  bool in_value_ = false;
  std::string value_;
  RichText inline_;

  // The cells that hold something, of the ended rows and then of the open one.
  std::vector<Cell> cells_;
  std::string bytes_;
  size_t ended_bytes_ = 0;
  std::vector<Row> rows_;
  size_t next_row_ = 0;

  Record record_;
  uint64_t line_ = 0;
};

}  // namespace

void RichText::Start(std::string_view name) {
  if (name == "t") in_text_ = true;
  if (name == "rPh") in_guide_ = true;
}

void RichText::End(std::string_view name) {
  if (name == "t") in_text_ = false;
  if (name == "rPh") in_guide_ = false;
}

void RichText::Text(std::string_view text) {
  if (!in_text_ || in_guide_) return;
  too_long_ |= text_.size() + text.size() > kMaxLineBytes;
  if (!too_long_) text_ += text;
}

std::string_view RichText::Take() {
  taken_.swap(text_);
  text_.clear();
  UnescapeCellText(taken_);
  return Trim(taken_);
}

std::unique_ptr<Records> ReadSheet(std::shared_ptr<const SharedParts> shared,
                                   const std::string& part) {
  return std::make_unique<SheetRecords>(std::move(shared), part);
}

}  // namespace alphapoint
