// Reads what the AI said: the scores or flags of one classifier, or those of
// several devices.

#ifndef ALPHAPOINT_TRACE_IMPORT_ANSWERS_H_
#define ALPHAPOINT_TRACE_IMPORT_ANSWERS_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "trace/import/clock.h"
#include "trace/import_options.h"
#include "trace/log.h"
#include "trace/table/table.h"

namespace alphapoint {

// Fills the answers of `log` and their times, a row for each of the table's.
// The log's arrivals, if it has any, lend their dates to times of day.
void ReadAnswers(Table& table, const ImportOptions& options, TableClock& clock,
                 Log& log);

// The same for a joined file in which each row is the result of one of
// `devices`: the one that its column "device" names, or else the only one.
absl::Status ReadResultRows(Table& table, const ImportOptions& options,
                            std::vector<DeviceOptions> devices,
                            TableClock& clock, Log& log);

// Whether some of the classifier's flags say yes and none says no, as where an
// AI lists only its alerts.
bool ListsOnlyAlerts(const Log& log);

// Takes each case that the classifier has no flag for, and that is not
// `unknown`, as not flagged, with a note. `unknown` may be empty.
void TakeSilenceAsNo(const std::vector<bool>& unknown, Log& log,
                     std::vector<std::string>& notes);

// The same for each device that is marked alerts_only. Warns of any other
// device that looks as if it should be.
void SettleSilentDevices(const ImportOptions& options, LoadedLog& loaded);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_IMPORT_ANSWERS_H_
