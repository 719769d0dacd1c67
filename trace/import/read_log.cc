#include "trace/import/read_log.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "base/input_file.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/checks/validate.h"
#include "trace/columns.h"
#include "trace/hl7/hl7_log.h"
#include "trace/import/answers.h"
#include "trace/import/join.h"
#include "trace/import/log_table.h"
#include "trace/import/repairs.h"
#include "trace/import/stored_log.h"
#include "trace/import/table_log.h"
#include "trace/table/workbook.h"

namespace alphapoint {
namespace {

using Names = std::vector<std::string>;

void AppendTexts(const Names& more, const std::string& prefix, Names& texts) {
  for (const std::string& text : more) texts.push_back(prefix + text);
}

// Adds `more` to the end of `whole`, which may not have begun, and drops the
// rows that `whole` already has.
absl::Status Combine(LoadedLog more, const std::string& prefix,
                     std::optional<LoadedLog>& whole) {
  if (!whole) {
    whole.emplace().log = std::move(more.log);
  } else {
    Log& log = whole->log;
    AP_RETURN_IF_ERROR(MatchClasses(log.class_names, more));
    if (more.log.dated != log.dated) {
      return absl::FailedPreconditionError(
          "one file's times are dates and another's are bare minutes");
    }
    if (log.timezone.empty()) log.timezone = more.log.timezone;
    const size_t before = log.size();
    AppendRows(std::move(more.log), log);
    AP_RETURN_IF_ERROR(ValidateLog(log));
    // With no id and no time, equal rows may well be different cases.
    const bool telling = !log.id.empty() || std::ranges::min(log.arrival) <
                                                std::ranges::max(log.arrival);
    const std::vector<bool> repeats =
        FindRepeats(log, {0, before}, std::vector<bool>(log.size(), telling));
    if (const size_t count = std::ranges::count(repeats, true); count > 0) {
      more.notes.push_back(kRepeatsNote + Counted(count, "row"));
      const bool had_ids = !log.id.empty();
      DropRows(repeats, log);
      if (!had_ids) log.id = {};
    }
  }
  whole->has_arrivals &= more.has_arrivals;
  AppendTexts(more.notes, prefix, whole->notes);
  AppendTexts(more.warnings, prefix, whole->warnings);
  AppendTexts(more.proposals, "", whole->proposals);
  return absl::OkStatus();
}

void MakeBatch(Log& log) {
  std::fill(log.arrival.begin(), log.arrival.end(), 0);
  log.dated = false;
  log.timezone.clear();
  log.scored_at.clear();
  for (DeviceColumns& device : log.devices) device.scored_at.clear();
  log.read_start.clear();
  log.read_end.clear();
}

// Takes files one by one, each by its form, and makes one log of them.
class LogReader {
 public:
  // `options` must be checked, and outlive this.
  LogReader(const ImportOptions& options, size_t files)
      : options_(options), several_(files > 1) {}

  absl::Status Add(TableInput input) {
    const std::string name = name_ = input.file.name;
    Input& bytes = input.file.input;
    // An error here comes again when the reader needs these bytes.
    const absl::Status peeked = bytes.Peek(32 << 10).status();
    const std::string_view head = bytes.buffered();
    const bool messages = StartsLikeHl7(head) || name.ends_with(".hl7") ||
                          name.ends_with(".mllp");
    if (messages ? tables_ || stored_ : !messages_.empty()) {
      return InFile(name, absl::FailedPreconditionError(
                              "HL7 messages cannot be mixed with other files; "
                              "import them to a trace first"));
    }
    if (messages) {
      messages_.push_back(std::move(input.file));
      return absl::OkStatus();
    }
    if (!StartsLikeWorkbook(head) && IsTrace(head)) {
      absl::StatusOr<LoadedLog> loaded = ReadTraceLog(bytes, options_);
      AP_RETURN_IF_ERROR(InFile(name, loaded.status()));
      return InFile(
          name,
          Combine(*std::move(loaded),
                  several_ ? "in " + DisplayName(name) + ", " : "", stored_));
    }
    AP_RETURN_IF_ERROR(InFile(name, peeked));
    if (!tables_) {
      AP_ASSIGN_OR_RETURN(
          LogTable table,
          LogTable::Create(LogPart::kCases,
                           options_.class_names.empty() ? Log().class_names
                                                        : options_.class_names,
                           options_, several_));
      tables_.emplace(std::move(table));
    }
    return tables_->Add(std::move(input));
  }

