#include "trace/checks/validate.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"

namespace alphapoint {
namespace {

absl::Status Fault(const std::string& message) {
  return absl::FailedPreconditionError(message);
}

// Checks columns in turn and keeps the first fault.
class ColumnChecker {
 public:
  explicit ColumnChecker(size_t cases) : cases_(cases) {}

  template <typename T, typename Test>
  void Check(const char* name, const std::vector<T>& column, Test valid,
             const char* rule, size_t width = 1) {
    if (!status_.ok() || column.empty()) return;
    if (column.size() != cases_ * width) {
      status_ = Fault(absl::StrCat(name, " has ", column.size(),
                                   " entries, not ", cases_ * width));
      return;
    }
    const auto bad = std::find_if_not(column.begin(), column.end(), valid);
    if (bad == column.end()) return;
    status_ =
        Fault(absl::StrCat("case ", (bad - column.begin()) / width + 1, ": ",
                           name, " is ", +*bad, " but must ", rule));
  }

  const absl::Status& status() const { return status_; }

 private:
  size_t cases_;
  absl::Status status_;
};

absl::Status CheckColumns(const Log& log) {
  constexpr char kTime[] = "lie within 9,000 years of 0";
  constexpr char kLength[] = "be from 0 to 9,000 years";
  constexpr char kChance[] = "be from 0 to 1";
  constexpr char kClass[] = "be the index of a class, from 0";
  const size_t classes = log.class_names.size();
  const auto time = [](int64_t t) {
    return t >= -kMaxLogTime && t <= kMaxLogTime;
  };
  const auto chance = [](double p) { return !(p < 0 || p > 1); };
  int64_t work = 0;
  uint64_t id_end = 0;

  ColumnChecker c(log.size());
  c.Check("arrival", log.arrival, time, kTime);
  c.Check(
      "the read time", log.read,
      [&](int64_t t) {
        return t >= 0 && t <= kMaxLogWork && (work += t) <= kMaxLogWork;
      },
      "be 0 or more, with all reads together under 9,000 years");
  c.Check(
      "the true class", log.truth, [=](uint8_t k) { return k < classes; },
      kClass);
  c.Check("score", log.score, chance, kChance);
  c.Check(
      "the predicted class", log.predicted,
      [=](uint8_t k) { return k < classes || k == kNoClass; }, kClass);
  c.Check("class_scores", log.class_scores, chance, kChance, classes);
  c.Check(
      "the end of the id", log.id.ends,
      [&](uint64_t end) {
        return std::exchange(id_end, end) <= end && end <= log.id.bytes.size();
      },
      "lie within the ids");
  c.Check(
      "stat", log.stat, [](uint8_t stat) { return stat <= 1; }, "be 0 or 1");
  c.Check(
      "scored_at", log.scored_at,
      [&](int64_t t) { return t == kNoTime || time(t); }, kTime);
  c.Check(
      "the expected time", log.expected,
      [&](int64_t t) { return t == kNoTime || (t >= 0 && time(t)); }, kLength);
  c.Check(
      "alpha", log.alpha, [](double a) { return !(a <= 0 || a >= 1); },
      "lie between 0 and 1");
  c.Check("posterior", log.posterior, chance, kChance);
  c.Check("read_start", log.read_start, time, kTime);
  c.Check("read_end", log.read_end, time, kTime);
  c.Check(
      "set_asides", log.set_asides, [](uint32_t) { return true; }, "");
  for (const NameColumn* column : {&log.procedure, &log.reader}) {
    c.Check(
        column == &log.reader ? "reader" : "procedure", column->index,
        [=](uint32_t i) { return i < column->names.size(); }, "index a name");
  }
  return c.status();
}

}  // namespace

std::string ClassNamesFault(const std::vector<std::string>& names) {
  if (names.size() < 2 || names.size() > kMaxLogClasses) {
    return absl::StrCat("there must be from 2 to ", kMaxLogClasses,
                        " classes, not ", names.size());
  }
  for (size_t i = 0; i < names.size(); ++i) {
    const std::string& name = names[i];
    if (name.empty() || name.size() > 256 || !IsUtf8(name) ||
        std::any_of(name.begin(), name.end(),
                    [](uint8_t c) { return c < ' '; })) {
      return Quoted(name) + " cannot be the name of a class";
    }
    for (size_t j = 0; j < i; ++j) {
      if (Lower(name) == Lower(names[j])) {
        return "two classes are named " + Quoted(name);
      }
    }
  }
  return "";
}

absl::Status ValidateLog(const Log& log) {
  if (const std::string fault = ClassNamesFault(log.class_names);
      !fault.empty()) {
    return Fault(fault);
  }
  if (log.size() > kMaxLogCases) {
    return Fault(absl::StrCat("the limit is ", kMaxLogCases, " cases"));
  }
  if (log.timezone.size() > 256 || !IsUtf8(log.timezone)) {
    return Fault(Quoted(log.timezone) + " is not a time zone");
  }
  if (log.read.size() != log.size() || log.truth.size() != log.size()) {
    return Fault("each case needs an arrival, a read time and a true class");
  }
  if (!log.score.empty() + !log.predicted.empty() + !log.class_scores.empty() >
      1) {
    return Fault(
        "only one of score, predicted_class and class_scores may be given");
  }
  if (log.read_start.size() != log.read_end.size()) {
    return Fault("read_start and read_end must come together");
  }
  AP_RETURN_IF_ERROR(CheckColumns(log));
  for (size_t row = 0; row < log.read_end.size(); ++row) {
    if (log.read_end[row] < log.read_start[row]) {
      return Fault(
          absl::StrCat("case ", row + 1, ": the read ends before it starts"));
    }
  }
  const size_t classes = log.class_names.size();
  for (size_t at = 0; at < log.class_scores.size(); at += classes) {
    const double* scores = &log.class_scores[at];
    size_t empty = 0;
    double sum = 0;
    for (size_t k = 0; k < classes; ++k) {
      empty += std::isnan(scores[k]);
      sum += scores[k];
    }
    if (empty != classes && !(sum > 0)) {
      return Fault(absl::StrCat(
          "case ", at / classes + 1,
          ": class_scores must be all nan, or all numbers and not all 0"));
    }
  }
  return absl::OkStatus();
}

}  // namespace alphapoint
