#include "trace/import/filters.h"

#include <algorithm>
#include <optional>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/suggest.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/cells/stamp.h"
#include "trace/cells/time_zone.h"
#include "trace/import/column_guess.h"
#include "trace/import/column_names.h"
#include "trace/import/pairs.h"

namespace alphapoint {
namespace {

constexpr size_t kValuesShown = 12;

absl::StatusOr<int64_t> ParseBound(const std::string& flag, std::string text,
                                   const ImportOptions& options, bool dated) {
  if (!dated) {
    if (const auto time = ParseDuration(text, kMicrosPerMinute, '.'))
      return *time;
    return UsageError(flag + " must be a number of minutes, as the log's own " +
                      "times are, not " + Quoted(text));
  }
  if (text.size() == 7 && text[4] == '-') text += "-01";
  const std::optional<Stamp> stamp = ParseStamp(text);
  std::optional<int64_t> day;
  if (stamp && stamp->form != Stamp::Form::kTimeOnly) {
    const auto dmy = stamp->Day(DateOrder::kDmy);
    const auto mdy = stamp->Day(DateOrder::kMdy);
    if (!options.date_order.empty()) {
      day = options.date_order == "dmy"   ? dmy
            : options.date_order == "mdy" ? mdy
                                          : stamp->Day(DateOrder::kYmd);
    } else if (!dmy || !mdy || dmy == mdy || stamp->dotted) {
      day = dmy ? dmy : mdy;
    }
  }
  if (!day) {
    return UsageError(flag + " takes a date with its year first, such as " +
                      "2024-03-01 or '2024-03-01 08:00', not " + Quoted(text));
  }
  const int64_t wall = *day * kMicrosPerDay + stamp->of_day;
  if (stamp->offset) return wall - *stamp->offset;
  AP_ASSIGN_OR_RETURN(const absl::TimeZone zone, LoadZone(options.timezone));
  return WallClock(zone).Resolve(wall).first;
}

}  // namespace

absl::StatusOr<RowFilter> RowFilter::Parse(const std::string& where) {
  const std::string usage = "--where takes COLUMN=a|b or COLUMN!=c";
  AP_ASSIGN_OR_RETURN(const std::vector<Pair> pairs, ParsePairs(where, usage));
  RowFilter filter;
  for (const auto& [name, value] : pairs) {
    const bool negated = name.ends_with('!');
    const std::string column(Trim(name.substr(0, name.size() - negated)));
    if (column.empty() || column.ends_with('<') || column.ends_with('>') ||
        value.starts_with('=')) {
      return UsageError(usage + ", not " +
                        Quoted(absl::StrCat(name, "=", value)) +
                        "; --since and --until choose by date");
    }
    const std::vector<std::string> choices = SplitChoices(value);
    filter.tests_.push_back(
        {column, negated, choices, std::vector<bool>(choices.size())});
  }
  return filter;
}

absl::Status RowFilter::Bind(const std::vector<std::string>& header) {
  for (Test& test : tests_) {
    AP_ASSIGN_OR_RETURN(const auto place, FindColumn(header, test.column));
    if (!place) return NoSuchColumn("--where names", test.column, header);
    test.place = *place;
  }
  return absl::OkStatus();
}

bool RowFilter::Uses(size_t place) const {
  return std::ranges::count(tests_, place, &Test::place) > 0;
}

bool RowFilter::Keep(const Record& row) {
  bool keep = true;
  for (Test& test : tests_) {
    const std::string_view cell =
        test.place < row.size() ? row[test.place] : "";
    if (test.held.size() <= kValuesShown && !test.held.contains(cell)) {
      test.held.emplace(cell);
    }
    bool any = false;
    for (size_t i = 0; i < test.choices.size(); ++i) {
      if (IsChoice(cell, test.choices[i])) any = test.met[i] = true;
    }
    keep &= any != test.negated;
  }
  ++rows_;
  kept_ += keep;
  return keep;
}

absl::Status RowFilter::Report(std::vector<std::string>& notes,
                               std::vector<std::string>& warnings) const {
  if (empty()) return absl::OkStatus();
  std::string holdings;
  for (const Test& test : tests_) {
    const std::vector<std::string> held(test.held.begin(), test.held.end());
    // We never repeat values that may be patients' names.
    const bool few =
        held.size() <= kValuesShown && !IsAboutPatient(test.column);
    std::vector<std::string> others = held;
    for (const std::string& choice : test.choices) {
      std::erase_if(others,
                    [&](auto& value) { return IsChoice(value, choice); });
    }
    for (size_t i = 0; i < test.choices.size(); ++i) {
      if (test.choices[i].empty()) continue;
      const std::string nearest =
          few ? NearestName(test.choices[i], others) : "";
      if (test.met[i]) {
        if (nearest.empty() || NameKey(nearest) != NameKey(test.choices[i])) {
          continue;
        }
        warnings.push_back(absl::StrCat(
            "--where has ", Quoted(test.choices[i]), ", which does not match ",
            Quoted(nearest), " in column ", Quoted(test.column)));
        continue;
      }
      warnings.push_back(absl::StrCat(
          "--where has ", Quoted(test.choices[i]), ", which column ",
          Quoted(test.column), " never holds",
          nearest.empty() ? "" : "; did you mean " + Quoted(nearest) + "?"));
    }
    if (!few) continue;
    absl::StrAppend(
        &holdings, "; column ", Quoted(test.column), " holds ",
        absl::StrJoin(held, ", ", [](std::string* out, auto& value) {
          *out += Quoted(value);
        }));
  }
  if (kept_ == 0) {
    return absl::FailedPreconditionError(absl::StrCat(
        "--where keeps none of ", Counted(rows_, "row"), holdings));
  }
  notes.push_back(absl::StrCat("--where kept ", Grouped(kept_), " of ",
                               Counted(rows_, "row")));
  return absl::OkStatus();
}

absl::StatusOr<Period> Period::Of(const ImportOptions& options, bool dated) {
  Period period;
  if (!options.since.empty()) {
    AP_ASSIGN_OR_RETURN(period.since_,
                        ParseBound("--since", options.since, options, dated));
  }
  if (!options.until.empty()) {
    AP_ASSIGN_OR_RETURN(period.until_,
                        ParseBound("--until", options.until, options, dated));
  }
  if (period.since_ < period.until_) return period;
  return UsageError("--since must be before --until");
}

absl::Status Period::Report(size_t kept, size_t rows,
                            std::vector<std::string>& notes) {
  if (kept == 0) {
    return absl::FailedPreconditionError(absl::StrCat(
        "none of ", Counted(rows, "case"),
        " arrives from --since on and before --until; `inspect` without them "
        "shows the first and the last arrival"));
  }
  notes.push_back(absl::StrCat("--since and --until kept ", Grouped(kept),
                               " of ", Counted(rows, "case")));
  return absl::OkStatus();
}

}  // namespace alphapoint
