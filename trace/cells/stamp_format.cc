// Times in a format that the user gives. stamp.h declares StampFormat.

#include "absl/time/time.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/stamp.h"
#include "trace/log.h"

namespace alphapoint {

absl::StatusOr<StampFormat> StampFormat::Create(const std::string& format) {
  StampFormat result;
  std::string fields;
  for (size_t i = 0; i < format.size(); ++i) {
    if (format[i] != '%' || i + 1 == format.size()) {
      result.format_ += format[i];
      continue;
    }
    if (format[++i] == '-' && i + 1 < format.size()) ++i;
    fields += format[i];
    // Abseil's own %Y takes any number of digits, and its %S no fraction.
    switch (format[i]) {
      case 'Y':
        result.format_ += "%E4Y";
        break;
      case 'F':
        result.format_ += "%E4Y-%m-%d";
        break;
      case 'S':
        result.format_ += "%E*S";
        break;
      case 'T':
        result.format_ += "%H:%M:%E*S";
        break;
      case 'z':
        result.format_ += "%Ez";
        break;
      case 'f':
        if (result.format_.ends_with("%E*S.")) {
          result.format_.pop_back();
        } else {
          result.format_ += "%E*f";
        }
        break;
      default:
        result.format_ += {'%', format[i]};
    }
  }
  const auto has = [&](const char* any) {
    return fields.find_first_of(any) != std::string::npos;
  };
  if (fields.find_first_not_of("YymbBhdeFDHIMSTRrfpzsaA%") !=
          std::string::npos ||
      !(has("FDs") || (has("Yy") && has("mbBh") && has("de"))) ||
      has("I") != has("p")) {
    return UsageError(
        "--time_format " + Quoted(format) +
        " needs a year, a month and a day, and %p with %I; it may use %Y %y %m "
        "%b %d %F %D %H %I %p %M %S %f %T %R %z %s %a");
  }
  result.has_offset_ = has("zs");
  return result;
}

std::optional<Stamp> StampFormat::Parse(std::string_view text) const {
  absl::Time time;
  if (!absl::ParseTime(format_, absl::string_view(text.data(), text.size()),
                       &time, nullptr)) {
    return std::nullopt;
  }
  const int64_t micros = absl::ToUnixMicros(time);
  if (micros < -kMaxLogTime || micros > kMaxLogTime) return std::nullopt;
  Stamp stamp = Stamp::FromMicros(micros, Stamp::Form::kYearFirst);
  if (has_offset_) stamp.offset = 0;
  return stamp;
}

}  // namespace alphapoint
