#include "trace/import/result_file.h"

#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/input_file.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/value_columns.h"
#include "trace/import/answers.h"
#include "trace/import/clock.h"
#include "trace/import/log_table.h"
#include "trace/import/table_log.h"

namespace alphapoint {
namespace {

// The device that a file with no column of devices is about: the only one, or
// the only one that the file is named after.
absl::StatusOr<DeviceOptions> DeviceOfFile(const std::string& path,
                                           const ImportOptions& options) {
  std::vector<DeviceOptions> devices = options.devices;
  const std::string key = NameKey(path.substr(path.rfind('/') + 1));
  if (devices.size() > 1) {
    std::erase_if(devices, [&](const DeviceOptions& device) {
      return !key.starts_with(NameKey(device.name));
    });
  }
  if (devices.size() == 1) return devices[0];
  const std::string& name = options.devices[0].name;
  return absl::FailedPreconditionError(absl::StrCat(
      "there is no column device to say whose results these are; add one, or "
      "name the column of results as in ",
      DeviceRole(name, "score"), ", or the file as in ", name, ".csv"));
}

absl::Status ReadResults(Table& table, const ImportOptions& options,
                         ResultFile& file) {
  Log& results = file.results;
  AP_ASSIGN_OR_RETURN(TableClock clock,
                      TableClock::Create(table, results.dated, options));
  const bool plain = table.Find("score") || table.Find("flagged");
  if (table.Find("device") && plain) {
    AP_RETURN_IF_ERROR(
        ReadResultRows(table, options, options.devices, clock, results));
  } else if (plain && !options.devices.empty()) {
    AP_ASSIGN_OR_RETURN(const DeviceOptions device,
                        DeviceOfFile(file.path, options));
    table.notes.push_back("the results were taken as those of device " +
                          Quoted(device.name));
    AP_RETURN_IF_ERROR(
        ReadResultRows(table, options, {device}, clock, results));
  } else {
    ReadAnswers(table, options, clock, results);
    file.of_flags = table.Find("flagged") != nullptr;
  }
  results.id = TakeTexts(table, table.Find("join_id"));
  for (size_t row = 0; row < table.size(); ++row) {
    results.arrival.push_back(table.Line(row));
  }
  return SettleRows(table, options, results);
}

}  // namespace

absl::StatusOr<ResultFile> ReadResultFile(const std::string& path,
                                          const ImportOptions& options,
                                          LoadedLog& loaded) {
  const bool several = options.joins.size() > 1;
  AP_ASSIGN_OR_RETURN(LogTable files, LogTable::Create(LogPart::kResults,
                                                       loaded.log.class_names,
                                                       options, several));
  AP_ASSIGN_OR_RETURN(TableInput input, OpenTableInput(path));
  AP_RETURN_IF_ERROR(files.Add(std::move(input)));
  Table& table = files.table();
  ResultFile file = {
      path,
      several ? "in the joined file " + DisplayName(path) + ", "
              : "in the joined file, ",
      table.FileOf(0).workbook ? "row" : "line",
      false,
      {.class_names = loaded.log.class_names, .dated = loaded.log.dated}};
  AP_RETURN_IF_ERROR(files.Explain(ReadResults(table, options, file)));
  for (const std::string& note : table.notes) {
    loaded.notes.push_back(file.prefix + note);
  }
  for (const std::string& warning : table.warnings) {
    loaded.warnings.push_back(file.prefix + warning);
  }
  const Advice& advice = files.advice();
  loaded.notes.insert(loaded.notes.end(), advice.lines.begin(),
                      advice.lines.end());
  loaded.proposals.insert(loaded.proposals.end(), advice.flags.begin(),
                          advice.flags.end());
  return file;
}

}  // namespace alphapoint
