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
#include "trace/cells/time_zone.h"
#include "trace/checks/validate.h"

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

struct Column {
  std::string name;
  std::function<void(size_t row, std::string& out)> append;
};

class Layout {
 public:
  Layout(const Log& log, absl::TimeZone zone) : log_(log), zone_(zone) {
    columns_.push_back({"case_id", [&log](size_t row, std::string& out) {
                          log.id.empty() ? AppendNumber(row + 1, out)
                                         : AppendCsvText(log.id[row], out);
                        }});
    AddTimes(log.dated ? "arrival" : "arrival_minutes", log.arrival, log.dated);
    AddTimes("read_minutes", log.read, false);
    const size_t classes = log.class_names.size();
    const bool yes_no = classes == 2 && log.class_scores.empty();
    AddChances("score", log.score);
    AddClasses(yes_no ? "flagged" : "predicted_class", log.predicted, yes_no);
    for (size_t k = 0; k < classes; ++k) {
      AddChances("score_" + log.class_names[k], log.class_scores, classes, k);
    }
    AddClasses(yes_no ? "urgent" : "class", log.truth, yes_no);
    AddCounts("stat", log.stat);
    AddTimes("scored_at", log.scored_at, log.dated);
    AddTimes("expected_minutes", log.expected, false);
    AddChances("alpha", log.alpha);
    AddChances("posterior", log.posterior);
    AddTexts("procedure", log.procedure);
    AddTexts("reader", log.reader);
    AddTimes("read_start", log.read_start, log.dated);
    AddTimes("read_end", log.read_end, log.dated);
    AddCounts("set_asides", log.set_asides);
  }

  const std::vector<Column>& columns() const { return columns_; }

 private:
  template <typename Values, typename Append>
  void Add(const std::string& name, const Values& values, Append append) {
    if (!values.empty()) columns_.push_back({name, append});
  }

  template <typename Texts>
  void AddTexts(const char* name, const Texts& texts) {
    Add(name, texts, [&texts](size_t row, std::string& out) {
      AppendCsvText(texts[row], out);
    });
  }

  template <typename Counts>
  void AddCounts(const char* name, const Counts& counts) {
    Add(name, counts, [&counts](size_t row, std::string& out) {
      AppendNumber(counts[row], out);
    });
  }

  void AddTimes(const char* name, const std::vector<int64_t>& times,
                bool dated) {
    Add(name, times, [this, &times, dated](size_t row, std::string& out) {
      if (times[row] == kNoTime) return;
      dated ? AppendDate(times[row], zone_, out)
            : AppendMinutes(times[row], out);
    });
  }

  void AddChances(const std::string& name, const std::vector<double>& values,
                  size_t width = 1, size_t place = 0) {
    Add(name, values, [&values, width, place](size_t row, std::string& out) {
      const double value = values[row * width + place];
      if (!std::isnan(value)) AppendNumber(value, out);
    });
  }

  void AddClasses(const char* name, const std::vector<uint8_t>& classes,
                  bool yes_no) {
    Add(name, classes, [this, &classes, yes_no](size_t row, std::string& out) {
      if (classes[row] == kNoClass) return;
      if (yes_no) {
        out += classes[row] == 0 ? '1' : '0';
      } else {
        AppendCsvText(log_.class_names[classes[row]], out);
      }
    });
  }

  const Log& log_;
  absl::TimeZone zone_;
  std::vector<Column> columns_;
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

absl::Status WriteCsvLog(const Log& log, const Sink& sink) {
  AP_RETURN_IF_ERROR(ValidateLog(log));
  AP_ASSIGN_OR_RETURN(const absl::TimeZone zone, LoadZone(log.timezone));
  if (log.size() == 0)
    return absl::FailedPreconditionError("no cases to write");
  const Layout layout(log, zone);
  std::string out;
  for (const Column& column : layout.columns()) {
    AppendCsvText(column.name, out);
    out += ',';
  }
  out.back() = '\n';
  for (size_t row = 0; row < log.size(); ++row) {
    if (out.size() >= 1 << 16) {
      AP_RETURN_IF_ERROR(sink(out));
      out.clear();
    }
    for (const Column& column : layout.columns()) {
      column.append(row, out);
      out += ',';
    }
    out.back() = '\n';
  }
  return sink(out);
}

}  // namespace alphapoint
