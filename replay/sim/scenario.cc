#include "replay/sim/scenario.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "host/settings.h"
#include "runtime/capacity.h"

namespace alphapoint {
namespace {

// Cases by true class and by the classifier's label. A score's label is 0 where
// it is flagged, else 1.
struct Confusion {
  explicit Confusion(const Scenario& scenario) {
    const Log& log = scenario.log();
    for (size_t i = 0; i < log.size(); ++i) {
      const bool scored =
          scenario.PredictionOf(i).kind != Prediction::Kind::kNone;
      const size_t label = !scored                 ? kMaxClasses
                           : log.predicted.empty() ? !scenario.Flagged(i)
                                                   : log.predicted[i];
      ++counts[log.truth[i]][label];
    }
  }

  double Scored(size_t truth) const {
    size_t total = 0;
    for (size_t label = 0; label < kMaxClasses; ++label) {
      total += counts[truth][label];
    }
    return total;
  }
  double Cases(size_t truth) const {
    return Scored(truth) + counts[truth][kMaxClasses];
  }

  size_t counts[kMaxClasses][kMaxClasses + 1] = {};
};

// Classes that have no prevalence share what the others leave as in the log.
void EstimatePrevalence(const Settings& settings, const Confusion& confusion,
                        Scenario& scenario) {
  auto& classes = scenario.config.classes;
  const auto given = [&](size_t c) {
    return scenario.classes[c].has_prevalence() ||
           (c == 0 && settings.has_prevalence());
  };
  double share = 1;
  double cases = 0;
  int unset = 0;
  for (size_t c = 0; c < classes.size(); ++c) {
    if (given(c)) {
      share -= classes[c].prevalence;
    } else {
      cases += confusion.Cases(c);
      ++unset;
    }
  }
  if (unset < 2 || cases == 0) return;
  for (size_t c = 0; c < classes.size(); ++c) {
    if (given(c)) continue;
    classes[c].prevalence = std::max(share, 0.0) * (confusion.Cases(c) / cases);
  }
  scenario.estimated.emplace_back("prevalence");
}

void EstimateErrorRates(const Settings& settings, const Confusion& confusion,
                        Scenario& scenario) {
  Config& config = scenario.config;
  if (!settings.has_sensitivity() && confusion.Scored(0) > 0) {
    config.sensitivity = confusion.counts[0][0] / confusion.Scored(0);
    scenario.estimated.emplace_back("sensitivity");
  }
  double others = 0;
  double false_alarms = 0;
  for (size_t c = 1; c < config.classes.size(); ++c) {
    others += confusion.Scored(c);
    false_alarms += confusion.counts[c][0];
  }
  if (!settings.has_specificity() && others > 0) {
    config.specificity = (others - false_alarms) / others;
    scenario.estimated.emplace_back("specificity");
  }

  // Bayes' rule for each predicted class. The runtime scales each row to 1.
  for (size_t label = 0; label < config.classes.size(); ++label) {
    auto& chances = scenario.chances_by_label[label];
    for (size_t c = 0; c < config.classes.size(); ++c) {
      chances[c] = config.classes[c].prevalence * confusion.counts[c][label] /
                   std::max(confusion.Scored(c), 1.0);
    }
    if (std::ranges::max(chances) == 0) chances[label] = 1;
  }
}

Micros MeanRead(int64_t work, size_t cases) {
  return {
      std::max<int64_t>(std::llround(static_cast<double>(work) / cases), 1)};
}

// Settings that give any read time stand alone: the log's own would peek.
void EstimateReadTimes(const Settings& settings, Scenario& scenario) {
  const NameColumn& procedure = scenario.log().procedure;
  std::vector<Micros>& expected = scenario.expected_by_procedure;
  expected.resize(procedure.names.size());
  if (!settings.has_expected_minutes()) {
    scenario.config.expected_read =
        MeanRead(scenario.workload->work, scenario.size());
    scenario.estimated.emplace_back("expected_minutes");
  }
  if (settings.has_expected_minutes() || settings.procedures_size() > 0) {
    for (const Settings::Procedure& given : settings.procedures()) {
      const auto found = std::ranges::find(procedure.names, given.name());
      if (found == procedure.names.end()) continue;
      expected[found - procedure.names.begin()] =
          Micros::Minutes(given.expected_minutes());
    }
    return;
  }
  std::vector<int64_t> work(expected.size());
  std::vector<size_t> cases(expected.size());
  for (size_t i = 0; i < procedure.index.size(); ++i) {
    work[procedure.index[i]] += scenario.log().read[i];
    ++cases[procedure.index[i]];
  }
  for (size_t k = 0; k < expected.size(); ++k) {
    if (cases[k] == 0 || procedure.names[k].empty()) continue;
    expected[k] = MeanRead(work[k], cases[k]);
  }
}

absl::StatusOr<Staffing> MakeStaffing(const Log& log, const Settings& settings,
                                      std::vector<std::string>& warnings) {
  if (settings.roster().empty()) {
    const uint32_t readers = settings.has_readers() ? settings.readers() : 1;
    if (readers >= 1 && readers <= kMaxReaders) return Staffing(readers);
    return UsageError(absl::StrCat("readers must be from 1 to ", kMaxReaders));
  }
  AP_ASSIGN_OR_RETURN(
      const Roster roster,
      settings.roster() == "log"
          ? RosterFromLog(log)
          : ReadRoster(settings.roster(), log, ImportOptionsOf(settings)));
  if (roster.readers.empty() || roster.readers.size() > kMaxReaders) {
    return absl::OutOfRangeError(
        absl::StrCat("the roster has ", roster.readers.size(),
                     " readers; it must have 1 to ", kMaxReaders));
  }
  warnings = roster.warnings;
  return Staffing(roster);
}

}  // namespace

std::optional<double> Scenario::Load() const {
  const double time =
      staffing->Between(log().arrival.front(), log().arrival.back());
  if (time <= 0) return std::nullopt;
  return workload->work / time;
}

absl::StatusOr<Scenario> MakeScenario(const Workload& workload,
                                      Settings settings) {
  const Log& log = workload.log;
  settings.clear_policy();
  Scenario scenario = {.workload = &workload,
                       .classes = ClassesOf(settings),
                       .seed = settings.seed()};
  AP_ASSIGN_OR_RETURN(scenario.config, MakeConfig(settings));
  if (log.class_names.size() != scenario.classes.size()) {
    return UsageError(absl::StrCat("the log's classes need weights: --classes=",
                                   absl::StrJoin(log.class_names, ":WEIGHT,"),
                                   ":WEIGHT"));
  }
  for (size_t c = 0; c < log.class_names.size(); ++c) {
    scenario.classes[c].set_name(log.class_names[c]);
  }
  AP_ASSIGN_OR_RETURN(Staffing staffing,
                      MakeStaffing(log, settings, scenario.warnings));
  scenario.staffing = std::make_shared<Staffing>(std::move(staffing));

  const Confusion confusion(scenario);
  EstimatePrevalence(settings, confusion, scenario);
  EstimateErrorRates(settings, confusion, scenario);
  EstimateReadTimes(settings, scenario);
  return scenario;
}

ImportOptions ImportOptionsOf(const Settings& settings) {
  ImportOptions options;
  options.columns = settings.columns();
  options.urgent_values = settings.urgent_values();
  options.flagged_values = settings.flagged_values();
  options.stat_values = settings.stat_values();
  options.timezone = settings.timezone();
  options.date_order = settings.date_order();
  options.time_format = settings.time_format();
  options.encoding = settings.encoding();
  options.decimal_mark = settings.decimal_mark();
  if (settings.join_size() > 0) options.join = settings.join(0);
  options.skip_bad_rows = settings.skip_bad_rows();
  options.batch = settings.batch();
  if (settings.classes_size() > 0) {
    for (const auto& each : ClassesOf(settings)) {
      options.class_names.push_back(each.name());
    }
  }
  return options;
}

}  // namespace alphapoint
