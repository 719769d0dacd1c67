#include "replay/report/report.h"

#include "absl/strings/str_replace.h"
#include "replay/report/parts.h"

namespace alphapoint {

std::string MakeReport(const std::string& data) {
  // In JSON, "<" occurs only inside strings, and without it no text can end the
  // script element or open a comment. The page is filled in one pass, so a
  // placeholder within the data stays as it is.
  return absl::StrReplaceAll(
      std::string(embedded::kReportPage),
      {{"@STYLE@", std::string(embedded::kReportStyle)},
       {"@DATA@", absl::StrReplaceAll(data, {{"<", "\\u003c"}})},
       {"@CHART_JS_LICENCE@", std::string(embedded::kChartJsLicence)},
       {"@CHART_JS@", std::string(embedded::kChartJs)},
       {"@SCRIPT@", std::string(embedded::kReportScript)}});
}

}  // namespace alphapoint
