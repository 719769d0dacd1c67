#include "trace/import/answers.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/class_columns.h"
#include "trace/cells/value_columns.h"
#include "trace/checks/classifier.h"
#include "trace/checks/validate.h"
#include "trace/import/column_map.h"

namespace alphapoint {
namespace {

double ScaleOf(const DeviceOptions& device, const ImportOptions& options) {
  return device.score_scale.value_or(options.score_scale.value_or(1));
}

void ReadClassScores(Table& table, const ScoreRules& rules, Log& log) {
  const size_t classes = log.class_names.size();
  if (!table.Find("score_" + log.class_names[0])) return;
  log.class_scores.resize(table.size() * classes);
  for (size_t k = 0; k < classes; ++k) {
    const std::vector<double> scores =
        ReadChances(table, table.Find("score_" + log.class_names[k]), rules);
    for (size_t row = 0; row < table.size(); ++row) {
      log.class_scores[row * classes + k] = scores[row];
    }
  }
  for (size_t row = 0; row < table.size(); ++row) {
    const double* scores = &log.class_scores[row * classes];
    if (std::isnan(TopClassScore(log, row)) &&
        !std::all_of(scores, scores + classes,
                     [](double s) { return std::isnan(s); })) {
      table.Reject(row, nullptr,
                   "needs a score for every class or for none, and not all 0");
    }
  }
}

std::vector<uint8_t> ReadFlags(Table& table, const std::string& role,
                               const ImportOptions& options) {
  return ReadYesNo(table, table.Find(role), "flagged", options.flagged_values);
}

// Makes a device of the rows of `all` that are its own. It has scores if any of
// those rows has one.
DeviceColumns PickRows(const std::string& name, const DeviceColumns& all,
                       const std::vector<int>& owners, int device) {
  bool scores = all.predicted.empty();
  for (size_t row = 0; row < all.score.size(); ++row) {
    scores |= owners[row] == device && !std::isnan(all.score[row]);
  }
  DeviceColumns own = {.name = name, .scored_at = all.scored_at};
  for (size_t row = 0; row < owners.size(); ++row) {
    const bool its = owners[row] == device;
    if (scores) {
      own.score.push_back(its ? all.score[row] : kNoNumber);
    } else {
      own.predicted.push_back(its ? all.predicted[row] : kNoClass);
    }
  }
  return own;
}

// For each row, its place in `devices`, or -1. If there are no devices yet,
// each name in the column becomes one.
absl::StatusOr<std::vector<int>> FindOwners(
    Table& table, std::vector<DeviceOptions>& devices) {
  const Cells* cells = table.Find("device");
  if (cells == nullptr) return std::vector<int>(table.size());
  const NameColumn named = ReadFreeNames(table, cells);
  if (devices.empty()) {
    std::vector<std::string> names = named.names;
    std::erase(names, "");
    if (const std::string fault = DeviceNamesFault(names); !fault.empty()) {
      return absl::FailedPreconditionError("in column " + Quoted(cells->name) +
                                           ", " + fault);
    }
    for (const std::string& name : names) devices.push_back({name});
  }
  std::vector<int> places;
  for (const std::string& name : named.names) {
    const auto device = std::ranges::find_if(devices, [&](const auto& given) {
      return NameKey(given.name) == NameKey(name);
    });
    places.push_back(device == devices.end() ? -1 : device - devices.begin());
  }
  std::vector<int> owners;
  Tally strangers;
  for (size_t row = 0; row < table.size(); ++row) {
    owners.push_back(places[named.index[row]]);
    if (named[row].empty()) {
      table.Reject(row, cells, "names no device");
    } else if (owners[row] < 0) {
      strangers.Add(row);
      table.Omit(row);
    }
  }
  if (strangers.count() > 0) {
    table.warnings.push_back(absl::StrCat(
        "results of devices that --devices does not name, such as ",
        Quoted(named[strangers.first()[0]]),
        ", were left out: ", table.Describe(strangers)));
  }
  return owners;
}

bool HasOnlyAlerts(const std::vector<uint8_t>& flags) {
  return std::ranges::count(flags, 0) > 0 &&
         std::ranges::all_of(flags,
                             [](uint8_t k) { return k == 0 || k == kNoClass; });
}

}  // namespace

void ReadAnswers(Table& table, const ImportOptions& options, TableClock& clock,
                 Log& log) {
  const auto read_times = [&](const std::string& role) {
    return clock.Read(table.Find(role),
                      {.optional = true, .after = &log.arrival},
                      {table.Find("arrival")});
  };
  const ScoreRules rules = {
      [scale = options.score_scale.value_or(1)](size_t) { return scale; }};
  log.score = ReadChances(table, table.Find("score"), rules);
  if (table.Find("flagged")) {
    log.predicted = ReadFlags(table, "flagged", options);
    if (log.class_names.size() > 2) {
      std::ranges::replace(log.predicted, 1, kNotFlagged);
    }
  } else {
    log.predicted =
        ReadClasses(table, table.Find("predicted_class"), log.class_names);
  }
  ReadClassScores(table, rules, log);
  if (table.Find("scored_at")) log.scored_at = read_times("scored_at");
  bool any_flags = table.Find("flagged") != nullptr;

  for (const DeviceOptions& given : options.devices) {
    DeviceColumns device = {
        given.name,
        ReadChances(
            table, table.Find(DeviceRole(given.name, "score")),
            {[scale = ScaleOf(given, options)](size_t) { return scale; },
             true}),
        ReadFlags(table, DeviceRole(given.name, "flagged"), options),
        read_times(DeviceRole(given.name, "scored_at"))};
    if (device.score.empty() && device.predicted.empty()) continue;
    any_flags |= !device.predicted.empty();
    log.devices.push_back(std::move(device));
  }
  if (!options.flagged_values.empty() && !any_flags && HasAnswers(log)) {
    table.warnings.emplace_back(
        "--flagged_values is not used, as no column is read as flagged; map "
        "one with --columns=flagged=NAME");
  }
}

absl::Status ReadResultRows(Table& table, const ImportOptions& options,
                            std::vector<DeviceOptions> devices,
                            TableClock& clock, Log& log) {
  AP_ASSIGN_OR_RETURN(const std::vector<int> owners,
                      FindOwners(table, devices));
  const auto scale = [&](size_t row) {
    return owners[row] < 0 ? 1 : ScaleOf(devices[owners[row]], options);
  };
  const DeviceColumns all = {
      "", ReadChances(table, table.Find("score"), {scale, true}),
      ReadFlags(table, "flagged", options),
      clock.Read(table.Find("scored_at"), {.optional = true})};
  for (int d = 0; d < static_cast<int>(devices.size()); ++d) {
    if (std::ranges::find(owners, d) == owners.end()) continue;
    log.devices.push_back(PickRows(devices[d].name, all, owners, d));
  }
  return absl::OkStatus();
}

bool ListsOnlyAlerts(const Log& log) { return HasOnlyAlerts(log.predicted); }

void TakeSilenceAsNo(const std::vector<bool>& unknown, Log& log,
                     std::vector<std::string>& notes) {
  size_t silent = 0;
  for (size_t row = 0; row < log.predicted.size(); ++row) {
    if (log.predicted[row] != kNoClass || (!unknown.empty() && unknown[row])) {
      continue;
    }
    log.predicted[row] = log.class_names.size() > 2 ? kNotFlagged : 1;
    ++silent;
  }
  if (silent == 0) return;
  notes.push_back(absl::StrCat(
      "no flag says no, so the AI seems to list only its alerts; taken as not "
      "flagged: ",
      Counted(silent, "case"), " with an empty flag or no result"));
}

void SettleSilentDevices(const ImportOptions& options, LoadedLog& loaded) {
  for (DeviceColumns& device : loaded.log.devices) {
    const bool alerts_only =
        std::ranges::any_of(options.devices, [&](const DeviceOptions& given) {
          return given.alerts_only && Lower(given.name) == Lower(device.name);
        });
    if (alerts_only) {
      std::ranges::replace(device.predicted, kNoClass, 1);
      std::ranges::replace_if(
          device.score, [](double score) { return std::isnan(score); }, 0);
    } else if (HasOnlyAlerts(device.predicted) &&
               std::ranges::count(device.predicted, kNoClass) > 0) {
      loaded.warnings.push_back(absl::StrCat(
          "device ", Quoted(device.name),
          " never says no, and its silence was taken to mean that it did not "
          "run; if it lists only its alerts, give it alerts_only: true in the "
          "configuration"));
    }
  }
}

}  // namespace alphapoint
