// What the commands have in common: reading a log, speaking on standard error
// and delivering an answer.

#ifndef ALPHAPOINT_REPLAY_CLI_JOB_H_
#define ALPHAPOINT_REPLAY_CLI_JOB_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "base/output_file.h"
#include "replay/cli/call.h"
#include "replay/output/answer.h"
#include "trace/import_options.h"

namespace alphapoint {

class Job {
 public:
  // Opens the files that the call is to write, so that a bad path fails before
  // the work rather than after.
  static absl::StatusOr<Job> Start(const Call& call);

  // Reads the files as one log, and reports what was assumed and what is
  // suspect. With `scores_only` they may lack times, and with `advise` every
  // flag that may suit them is proposed. The notes left in the result are not
  // yet printed.
  absl::StatusOr<LoadedLog> Read(const std::vector<std::string>& paths,
                                 bool scores_only = false, bool advise = false);

  // To --output: as CSV where its name ends in .csv, else as a trace.
  absl::Status WriteLog(const Log& log);

  // Notes each setting that was given but can change no figure of `scenario`
  // under `strategies`.
  void NoteIdleFlags(const Scenario& scenario,
                     const std::vector<Strategy>& strategies);

  void Note(const std::string& text);
  void Warn(const std::vector<std::string>& texts);
  const std::vector<std::string>& warnings() const {
    return provenance_.warnings;
  }

  // Writes the report if one is wanted, makes the files visible, and then
  // prints the answer.
  absl::Status Finish(std::optional<Answer> answer = std::nullopt);

  std::optional<OutputFile> output;
  std::optional<OutputFile> schedule;
  std::optional<OutputFile> report;

 private:
  explicit Job(const Call& call) : call_(call), provenance_{call.typed} {}

  void NoteLogSettingsOfFile();

  const Call& call_;
  Provenance provenance_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_CLI_JOB_H_
