// Settles who reads a log: its own recorded turns, or simulated readers from a
// number, a roster file or the log's shifts.

#ifndef ALPHAPOINT_REPLAY_SIM_READERS_H_
#define ALPHAPOINT_REPLAY_SIM_READERS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/config.pb.h"
#include "replay/sim/remarks.h"
#include "replay/sim/staffing.h"
#include "replay/sim/workload.h"
#include "trace/import/roster.h"

namespace alphapoint {

// The sections of a log's column.
struct Sections {
  std::vector<std::string> names;
  // For each name in the column: an index into `names`, or kNoSection.
  std::vector<uint32_t> by_name;
};

// Fails where there are more than the runtime has room for.
absl::StatusOr<Sections> SectionsOf(const Log& log);

// Turns are the default where the log allows them and no setting calls for
// simulated readers.
absl::StatusOr<Staffing::Source> ChooseReaders(const Log& log,
                                               const Settings& settings,
                                               Remarks& remarks);

// Leaves `read_end` whole or empty. A case that was never read had no turn, so
// on turns it is dropped. Otherwise the recorded times are.
void SettleUnreadCases(Staffing::Source source, Log& log, Remarks& remarks);

// Fills in the missing reads. Returns the readers if they come from the log.
absl::StatusOr<std::optional<Staffing>> CompleteTimes(Staffing::Source source,
                                                      const Settings& settings,
                                                      Workload& workload,
                                                      Remarks& remarks);

// Whether the roster keeps any reader to some sections.
bool NamesSections(const Roster& roster);

// Fails where nobody ever reads one of `sections`.
absl::StatusOr<Staffing> StaffingOf(Staffing::Source source,
                                    const Roster& roster,
                                    const std::vector<std::string>& sections,
                                    Remarks& remarks);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_SIM_READERS_H_
