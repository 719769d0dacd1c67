#include "pacs/internal/setup.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/text.h"
#include "host/settings.h"
#include "pacs/internal/record.h"
#include "pacs/internal/text.h"

namespace alphapoint::pacs {
namespace {

size_t IndexOf(const std::vector<std::string>& names, std::string_view name) {
  const auto matches = [&](const std::string& each) {
    return absl::EqualsIgnoreCase(each, {name.data(), name.size()});
  };
  return std::ranges::find_if(names, matches) - names.begin();
}

Prediction PredictionOf(const journal::DeviceAnswer& result) {
  return result.has_score() ? Prediction::Score(result.score())
                            : Prediction::Flag(result.flagged());
}

}  // namespace

absl::StatusOr<Setup> Setup::Read(const std::string& path) {
  Settings settings;
  if (!path.empty()) {
    AP_ASSIGN_OR_RETURN(settings, ReadSettings(path));
  }
  absl::StatusOr<Model> model = Model::From(settings);
  if (!model.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat(path, ": ", model.status().message()));
  }
  Setup setup = {.settings = std::move(settings), .model = *std::move(model)};
  for (const auto& each : setup.model.classes()) {
    setup.classes.push_back(each.name());
  }
  for (const auto& each : setup.model.levels()) {
    setup.levels.push_back(each.name());
  }
  for (const Device& each : setup.model.devices()) {
    setup.devices.push_back(each.name);
  }
  return setup;
}

absl::StatusOr<journal::Verdict> Setup::VerdictNamed(
    std::string_view name) const {
  const size_t index = IndexOf(classes, name);
  if (index == classes.size()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the finding must be one of: ", absl::StrJoin(classes, ", ")));
  }
  journal::Verdict verdict;
  verdict.set_name(classes[index]);
  verdict.set_urgent(index == 0);
  return verdict;
}

uint32_t Setup::ClassOf(const journal::Verdict& verdict) const {
  const size_t index = IndexOf(classes, verdict.name());
  if (index < classes.size()) return index;
  return verdict.urgent() ? 0 : classes.size() - 1;
}

absl::StatusOr<std::string> Setup::DeviceNamed(std::string_view device) const {
  if (device.empty()) return devices.size() == 1 ? devices[0] : "";
  AP_RETURN_IF_ERROR(CheckName("a device's name", device));
  if (devices.empty()) return std::string(device);
  if (const auto index = model.DeviceNamed(device)) return devices[*index];
  return absl::InvalidArgumentError(
      absl::StrCat("the device ", Quoted(device),
                   " is not one of: ", absl::StrJoin(devices, ", ")));
}

bool Setup::Flags(const journal::DeviceAnswer& result) const {
  if (const auto index = model.DeviceNamed(result.device())) {
    return model.devices()[*index].Flags(PredictionOf(result));
  }
  return result.has_score() ? result.score() >= config().flag_threshold
                            : result.flagged();
}

int Setup::CountOverlooked(const journal::Study& study) const {
  if (!HasEnded(study)) return 0;
  const uint32_t found = ClassOf(study.read().truth());
  int count = 0;
  for (const journal::DeviceAnswer& result : study.results()) {
    if (!Flags(result)) continue;
    if (!result.late() && Micros{result.time()} <= EndOf(study) &&
        study.stage() != journal::Study::KEPT_OUT) {
      continue;
    }
    // A device that repeats a flag that the reader had seen tells nothing new.
    const auto* seen = ResultOf(study, result.device(), /*late=*/false);
    if (result.late() && seen != nullptr && Flags(*seen)) continue;
    const auto index = model.DeviceNamed(result.device());
    count += found > (index ? model.devices()[*index].aim : 0);
  }
  return count;
}

Setup::Results Setup::ResultsOf(const journal::Study& study) const {
  Results results(devices.size());
  for (const journal::DeviceAnswer& result : study.results()) {
    if (result.late()) continue;
    if (const auto index = model.DeviceNamed(result.device())) {
      results[*index] = PredictionOf(result);
    } else {
      results.push_back(PredictionOf(result));
    }
  }
  return results;
}

Case Setup::CaseOf(const journal::Study& study, Micros now,
                   Chances& room) const {
  return {.prediction = model.Predict(ResultsOf(study), room),
          .stat = study.stat() || study.seen_urgent(),
          .expected_read = study.expected_read() > 0
                               ? Micros{study.expected_read()}
                               : model.ExpectedRead(study.procedure()),
          .arrived = std::min(Micros{study.arrived()}, now),
          .level = model.LevelNamed(study.level()).value_or(kLowestLevel)};
}

bool Setup::HasUnknownLevel(const journal::Study& study) const {
  return !levels.empty() && !study.level().empty() &&
         !model.LevelNamed(study.level());
}

}  // namespace alphapoint::pacs
