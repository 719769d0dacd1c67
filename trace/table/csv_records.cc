#include "trace/table/csv_records.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"

namespace alphapoint {

struct CsvRecords::Cursor {
  const char* at;
  const char* end;
  bool whole;  // Whether the file ends at `end`.
  uint64_t line_breaks = 0;
};

CsvRecords::CsvRecords(Input input, std::string_view separator)
    : input_(std::move(input)), separator_(separator) {
  for (const uint8_t c : {separator[0], '\n', '\r'}) ends_cell_[c] = true;
}

double CsvRecords::Growth() const {
  return 1.0 * input_.size_hint() / std::max<uint64_t>(input_.offset(), 1);
}

// Other characters share the first byte of a separator that has several.
inline bool CsvRecords::EndsCell(const char* at, const char* end) const {
  return ends_cell_[static_cast<uint8_t>(*at)] &&
         (!(*at & 0x80) ||
          std::string_view(at, end - at).starts_with(separator_));
}

absl::StatusOr<bool> CsvRecords::Next() {
  line_ = next_line_;
  std::string_view bytes = input_.buffered();
  for (bool whole = false;;) {
    if (whole && bytes.empty()) return false;
    Cursor cursor = {bytes.data(), bytes.data() + bytes.size(), whole};
    const Outcome outcome = Split(cursor);
    const size_t size = cursor.at - bytes.data();
    if (outcome == Outcome::kDone && size <= kMaxLineBytes) {
      if (!with_quotes_.empty()) UndoubleQuotes(size);
      input_.Skip(size);
      next_line_ += 1 + cursor.line_breaks;
      return true;
    }
    if (outcome != Outcome::kNeedsMore || bytes.size() > kMaxLineBytes) {
      return Fault(outcome);
    }
    const size_t wanted = 2 * bytes.size() + 1;
    AP_ASSIGN_OR_RETURN(bytes, input_.Peek(wanted));
    whole = bytes.size() < wanted;
  }
}

CsvRecords::Outcome CsvRecords::Split(Cursor& cursor) {
  cells_.clear();
  with_quotes_.clear();
  const char* const end = cursor.end;
  const char separator = separator_[0];
  for (const char* at = cursor.at;; at += separator_.size()) {
    if (cells_.size() == kMaxColumns) return Outcome::kTooWide;
    while (at != end && *at == ' ' && separator != ' ') ++at;
    const char* const begin = at;
    if (at != end && *at == '"' && separator != '"') {
      cursor.at = at;
      const Outcome outcome = SplitQuoted(cursor);
      if (outcome != Outcome::kDone) return outcome;
      at = cursor.at;
    }
    if (at == begin) {
      while (at != end && !EndsCell(at, end)) ++at;
      const std::string_view cell = Trim(std::string_view(begin, at - begin));
      cells_.emplace_back(cell.data(), cell.size());
    }
    if (at != end && *at == separator) continue;
    // A CR at the end of the bytes may yet be followed by an LF.
    if (!cursor.whole && end - at < 2) return Outcome::kNeedsMore;
    if (at != end && *at++ == '\r' && at != end && *at == '\n') ++at;
    cursor.at = at;
    return Outcome::kDone;
  }
}

// Leaves the cursor where it is if the quote proves to be part of the text.
CsvRecords::Outcome CsvRecords::SplitQuoted(Cursor& cursor) {
  const char* const begin = cursor.at + 1;
  const char* const end = cursor.end;
  const char* at = begin;
  uint64_t line_breaks = 0;
  bool doubled = false;
  for (;; ++at) {
    if (at == end) {
      return cursor.whole ? Outcome::kOpenQuote : Outcome::kNeedsMore;
    }
    if (*at == '"') {
      if (at + 1 == end || at[1] != '"') break;
      doubled = true;
      ++at;
    }
    line_breaks += *at == '\r' || (*at == '\n' && at[-1] != '\r');
  }
  const std::string_view text(begin, at - begin);
  ++at;
  while (at != end && *at != separator_[0] && (*at == ' ' || *at == '\t')) ++at;
  if (!cursor.whole && static_cast<size_t>(end - at) < separator_.size()) {
    return Outcome::kNeedsMore;
  }
  if (at != end && !EndsCell(at, end)) {
    return line_breaks > 0 ? Outcome::kStrayQuote : Outcome::kDone;
  }
  if (doubled) with_quotes_.push_back(cells_.size());
  cells_.push_back(text);
  cursor.at = at;
  cursor.line_breaks += line_breaks;
  return Outcome::kDone;
}

void CsvRecords::UndoubleQuotes(size_t record_bytes) {
  undoubled_.resize(record_bytes);
  char* out = undoubled_.data();
  for (const size_t index : with_quotes_) {
    const std::string_view text = cells_[index];
    const char* const begin = out;
    for (size_t i = 0; i < text.size(); i += text[i] == '"' ? 2 : 1) {
      *out++ = text[i];
    }
    cells_[index] = std::string_view(begin, out - begin);
  }
}

absl::Status CsvRecords::Fault(Outcome outcome) const {
  const std::string place = absl::StrCat("line ", line_, ": ");
  switch (outcome) {
    case Outcome::kOpenQuote:
    case Outcome::kStrayQuote:
      return absl::FailedPreconditionError(
          place +
          "a quote opens a cell and is not closed at the cell's end, so later "
          "rows would be lost in it; remove the quote or close it");
    case Outcome::kTooWide:
      return absl::ResourceExhaustedError(absl::StrCat(
          place, "more than the limit of ", kMaxColumns, " columns"));
    default:
      return absl::ResourceExhaustedError(
          place +
          "the row is longer than the limit of 1 MiB; is a quote left open?");
  }
}

}  // namespace alphapoint
