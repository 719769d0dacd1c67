#include "trace/table/csv_writer.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <functional>
#include <utility>
#include <vector>

#include "absl/time/time.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/cells/time_zone.h"
#include "trace/checks/validate.h"
#include "trace/columns.h"

namespace alphapoint {
namespace {

// The shortest spelling that reads back as the same number.
template <typename Number>
void AppendNumber(Number value, std::string& out) {
  char buffer[32];
  out.append(buffer, std::to_chars(buffer, std::end(buffer), value).ptr);
}

// Nine decimals tell microseconds apart.
void AppendMinutes(int64_t micros, std::string& out) {
  if (micros < 0) out += '-';
  AppendNumber(std::abs(micros) / kMicrosPerMinute, out);
  const int64_t billionths =
      (std::abs(micros) % kMicrosPerMinute * 100 + 3) / 6;
  if (billionths == 0) return;
  const size_t point = out.size();
  AppendNumber(1'000'000'000 + billionths, out);
  out[point] = '.';
  out.resize(out.find_last_not_of('0') + 1);
}

void AppendDate(int64_t micros, absl::TimeZone zone, std::string& out) {
  const absl::Time time = absl::FromUnixMicros(micros);
  // Before standard time, offsets had seconds, which %Ez would drop.
  const int offset = zone.At(time).offset;
  out += offset == 0 || offset % 60 != 0
             ? absl::FormatTime("%E4Y-%m-%dT%H:%M:%E*SZ", time,
                                absl::UTCTimeZone())
             : absl::FormatTime("%E4Y-%m-%dT%H:%M:%E*S%Ez", time, zone);
}

// Decides which columns a log's table has, and how each is spelled.
class Layout {
 public:
  Layout(const Log& log, absl::TimeZone zone) : log_(log), zone_(zone) {
    ForEachColumn(
        [this](const LogColumn& column, const auto& values) {
          if (!values.empty() || column.spec.kind == ColumnKind::kId) {
            Add(column, values);
          }
        },
        log);
  }

  std::vector<SpelledColumn> Release() { return std::move(columns_); }

 private:
  void Add(const LogColumn& column, const TextColumn& ids) {
    columns_.push_back(
        {column.Name(log_), [&ids](size_t row, std::string& out) {
           ids.empty() ? AppendNumber(row + 1, out)
                       : AppendCsvText(ids[row], out);
         }});
  }

  void Add(const LogColumn& column, const NameColumn& names) {
    columns_.push_back(
        {column.Name(log_), [&names](size_t row, std::string& out) {
           AppendCsvText(names[row], out);
         }});
  }

  template <typename Count>
  void AddCounts(const LogColumn& column, const std::vector<Count>& counts) {
    columns_.push_back(
        {column.Name(log_), [&counts](size_t row, std::string& out) {
           AppendNumber(counts[row], out);
         }});
  }

  void Add(const LogColumn& column, const std::vector<uint32_t>& counts) {
    AddCounts(column, counts);
  }

  void Add(const LogColumn& column, const std::vector<int64_t>& times) {
    const Log& log = log_;
    const bool dated = log.dated && column.spec.kind == ColumnKind::kInstant;
    const bool minutes = &times == &log.arrival && !dated;
    columns_.push_back(
        {minutes ? "arrival_minutes" : column.Name(log),
         [&log, &times, dated, zone = zone_](size_t row, std::string& out) {
           if (times[row] != kNoTime) {
             dated ? AppendDate(times[row], zone, out)
                   : AppendMinutes(times[row], out);
           } else if (&times == &log.read_end ||
                      (&times == &log.read && log.read_end.empty())) {
             out += kUnknownCell;
           }
         }});
  }

  void Add(const LogColumn& column, const std::vector<double>& chances) {
    const bool wide = column.spec.kind == ColumnKind::kClassChances;
    const size_t width = wide ? log_.class_names.size() : 1;
    for (size_t k = 0; k < width; ++k) {
      columns_.push_back(
          {wide ? "score_" + log_.class_names[k] : column.Name(log_),
           [&chances, width, k](size_t row, std::string& out) {
             const double chance = chances[row * width + k];
             if (!std::isnan(chance)) AppendNumber(chance, out);
           }});
    }
  }

  void Add(const LogColumn& column, const std::vector<uint8_t>& classes) {
    if (column.spec.kind == ColumnKind::kYesNo) {
      AddCounts(column, classes);
      return;
    }
    const auto has = [&](uint8_t k) {
      return std::ranges::find(classes, k) != classes.end();
    };
    const bool truth = &classes == &log_.truth;
    const bool yes_no =
        column.device >= 0 || has(kNotFlagged) ||
        (log_.class_names.size() == 2 && log_.class_scores.empty());
    const bool plain_flags = yes_no && !truth && column.device < 0;
    // Among flags that never say no, an empty cell would be read as a no.
    const bool marked =
        truth || (plain_flags && has(0) && !has(1) && !has(kNotFlagged));
    columns_.push_back({plain_flags       ? "flagged"
                        : truth && yes_no ? "urgent"
                                          : column.Name(log_),
                        [&names = log_.class_names, &classes, yes_no, marked](
                            size_t row, std::string& out) {
                          if (classes[row] == kNoClass) {
                            if (marked) out += kUnknownCell;
                          } else if (yes_no) {
                            out += classes[row] == 0 ? '1' : '0';
                          } else {
                            AppendCsvText(names[classes[row]], out);
                          }
                        }});
  }

  const Log& log_;
  absl::TimeZone zone_;
  std::vector<SpelledColumn> columns_;
};

}  // namespace

bool NeedsApostrophe(std::string_view text) {
  for (const char c : text) {
    if (c == '\'') continue;
    return c == '=' || c == '+' || c == '-' || c == '@' || c == '\t' ||
           c == '\r';
  }
  return false;
}

void AppendCsvText(std::string_view text, std::string& out) {
  // A spreadsheet may split on any of these separators, by its locale.
  const bool quoted =
      Trim(text).size() != text.size() ||
      std::any_of(text.begin(), text.end(), [](uint8_t c) {
        return c < ' ' || c == '"' || c == ',' || c == ';' || c == '|';
      });
  if (quoted) out += '"';
  if (NeedsApostrophe(text)) out += '\'';
  if (!quoted) {
    out += text;
    return;
  }
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

absl::StatusOr<std::vector<SpelledColumn>> SpellColumns(const Log& log) {
  AP_RETURN_IF_ERROR(ValidateLog(log));
  AP_ASSIGN_OR_RETURN(const absl::TimeZone zone, LoadZone(log.timezone));
  if (log.size() == 0)
    return absl::FailedPreconditionError("no cases to write");
  return Layout(log, zone).Release();
}

absl::Status WriteCsvLog(const Log& log, const Sink& sink) {
  AP_ASSIGN_OR_RETURN(const auto columns, SpellColumns(log));
  std::string out;
  for (const SpelledColumn& column : columns) {
    AppendCsvText(column.name, out);
    out += ',';
  }
  out.back() = '\n';
  for (size_t row = 0; row < log.size(); ++row) {
    if (out.size() >= 1 << 16) {
      AP_RETURN_IF_ERROR(sink(out));
      out.clear();
    }
    for (const SpelledColumn& column : columns) {
      column.append(row, out);
      out += ',';
    }
    out.back() = '\n';
  }
  return sink(out);
}

}  // namespace alphapoint
