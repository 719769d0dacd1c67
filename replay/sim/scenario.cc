#include "replay/sim/scenario.h"

#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/text.h"
#include "replay/sim/missing_reads.h"
#include "replay/sim/readers.h"
#include "trace/columns.h"

namespace alphapoint {
namespace {

// The level that each name in the log's column stands for.
absl::StatusOr<std::vector<uint32_t>> LevelsByName(const Model& model,
                                                   const NameColumn& column) {
  const auto& levels = model.levels();
  std::vector<uint32_t> by_name(
      std::max<size_t>(column.names.size(), 1),
      levels.empty() ? kLowestLevel : levels.size() - 1);
  for (uint32_t k = 0; k < column.names.size() && !levels.empty(); ++k) {
    if (const auto level = model.LevelNamed(column.names[k])) {
      by_name[k] = *level;
    } else if (std::ranges::find(column.index, k) != column.index.end()) {
      std::vector<std::string> names;
      names.reserve(levels.size());
      for (const auto& each : levels) names.push_back(each.name());
      return absl::FailedPreconditionError(absl::StrCat(
          PlaceOfName(column, k), ": the level ", Quoted(column.names[k]),
          " is not one of ", absl::StrJoin(names, ", "),
          ". Add it to --levels, as a level or as another spelling after a "
          "\"|\"."));
    }
  }
  return by_name;
}

}  // namespace

absl::StatusOr<Scenario> Scenario::With(const Settings& fitted) const {
  Scenario other = *this;
  other.settings = fitted;
  other.settings.clear_policy();
  AP_ASSIGN_OR_RETURN(Model made, Model::From(other.settings));
  if (made.classes().size() != log().class_names.size()) {
    return UsageError(absl::StrCat("the settings have ", made.classes().size(),
                                   " classes, and the log has ",
                                   log().class_names.size()));
  }
  other.follow = fitted.has_follow() ? fitted.follow() : 1;
  if (!(other.follow >= 0 && other.follow <= 1)) {
    return UsageError("follow must be from 0 to 1");
  }
  AP_ASSIGN_OR_RETURN(other.level_by_name, LevelsByName(made, log().level));
  other.config = made.config();
  other.classes = made.classes();
  other.levels = made.levels();
  other.seed = fitted.seed();
  other.estimated.clear();
  other.model = std::make_shared<const Model>(std::move(made));
  other.predictor = std::make_shared<const LogPredictor>(*other.model, log());
  return other;
}

absl::StatusOr<Scenario> Scenario::Slice(size_t begin, size_t end) const {
  Scenario slice = *this;
  Workload part = workload->Slice(begin, end);
  ForgetFilledReads(part);
  Remarks said_of_the_whole;
  AP_ASSIGN_OR_RETURN(
      std::optional<Staffing> own,
      CompleteTimes(staffing->source(), settings, part, said_of_the_whole));
  if (own) slice.staffing = std::make_shared<const Staffing>(*std::move(own));
  slice.workload = std::make_shared<const Workload>(std::move(part));
  slice.predictor = std::make_shared<const LogPredictor>(*model, slice.log());
  return slice;
}

int64_t Scenario::ScoredAt(size_t i) const {
  int64_t last = log().arrival[i];
  for (int64_t time = last; time != kNoTime;
       time = predictor->NextResult(i, last)) {
    last = time;
  }
  return last;
}

bool Scenario::AnyScoredLate() const {
  if (log().scored_at.empty() && log().devices.empty()) return false;
  for (size_t i = 0; i < size(); ++i) {
    if (ScoredLate(i)) return true;
  }
  return false;
}

std::optional<double> Scenario::Load() const {
  const double capacity =
      staffing->Capacity(log().arrival.front(), log().arrival.back());
  if (capacity <= 0) return std::nullopt;
  return workload->work / capacity;
}

std::optional<SectionLoad> Scenario::BusiestSections() const {
  if (sections.empty() || staffing->turns()) return std::nullopt;
  std::vector<double> work(sections.size());
  for (size_t i = 0; i < log().read.size(); ++i) {
    const uint32_t section = SectionOf(i);
    if (section == kNoSection) continue;
    work[section] += std::max<int64_t>(log().read[i], 0);
  }
  const std::vector<Staffing::Post>& posts = staffing->posts();
  const std::vector<double> capacity =
      staffing->CapacityByPost(log().arrival.front(), log().arrival.back());
  std::set<uint64_t> groups;
  for (size_t k = 0; k < sections.size(); ++k) groups.insert(uint64_t{1} << k);
  for (const Staffing::Post& post : posts) groups.insert(post.sections.named);

  std::optional<SectionLoad> busiest;
  for (uint64_t group : groups) {
    SectionLoad each;
    for (size_t k = 0; k < sections.size(); ++k) {
      if ((group >> k & 1) == 0) continue;
      each.names.push_back(sections[k]);
      each.load += work[k];
    }
    double able = 0;
    for (size_t k = 0; k < posts.size(); ++k) {
      if ((posts[k].sections.named & group) != 0) able += capacity[k];
    }
    if (able <= 0) continue;
    each.load /= able;
    if (!busiest || each.load > busiest->load) busiest = std::move(each);
  }
  return busiest;
}

}  // namespace alphapoint
