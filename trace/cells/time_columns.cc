#include "trace/cells/time_columns.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/huge_pages.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/cells/placeholders.h"

namespace alphapoint {
namespace {

// What reading every date in one order would give.
struct OrderTrial {
  DateOrder order;
  std::string refuted_by;  // The first cell that is no date in this order.
  int64_t first_day = std::numeric_limits<int32_t>::max();
  int64_t last_day = std::numeric_limits<int32_t>::min();

  int64_t span() const { return last_day - first_day; }
};

std::string Place(const Table& table, const Cells& cells, size_t row) {
  return absl::StrCat(table.Place(row), ", column ", Quoted(cells.name), ": ",
                      Quoted(cells.text[row]));
}

}  // namespace

bool HoldsBareNumbers(const Cells& cells) {
  const size_t rows = cells.text.size();
  size_t stamps = 0, serials = 0, numbers = 0, zeros = 0;
  for (size_t row = 0; row < rows; row += rows / 1000 + 1) {
    if (const std::optional<Stamp> stamp = ParseStamp(cells.text[row])) {
      ++(stamp->form == Stamp::Form::kSerial ? serials : stamps);
    } else if (const auto number = ParseFraction(cells.text[row])) {
      // Among dates, zeros are placeholders.
      if (*number == 0) {
        ++zeros;
        continue;
      }
      // A larger one is a stamp of some kind that we do not know.
      ++(*number < 1e8 ? numbers : stamps);
    }
  }
  if (stamps == 0) numbers += zeros;
  return numbers > stamps && numbers * 4 > serials;
}

struct TimeReader::Findings {
  Tally repeated, skipped, next_day;
  std::string first_repeated, first_skipped;
  bool any = false, serial = false, unix_time = false, any_time = false,
       any_offset = false;
};

absl::StatusOr<TimeReader> TimeReader::Create(
    Table& table, const std::vector<const Cells*>& columns,
    const ImportOptions& options) {
  AP_ASSIGN_OR_RETURN(const absl::TimeZone zone, LoadZone(options.timezone));
  TimeReader reader(table, zone);
  reader.has_zone_ = !options.timezone.empty();
  if (!options.time_format.empty()) {
    AP_ASSIGN_OR_RETURN(reader.format_,
                        StampFormat::Create(options.time_format));
  } else if (options.date_order.empty()) {
    AP_RETURN_IF_ERROR(reader.DecideOrder(columns));
  }
  if (options.date_order == "mdy") reader.order_ = DateOrder::kMdy;
  if (options.date_order == "ymd") reader.order_ = DateOrder::kYmd;
  return reader;
}

std::optional<Stamp> TimeReader::Parse(std::string_view text) const {
  if (!format_) return ParseStamp(text);
  if (std::optional<Stamp> stamp = format_->Parse(text)) return stamp;
  // A roster or a second file may have a spelling of its own, if a plain one.
  std::optional<Stamp> stamp = ParseStamp(text);
  const bool plain = stamp &&
                     (text.find(':') != std::string_view::npos ||
                      (text.size() == 10 && text[4] == '-')) &&
                     stamp->form != Stamp::Form::kYearLast &&
                     !stamp->short_year;
  return plain ? stamp : std::nullopt;
}

absl::Status TimeReader::DecideOrder(const std::vector<const Cells*>& columns) {
  OrderTrial dmy = {DateOrder::kDmy}, mdy = {DateOrder::kMdy},
             ymd = {DateOrder::kYmd};
  std::string first, doubtful;
  bool dotted = true;
  for (const Cells* cells : columns) {
    for (size_t row = 0; cells != nullptr && row < table_.size(); ++row) {
      const std::string_view text = cells->text[row];
      if (text.size() > 4 &&
          std::all_of(text.begin(), text.begin() + 4, IsDigit)) {
        continue;
      }
      const std::optional<Stamp> stamp = ParseStamp(text);
      if (!stamp || stamp->form != Stamp::Form::kYearLast ||
          table_.rejected(row) ||
          !(stamp->Day(DateOrder::kDmy) || stamp->Day(DateOrder::kMdy)) ||
          ((stamp->parts[2] < 1971 || stamp->parts[2] > 2037) &&
           !stamp->short_year && SpellsPlaceholder(text))) {
        continue;
      }
      dotted &= stamp->dotted;
      if (first.empty()) first = Place(table_, *cells, row);
      if (doubtful.empty() && stamp->parts[0] != stamp->parts[1]) {
        doubtful = Place(table_, *cells, row);
      }
      for (OrderTrial* trial : {&dmy, &mdy, &ymd}) {
        if (!trial->refuted_by.empty()) continue;
        const std::optional<int64_t> day = stamp->Day(trial->order);
        if (!day) trial->refuted_by = Place(table_, *cells, row);
        trial->first_day = std::min(trial->first_day, day.value_or(0));
        trial->last_day = std::max(trial->last_day, day.value_or(0));
      }
    }
  }
  if (first.empty()) return absl::OkStatus();

  const bool day_first = dmy.refuted_by.empty();
  const bool month_first = mdy.refuted_by.empty();
  constexpr char kAsk[] = "; give --date_order=dmy or --date_order=mdy";
  if (!day_first && !month_first) {
    return absl::FailedPreconditionError(
        mdy.refuted_by + " has the day first, but " + dmy.refuted_by +
        " has the month first; write all the dates in one order, or import "
        "each "
        "file to a trace with its own --date_order");
  }
  // Nobody writes the month first with dots.
  if (day_first && month_first && !dotted && !doubtful.empty()) {
    return absl::FailedPreconditionError(
        doubtful +
        " is ambiguous, and no other date shows whether the day or "
        "the month comes first" +
        kAsk);
  }
  const OrderTrial& chosen = day_first ? dmy : mdy;
  if (ymd.refuted_by.empty() && chosen.span() > 300 &&
      ymd.span() < chosen.span()) {
    return absl::FailedPreconditionError(
        first + " is ambiguous, as its year may come first or last" + kAsk +
        " or --date_order=ymd");
  }
  order_ = chosen.order;
  table_.notes.push_back(day_first ? "dates were read as day, month, year"
                                   : "dates were read as month, day, year");
  return absl::OkStatus();
}

std::vector<int64_t> TimeReader::Read(const Cells& cells, const Rules& rules) {
  Findings findings;
  std::vector<int64_t> times;
  ReserveColumn(times, table_.size());
  for (size_t row = 0; row < table_.size(); ++row) {
    times.push_back(ReadCell(cells, row, rules, findings));
  }
  Report(cells, findings);
  return times;
}

int64_t TimeReader::ReadCell(const Cells& cells, size_t row, const Rules& rules,
                             Findings& findings) {
  const auto reject = [&](std::string_view cause) {
    table_.Reject(row, &cells, cause);
    return kNoTime;
  };
  const auto placeholder = [&] {
    return rules.optional ? kNoTime : reject(kPlaceholder);
  };
  if (rules.only != nullptr && !(*rules.only)[row]) return kNoTime;
  const std::string_view text = cells.text[row];
  const std::optional<Stamp> stamp = Parse(text);
  // A joined time may be missing beside a date that is there.
  if ((!stamp && IsMissing(text)) ||
      (cells.sources.size() > 1 && !(stamp && stamp->has_time) &&
       IsMissing(text.substr(text.rfind(' ') + 1)))) {
    return rules.optional || rules.may_be_empty ? kNoTime
                                                : reject(kMissingTime);
  }
  if (!stamp && IsZeroDate(text)) return placeholder();
  if (!stamp) {
    return reject(format_ ? "does not match --time_format"
                          : "is not a date and time in a spelling known here; "
                            "give one, as in --time_format='%d/%m/%Y %H:%M'");
  }
  const int64_t after = rules.after ? (*rules.after)[row] : kNoTime;
  const bool time_only = stamp->form == Stamp::Form::kTimeOnly;
  if (time_only && after == kNoTime) {
    return reject(
        "has no date; join its date column to it, as in "
        "--columns='arrival=DATE+TIME'");
  }
  std::optional<int64_t> day =
      !time_only ? stamp->Day(order_)
                 : DayOf(stamp->offset ? after + *stamp->offset
                                       : clock_.Reading(after));
  if (!day) {
    return IsZeroDate(text) || SpellsPlaceholder(text)
               ? placeholder()
               : reject("is not a day of the calendar, in this date order");
  }
  if (IsNeverARealDay(*day)) return placeholder();
  if (stamp->form == Stamp::Form::kSerial &&
      table_.FileOf(row).dates_from_1904) {
    *day += 1462;  // The days from the one system's day 0 to the other's.
  }

  const auto resolve = [&](int64_t on_day) -> Instants {
    const int64_t wall = on_day * kMicrosPerDay + stamp->of_day;
    if (!stamp->offset) return clock_.Resolve(wall);
    return {wall - *stamp->offset, wall - *stamp->offset};
  };
  Instants instants = resolve(*day);
  if ((time_only || rules.borrowed_date) && instants.last < after) {
    const Instants next = resolve(*day + 1);
    if (next.last >= after && next.first - after <= rules.max_gap) {
      instants = next;
      findings.next_day.Add(row);
    }
  }
  if (instants.skipped) {
    if (findings.first_skipped.empty()) findings.first_skipped = Quoted(text);
    findings.skipped.Add(row);
  } else if (instants.first != instants.last) {
    if (findings.first_repeated.empty()) findings.first_repeated = Quoted(text);
    findings.repeated.Add(row);
  }
  if (!stamp->offset && !has_zone_ && first_local_.empty()) {
    first_local_ = Place(table_, cells, row);
  }
  findings.any_offset |= stamp->offset.has_value();
  findings.any_time |= stamp->has_time;
  findings.serial |= stamp->form == Stamp::Form::kSerial;
  findings.unix_time |= stamp->form == Stamp::Form::kUnix;
  findings.any = true;
  return instants.first < after ? instants.last : instants.first;
}

void TimeReader::Report(const Cells& cells, const Findings& findings) {
  const std::string column = "in column " + Quoted(cells.name) + ", ";
  const auto note = [&](bool found, const std::string& text) {
    if (found) table_.notes.push_back(column + text);
  };
  const auto warn = [&](bool found, const std::string& text) {
    if (found) table_.warnings.push_back(column + text);
  };
  note(findings.serial, "numbers were read as a spreadsheet's serial dates");
  note(findings.unix_time, "numbers were read as Unix times");
  note(findings.next_day.count() > 0,
       "the time was taken to be after midnight in " +
           table_.Describe(findings.next_day));
  warn(findings.any && !findings.any_time,
       "dates have no time of day and were taken as midnight; join a column "
       "of times with --columns='NAME=DATE+TIME'");
  warn(findings.repeated.count() > 0,
       "the local time is ambiguous in " + table_.Describe(findings.repeated) +
           ", as the clocks went back and " + findings.first_repeated +
           " came twice; the first was taken, unless that put the row's times "
           "out of order");
  warn(findings.skipped.count() > 0,
       "the local time does not exist, and so is ambiguous, in " +
           table_.Describe(findings.skipped) + ": the clocks skipped " +
           findings.first_skipped +
           "; it was read as if they had not yet changed");

  // Within a column or between columns, the mix shifts some times by hours.
  any_offset_ |= findings.any_offset;

  if (any_offset_ && !first_local_.empty() && !std::exchange(has_zone_, true)) {
    table_.warnings.push_back(
        "some times have an offset from UTC, and those without were taken as "
        "UTC, as at " +
        first_local_ + "; give --timezone if they are local");
  }
}

}  // namespace alphapoint