  absl::StatusOr<LoadedLog> Finish() {
    const bool messages = !messages_.empty();
    if (messages) {
      AP_ASSIGN_OR_RETURN(stored_, ReadHl7Log(std::move(messages_), options_));
      if (stored_->log.size() == 0) return *std::move(stored_);
      AP_RETURN_IF_ERROR(Named(ValidateLog(stored_->log)));
    }
    if (stored_) {
      AP_RETURN_IF_ERROR(Named(ShapeStoredLog(options_, *stored_, aliases_)));
      if (!tables_) NoteTableOptions(options_, messages, *stored_);
    }
    std::optional<LoadedLog> whole = std::move(stored_);
    if (tables_) {
      AP_ASSIGN_OR_RETURN(LoadedLog loaded,
                          ReadTableLog(*tables_, options_, aliases_));
      tables_.reset();
      if (loaded.log.size() == 0) {
        return Named(absl::FailedPreconditionError("no row is a case"));
      }
      AP_RETURN_IF_ERROR(Named(ValidateLog(loaded.log)));
      AP_RETURN_IF_ERROR(Combine(std::move(loaded), "", whole));
    }
    if (!whole) return UsageError("no log is given");
    AP_RETURN_IF_ERROR(Complete(*whole));
    return *std::move(whole);
  }

 private:
  absl::Status Named(const absl::Status& status) const {
    return several_ ? status : InFile(name_, status);
  }

  // What is done to a log of any form.
  absl::Status Complete(LoadedLog& loaded) const {
    Log& log = loaded.log;
    if (!options_.timezone.empty()) {
      log.timezone = log.dated ? options_.timezone : "";
    }
    if (!options_.joins.empty()) {
      ImportOptions local = options_;
      local.timezone = log.timezone;
      AP_RETURN_IF_ERROR(JoinResults(local, aliases_, loaded));
      AP_RETURN_IF_ERROR(InFile(options_.joins[0], ValidateLog(log)));
    }
    SettleSilentDevices(options_, loaded);
    if (options_.batch) {
      MakeBatch(log);
    } else if (loaded.has_arrivals) {
      RepairTimes(loaded);
    }
    loaded.has_reads = !log.read.empty();
    NoteWhatIsLacking(options_, loaded);
    if (options_.scores_only && log.read.empty() && log.read_end.empty()) {
      log.read.resize(log.size());
    }
    return absl::OkStatus();
  }

  const ImportOptions& options_;
  bool several_;
  std::string name_;  // Of the last file.
  std::optional<LogTable> tables_;
  std::optional<LoadedLog> stored_;
  std::vector<NamedInput> messages_;
  Aliases aliases_;
};

absl::StatusOr<ImportOptions> CheckCall(const Names& paths,
                                        const ImportOptions& options) {
  if (std::ranges::count(paths, "-") + std::ranges::count(options.joins, "-") >
      1) {
    return UsageError(
        "the log and --join cannot both be standard input, nor can two logs");
  }
  return CheckOptions(options);
}

}  // namespace

absl::StatusOr<LoadedLog> ReadLog(Input input, const std::string& name,
                                  const ImportOptions& options) {
  AP_ASSIGN_OR_RETURN(const ImportOptions checked, CheckCall({name}, options));
  absl::StatusOr<Input> unpacked = Unpack(std::move(input));
  AP_RETURN_IF_ERROR(InFile(name, unpacked.status()));
  LogReader reader(checked, 1);
  AP_RETURN_IF_ERROR(reader.Add({{name, *std::move(unpacked)}}));
  return reader.Finish();
}

absl::StatusOr<LoadedLog> ReadLog(const std::string& path,
                                  const ImportOptions& options) {
  return ReadLog(Names{path}, options);
}

absl::StatusOr<LoadedLog> ReadLog(const Names& paths,
                                  const ImportOptions& options) {
  AP_ASSIGN_OR_RETURN(const ImportOptions checked, CheckCall(paths, options));
  LogReader reader(checked, paths.size());
  for (const std::string& path : paths) {
    AP_ASSIGN_OR_RETURN(TableInput input,
                        OpenTableInput(path, checked.progress));
    AP_RETURN_IF_ERROR(reader.Add(std::move(input)));
  }
  return reader.Finish();
}

}  // namespace alphapoint
