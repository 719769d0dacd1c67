#include "pacs/internal/setup.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "host/settings.h"

namespace alphapoint::pacs {
namespace {

size_t IndexOf(const std::vector<std::string>& names, std::string_view name) {
  const auto matches = [&](const std::string& each) {
    return absl::EqualsIgnoreCase(each, {name.data(), name.size()});
  };
  return std::ranges::find_if(names, matches) - names.begin();
}

}  // namespace

absl::StatusOr<Setup> Setup::Read(const std::string& path) {
  Settings settings;
  if (!path.empty()) {
    AP_ASSIGN_OR_RETURN(settings, ReadSettings(path));
  }
  const absl::StatusOr<Config> config = MakeConfig(settings);
  if (!config.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat(path, ": ", config.status().message()));
  }
  Setup setup = {.config = *config, .timezone = settings.timezone()};
  for (const auto& each : ClassesOf(settings)) {
    setup.classes.push_back(each.name());
  }
  for (const Settings::Procedure& each : settings.procedures()) {
    setup.expected_by_procedure[each.name()] =
        Micros::Minutes(each.expected_minutes());
  }
  return setup;
}

absl::StatusOr<journal::Finding> Setup::FindingNamed(
    std::string_view name) const {
  const size_t index = IndexOf(classes, name);
  if (index == classes.size()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the finding must be one of: ", absl::StrJoin(classes, ", ")));
  }
  journal::Finding finding;
  finding.set_name(classes[index]);
  finding.set_urgent(index == 0);
  return finding;
}

uint32_t Setup::ClassOf(const journal::Finding& finding) const {
  const size_t index = IndexOf(classes, finding.name());
  if (index < classes.size()) return index;
  return finding.urgent() ? 0 : classes.size() - 1;
}

Case Setup::CaseOf(const journal::Study& study) const {
  Case arrival = {.stat = study.stat() || study.seen_urgent(),
                  .expected_read = {study.expected_read()},
                  .arrived = Micros{study.arrived()}};
  if (study.has_score()) arrival.prediction = Prediction::Score(study.score());
  if (study.has_flagged()) {
    arrival.prediction = Prediction::Flag(study.flagged());
  }
  const auto known = expected_by_procedure.find(study.procedure());
  if (study.expected_read() == 0 && known != expected_by_procedure.end()) {
    arrival.expected_read = known->second;
  }
  return arrival;
}

}  // namespace alphapoint::pacs
