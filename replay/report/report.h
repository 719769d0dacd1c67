// The HTML report.

#ifndef ALPHAPOINT_REPLAY_REPORT_REPORT_H_
#define ALPHAPOINT_REPLAY_REPORT_REPORT_H_

#include <string>

namespace alphapoint {

// One page that needs no other file and no network. `data` is the JSON of
// AsReportData.
std::string MakeReport(const std::string& data);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_REPORT_REPORT_H_
