// `alphapoint import` and `export`: from one form of a log to another.

#include <fstream>
#include <string>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "replay/cli/commands.h"
#include "replay/cli/flags.h"
#include "replay/cli/job.h"
#include "trace/pseudonyms.h"
#include "trace/table/csv_writer.h"

DEFINE_string(
    hash_key_file, "",
    "replace ids and reader names by hashes keyed with this file's contents");

namespace alphapoint {
namespace {

absl::StatusOr<std::string> ReadKey(const std::string& path) {
  std::string key(4097, '\0');
  std::ifstream file(path, std::ios::binary);
  key.resize(file.read(key.data(), key.size()).gcount());
  if (!file.eof()) {
    return absl::NotFoundError(absl::StrCat(
        path, ": a key must be a readable file of at most 4,096 bytes"));
  }
  return key;
}

absl::Status Import(const Call& call) {
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(call));
  AP_ASSIGN_OR_RETURN(LoadedLog loaded, job.Read(call.logs));
  if (call.Has("hash_key_file")) {
    AP_ASSIGN_OR_RETURN(const std::string key, ReadKey(FLAGS_hash_key_file));
    AP_RETURN_IF_ERROR(Pseudonymize(key, loaded.log));
  }
  AP_RETURN_IF_ERROR(job.WriteLog(loaded.log));
  AP_RETURN_IF_ERROR(job.Finish());
  job.Note("wrote " + Counted(loaded.log.size(), "case") + ".");
  return absl::OkStatus();
}

absl::Status Export(const Call& call) {
  Call to_output = call;
  to_output.flags.try_emplace("output", "-");
  AP_ASSIGN_OR_RETURN(Job job, Job::Start(to_output));
  AP_ASSIGN_OR_RETURN(const LoadedLog loaded, job.Read(call.logs));
  AP_RETURN_IF_ERROR(WriteCsvLog(loaded.log, job.output->AsSink()));
  return job.Finish();
}

}  // namespace

Command ImportCommand() {
  return {"import",
          "LOG... --output=FILE [FLAGS]",
          "Turns a log into a trace, which is smaller and faster to read.",
          "examples/department.csv --output=department.trace",
          Command::Operand::kRequired,
          {"output"},
          Flags({"output hash_key_file", kInputFlags}),
          Import};
}

Command ExportCommand() {
  return {"export",
          "TRACE [FLAGS]",
          "Prints a trace as a CSV log.",
          "department.trace",
          Command::Operand::kOne,
          {},
          Flags({"output recover"}),
          Export};
}

}  // namespace alphapoint
