#include "trace/import_options.h"

#include "base/status.h"
#include "base/text.h"
#include "trace/cells/time_zone.h"
#include "trace/checks/validate.h"

namespace alphapoint {

absl::StatusOr<ImportOptions> CheckOptions(ImportOptions options) {
  AP_RETURN_IF_ERROR(LoadZone(options.timezone).status());
  const std::string& order = options.date_order = Lower(options.date_order);
  if (!order.empty() && order != "dmy" && order != "mdy" && order != "ymd") {
    return UsageError("--date_order is dmy, mdy or ymd, not " + Quoted(order));
  }
  std::string& mark = options.decimal_mark;
  if (mark == "comma") mark = ",";
  if (mark == "point" || mark == "dot") mark = ".";
  if (!mark.empty() && mark != "." && mark != ",") {
    return UsageError("--decimal_mark is . or , (or point or comma), not " +
                      Quoted(mark));
  }
  if (!options.class_names.empty()) {
    const std::string fault = ClassNamesFault(options.class_names);
    if (!fault.empty()) return UsageError("--classes: " + fault);
  }
  return options;
}

}  // namespace alphapoint
