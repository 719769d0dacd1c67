#include "model/model.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "host/settings.h"

namespace alphapoint {

absl::StatusOr<Model> Model::From(const Settings& settings) {
  Model model;
  AP_ASSIGN_OR_RETURN(model.config_, MakeConfig(settings));
  model.classes_ = ClassesOf(settings);
  std::vector<std::string> names;
  names.reserve(model.classes_.size());
  for (const auto& each : model.classes_) names.push_back(each.name());
  AP_ASSIGN_OR_RETURN(model.combiner_,
                      Combiner::From(settings, model.config_, names));
  AP_RETURN_IF_ERROR(model.AddLevels(settings));
  AP_RETURN_IF_ERROR(model.AddPredictedClasses(settings));
  for (const Settings::Procedure& each : settings.procedures()) {
    model.expected_by_procedure_[each.name()] =
        Micros::Minutes(each.expected_minutes());
  }
  return model;
}

absl::Status Model::AddLevels(const Settings& settings) {
  for (const Settings::Level& given : settings.levels()) {
    const std::vector<std::string> spellings = SplitList(given.name(), '|');
    if (spellings.empty()) return UsageError("each level needs a name");
    for (const std::string& spelling : spellings) {
      const auto entry =
          level_by_spelling_.try_emplace(Lower(spelling), levels_.size()).first;
      if (entry->second == levels_.size()) continue;
      return UsageError(
          absl::StrCat("two levels are both called ", Quoted(spelling)));
    }
    levels_.push_back(given);
    levels_.back().set_name(spellings[0]);
  }
  return absl::OkStatus();
}

absl::Status Model::AddPredictedClasses(const Settings& settings) {
  const size_t count = classes_.size();
  // A class that has no entry is taken at the classifier's word.
  for (size_t c = 0; c < count; ++c) chances_by_class_[c][c] = 1;
  uint32_t named = 0;
  for (const Settings::PredictedClass& given : settings.predicted_classes()) {
    const size_t c =
        std::ranges::find(classes_, Lower(given.name()),
                          [](const auto& each) { return Lower(each.name()); }) -
        classes_.begin();
    const auto& chances = given.chances();
    const auto is_chance = [](double x) { return x >= 0 && x <= 1; };
    if (c == count || std::cmp_not_equal(chances.size(), count) ||
        !std::ranges::all_of(chances, is_chance) ||
        std::ranges::max(chances) == 0) {
      return UsageError(absl::StrCat(
          "predicted class ", Quoted(given.name()),
          " must be one of the classes, with a chance from 0 to 1 for each"));
    }
    std::ranges::copy(chances, chances_by_class_[c].begin());
    named |= 1U << c;
  }
  flags_are_classes_ = named == (1U | 1U << (count - 1));
  return absl::OkStatus();
}

std::optional<uint32_t> Model::LevelNamed(std::string_view text) const {
  if (levels_.empty()) return std::nullopt;
  if (Trim(text).empty()) return levels_.size() - 1;
  const auto found = level_by_spelling_.find(Lower(Trim(text)));
  if (found == level_by_spelling_.end()) return std::nullopt;
  return found->second;
}

Prediction Model::Predict(std::span<const Prediction> results,
                          Chances& room) const {
  if (!devices().empty()) return combiner_.Combine(results, room);
  Prediction only;
  for (const Prediction& result : results) {
    if (result.kind == Prediction::Kind::kNone) continue;
    if (only.kind != Prediction::Kind::kNone) {
      return combiner_.Combine(results, room);
    }
    only = result;
  }
  return only.kind == Prediction::Kind::kFlag && flags_are_classes_
             ? PredictFromClass(only.flagged ? 0 : classes_.size() - 1)
             : Ranked(only);
}

Prediction Model::PredictFromClass(uint32_t named) const {
  if (classes_.size() == 2 && !flags_are_classes_) {
    return Ranked(Prediction::Flag(named == 0));
  }
  return Ranked(Prediction::Classes(
      {chances_by_class_[named].data(), classes_.size()}, named == 0));
}

Micros Model::ExpectedRead(std::string_view procedure) const {
  const auto found = expected_by_procedure_.find(
      absl::string_view(procedure.data(), procedure.size()));
  return found == expected_by_procedure_.end() ? Micros{} : found->second;
}

}  // namespace alphapoint
