#include "trace/import/read_log.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/encoding.h"
#include "base/input_file.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/time_zone.h"
#include "trace/checks/validate.h"
#include "trace/format/trace_reader.h"
#include "trace/import/csv_log.h"

namespace alphapoint {
namespace {

// A trace with a damaged start is told from text by its control characters.
bool IsTrace(std::string_view head) {
  if (!MarkedEncoding(head).empty()) return false;
  const std::string_view start = head.substr(0, 256);
  const size_t controls = std::count_if(
      start.begin(), start.end(),
      [](uint8_t c) { return c < '\t' || (c > '\r' && c < 0x1A); });
  return controls > 8 || (controls > 0 && StartsLikeTrace(head));
}

// Gives a trace's classes the user's names and order.
absl::Status MatchClasses(const std::vector<std::string>& given,
                          LoadedLog& loaded) {
  Log& log = loaded.log;
  if (given.empty() || given == log.class_names) return absl::OkStatus();
  std::vector<size_t> places;
  for (const std::string& name : log.class_names) {
    places.push_back(std::find_if(given.begin(), given.end(),
                                  [&](const std::string& other) {
                                    return Lower(other) == Lower(name);
                                  }) -
                     given.begin());
  }
  const bool two = given.size() == 2 && places.size() == 2;
  const bool all_named = std::ranges::count(places, given.size()) == 0;
  if (!all_named && two && places[0] != 1 && places[1] != 0) {
    loaded.notes.push_back(absl::StrCat(
        "the trace's classes ", absl::StrJoin(log.class_names, " and "),
        " were taken as ", absl::StrJoin(given, " and ")));
    places = {0, 1};
  } else if (!all_named || (!log.score.empty() && places[0] != 0 && !two)) {
    return absl::FailedPreconditionError(absl::StrCat(
        "the trace's classes are ", absl::StrJoin(log.class_names, ", "),
        all_named ? ", and --classes must keep the first of them first"
                  : ", and --classes must name each of them"));
  }
  for (auto* column : {&log.truth, &log.predicted}) {
    for (uint8_t& k : *column) k = k == kNoClass ? k : places[k];
  }
  for (double& score : log.score) score = places[0] == 0 ? score : 1 - score;
  const size_t rows = log.class_scores.size() / places.size();
  std::vector<double> scores(rows * given.size());
  for (size_t row = 0; row < rows; ++row) {
    const double* from = &log.class_scores[row * places.size()];
    double* to = &scores[row * given.size()];
    if (std::isnan(from[0])) std::fill_n(to, given.size(), from[0]);
    for (size_t k = 0; k < places.size(); ++k) to[places[k]] = from[k];
  }
  log.class_scores = std::move(scores);
  log.class_names = given;
  return absl::OkStatus();
}

absl::StatusOr<LoadedLog> ReadEitherForm(Input packed,
                                         const ImportOptions& options) {
  AP_ASSIGN_OR_RETURN(Input input, Unpack(std::move(packed)));
  // An error here comes again when the reader needs these bytes.
  const absl::Status peeked = input.Peek(32 << 10).status();
  if (!IsTrace(input.buffered())) {
    AP_RETURN_IF_ERROR(peeked);
    AP_ASSIGN_OR_RETURN(LoadedLog loaded,
                        ReadCsvLog(std::move(input), options));
    AP_RETURN_IF_ERROR(ValidateLog(loaded.log));
    return loaded;
  }
  LoadedLog loaded;
  absl::StatusOr<Log> log =
      options.recover ? RecoverTrace(input, loaded.warnings) : ReadTrace(input);
  if (absl::IsDataLoss(log.status())) {
    return absl::DataLossError(absl::StrCat(
        log.status().message(),
        "\n  If this is a trace, --recover keeps the blocks that are sound."));
  }
  AP_ASSIGN_OR_RETURN(loaded.log, std::move(log));
  if (options.timezone.empty() && !LoadZone(loaded.log.timezone).ok()) {
    return absl::FailedPreconditionError("the trace's time zone " +
                                         Quoted(loaded.log.timezone) +
                                         " is unknown; give --timezone");
  }
  AP_RETURN_IF_ERROR(MatchClasses(options.class_names, loaded));
  return loaded;
}

absl::Status Join(ImportOptions options, LoadedLog& loaded) {
  options.timezone = loaded.log.timezone;
  AP_ASSIGN_OR_RETURN(Input packed, OpenInput(options.join));
  AP_ASSIGN_OR_RETURN(Input input, Unpack(std::move(packed)));
  AP_RETURN_IF_ERROR(JoinResults(std::move(input), options, loaded));
  return ValidateLog(loaded.log);
}

void MakeBatch(Log& log) {
  std::fill(log.arrival.begin(), log.arrival.end(), 0);
  log.dated = false;
  log.timezone.clear();
  log.scored_at.clear();
  log.read_start.clear();
  log.read_end.clear();
}

}  // namespace

absl::StatusOr<LoadedLog> ReadLog(Input input, const std::string& name,
                                  const ImportOptions& options) {
  AP_ASSIGN_OR_RETURN(const ImportOptions checked, CheckOptions(options));
  if (name == "-" && checked.join == "-") {
    return UsageError("the log and --join cannot both be standard input");
  }
  absl::StatusOr<LoadedLog> loaded = ReadEitherForm(std::move(input), checked);
  AP_RETURN_IF_ERROR(InFile(name, loaded.status()));
  Log& log = loaded->log;
  if (!checked.timezone.empty())
    log.timezone = log.dated ? checked.timezone : "";
  if (!checked.join.empty()) {
    AP_RETURN_IF_ERROR(InFile(checked.join, Join(checked, *loaded)));
  }
  if (checked.batch) MakeBatch(log);
  return loaded;
}

absl::StatusOr<LoadedLog> ReadLog(const std::string& path,
                                  const ImportOptions& options) {
  absl::StatusOr<Input> input = OpenInput(path, options.progress);
  AP_RETURN_IF_ERROR(InFile(path, input.status()));
  return ReadLog(*std::move(input), path, options);
}

absl::StatusOr<LoadedLog> ReadLog(const std::vector<std::string>& paths,
                                  const ImportOptions& options) {
  if (paths.size() != 1) return UsageError("give one log");
  return ReadLog(paths[0], options);
}

}  // namespace alphapoint
