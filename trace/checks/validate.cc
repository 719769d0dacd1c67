#include "trace/checks/validate.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/columns.h"

namespace alphapoint {
namespace {

absl::Status Fault(const std::string& message) {
  return absl::FailedPreconditionError(message);
}

// Checks columns in turn, each by its kind, and keeps the first fault.
class ColumnChecker {
 public:
  explicit ColumnChecker(const Log& log) : log_(log) {}

  void Check(const LogColumn& column, const std::vector<int64_t>& times) {
    const auto in_range = [](int64_t t) {
      return t >= -kMaxLogTime && t <= kMaxLogTime;
    };
    if (&times == &log_.read) {
      int64_t work = 0;
      Require(
          "the read time", times,
          [&](int64_t t) {
            return t == kNoTime ||
                   (t >= 0 && t <= kMaxLogWork && (work += t) <= kMaxLogWork);
          },
          "be 0 or more, with all reads together under 9,000 years");
    } else if (column.spec.kind == ColumnKind::kDuration) {
      Require(
          column.Name(log_), times,
          [&](int64_t t) { return t == kNoTime || (t >= 0 && in_range(t)); },
          "be from 0 to 9,000 years");
    } else {
      const bool optional = &times != &log_.arrival;
      Require(
          column.Name(log_), times,
          [&](int64_t t) { return in_range(t) || (optional && t == kNoTime); },
          "lie within 9,000 years of 0");
    }
  }

  void Check(const LogColumn& column, const std::vector<double>& chances) {
    if (column.spec.kind == ColumnKind::kInnerChance) {
      Require(
          column.Name(log_), chances,
          [](double p) { return !(p <= 0 || p >= 1); }, "lie between 0 and 1");
      return;
    }
    const bool wide = column.spec.kind == ColumnKind::kClassChances;
    Require(
        column.Name(log_), chances, [](double p) { return !(p < 0 || p > 1); },
        "be from 0 to 1", wide ? log_.class_names.size() : 1);
  }

  void Check(const LogColumn& column, const std::vector<uint8_t>& values) {
    if (column.spec.kind == ColumnKind::kYesNo) {
      Require(
          column.Name(log_), values, [](uint8_t v) { return v <= 1; },
          "be 0 or 1");
      return;
    }
    const size_t classes = column.device < 0 ? log_.class_names.size() : 2;
    const bool predicted = &values == &log_.predicted;
    const uint8_t other = predicted && classes > 2 ? kNotFlagged : kNoClass;
    Require(
        &values == &log_.truth ? "the true class"
        : predicted            ? "the predicted class"
                               : column.Name(log_),
        values,
        [=](uint8_t k) { return k < classes || k == kNoClass || k == other; },
        "be the index of a class, from 0");
  }

  void Check(const LogColumn& column, const std::vector<uint32_t>& counts) {
    Require(
        column.Name(log_), counts, [](uint32_t) { return true; }, "");
  }

  void Check(const LogColumn& column, const TextColumn& texts) {
    uint64_t last = 0;
    Require(
        "the end of " + column.Name(log_), texts.ends,
        [&](uint64_t end) {
          return std::exchange(last, end) <= end && end <= texts.bytes.size();
        },
        "lie within the text");
  }

  void Check(const LogColumn& column, const NameColumn& names) {
    Require(
        column.Name(log_), names.index,
        [&](uint32_t i) { return i < names.names.size(); }, "index a name");
  }

  const absl::Status& status() const { return status_; }

 private:
  template <typename T, typename Test>
  void Require(const std::string& name, const std::vector<T>& values,
               Test valid, const char* rule, size_t width = 1) {
    if (!status_.ok() || values.empty()) return;
    if (values.size() != log_.size() * width) {
      status_ = Fault(absl::StrCat(name, " has ", values.size(),
                                   " entries, not ", log_.size() * width));
      return;
    }
    const auto bad = std::find_if_not(values.begin(), values.end(), valid);
    if (bad == values.end()) return;
    status_ =
        Fault(absl::StrCat("case ", (bad - values.begin()) / width + 1, ": ",
                           name, " is ", +*bad, " but must ", rule));
  }

  const Log& log_;
  absl::Status status_;
};

absl::Status CheckAnswers(const Log& log) {
  if (!log.score.empty() + !log.predicted.empty() + !log.class_scores.empty() +
          !log.devices.empty() >
      1) {
    return Fault(
        "only one of score, predicted_class, class_scores and devices may be "
        "given");
  }
  std::vector<std::string> names;
  for (const DeviceColumns& device : log.devices) {
    names.push_back(device.name);
    if (log.size() > 0 && device.score.empty() == device.predicted.empty()) {
      return Fault("device " + Quoted(device.name) +
                   " needs either scores or flags");
    }
  }
  const std::string fault = DeviceNamesFault(names);
  return fault.empty() ? absl::OkStatus() : Fault(fault);
}

absl::Status CheckRecordedTimes(const Log& log) {
  if (log.read_start.size() > log.read_end.size()) {
    return Fault("read_start needs read_end: the two must come together");
  }
  for (size_t row = 0; row < log.read_start.size(); ++row) {
    // An unknown time is less than any other.
    if (log.read_end[row] >= log.read_start[row]) continue;
    return Fault(absl::StrCat("case ", row + 1,
                              log.read_end[row] == kNoTime
                                  ? ": the read has a start but no end"
                                  : ": the read ends before it starts"));
  }
  return absl::OkStatus();
}

// `one` and `several` are what the names stand for.
std::string NamesFault(const std::vector<std::string>& names,
                       const std::string& one, const std::string& several) {
  for (size_t i = 0; i < names.size(); ++i) {
    const std::string& name = names[i];
    if (name.empty() || name.size() > 256 || !IsUtf8(name) ||
        std::any_of(name.begin(), name.end(),
                    [](uint8_t c) { return c < ' '; })) {
      return Quoted(name) + " cannot be the name of a " + one;
    }
    for (size_t j = 0; j < i; ++j) {
      if (Lower(name) == Lower(names[j])) {
        return "two " + several + " are named " + Quoted(name);
      }
    }
  }
  return "";
}

}  // namespace

std::string ClassNamesFault(const std::vector<std::string>& names) {
  if (names.size() < 2 || names.size() > kMaxLogClasses) {
    return absl::StrCat("there must be from 2 to ", kMaxLogClasses,
                        " classes, not ", names.size());
  }
  return NamesFault(names, "class", "classes");
}

std::string DeviceNamesFault(const std::vector<std::string>& names) {
  if (names.size() > kMaxLogDevices) {
    return absl::StrCat("there may be at most ", kMaxLogDevices,
                        " devices, not ", names.size());
  }
  return NamesFault(names, "device", "devices");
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
  AP_RETURN_IF_ERROR(CheckAnswers(log));
  ColumnChecker checker(log);
  ForEachColumn([&](const LogColumn& column,
                    const auto& values) { checker.Check(column, values); },
                log);
  AP_RETURN_IF_ERROR(checker.status());
  AP_RETURN_IF_ERROR(CheckRecordedTimes(log));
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
