#include "pacs/internal/drafts.h"

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/text.h"
#include "model/combiner.h"
#include "pacs/internal/record.h"
#include "pacs/internal/text.h"
#include "trace/log.h"

namespace alphapoint::pacs {
namespace {

constexpr Micros kMaxExpectedRead = Micros::Minutes(7 * 24 * 60);
constexpr int kMaxMarks = 8;

// Gives whether the mark is new.
bool AddMark(std::string_view given, journal::Study& draft) {
  const std::string mark = Clean(given);
  if (mark.empty() || draft.marks_size() >= kMaxMarks ||
      std::ranges::count(draft.marks(), mark) > 0) {
    return false;
  }
  draft.add_marks(mark);
  return true;
}

std::string Change(const char* what, const std::string& value) {
  return value.empty() ? absl::StrCat("no ", what)
                       : absl::StrCat(what, " ", value);
}

}  // namespace

absl::Status CheckTime(std::optional<Micros> time) {
  if (!time || (time->count >= 0 && time->count <= kMaxLogTime)) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      "a time must be after 1970, and within 9,000 years of it");
}

absl::Status CheckTimes(const Study& study) {
  if (study.expected_read.count >= 0 &&
      study.expected_read <= kMaxExpectedRead && study.arrived.count >= 0) {
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError(
      "the expected read must be from 0 to a week, and the arrival after 1970");
}

absl::Status CheckDeviceCount(const journal::Study& draft) {
  if (std::cmp_less_equal(draft.results_size(), kMaxDevices)) {
    return absl::OkStatus();
  }
  std::set<std::string> named;
  for (const auto& result : draft.results()) {
    if (!result.device().empty()) named.insert(Lower(result.device()));
  }
  if (named.size() <= kMaxDevices) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "a case may have results from at most ", kMaxDevices, " devices"));
}

absl::StatusOr<journal::DeviceAnswer> AnswerOf(const ResultReport& report,
                                               Micros now) {
  AP_RETURN_IF_ERROR(CheckTime(report.time));
  if (report.score.has_value() == report.flagged.has_value()) {
    return absl::InvalidArgumentError("a result is either a score or a flag");
  }
  if (report.score && !(*report.score >= 0 && *report.score <= 1)) {
    return absl::InvalidArgumentError("a score must be from 0 to 1");
  }
  journal::DeviceAnswer answer;
  if (report.score) answer.set_score(*report.score + 0.0);  // Never -0.
  if (report.flagged) answer.set_flagged(*report.flagged);
  answer.set_time(report.time.value_or(now).count);
  return answer;
}

std::string DescribeAnswer(const journal::DeviceAnswer& answer) {
  if (answer.has_score()) return absl::StrCat(answer.score());
  return answer.flagged() ? "flagged" : "not flagged";
}

void SetDescription(const Study& study, journal::Study& draft) {
  draft.set_id(study.id);
  draft.set_procedure(Clean(study.procedure));
  draft.set_label(Clean(study.label));
  draft.set_reference(Clean(study.reference));
  draft.set_uid(Clean(study.uid));
  draft.set_expected_read(study.expected_read.count);
  draft.set_arrived(std::min(study.arrived.count, kMaxLogTime));
  draft.clear_marks();
  for (const std::string& mark : study.marks) AddMark(mark, draft);
}

void SetOrderOfArrival(const Study& study, journal::Study& draft) {
  if (study.stat && !draft.stat_withdrawn()) draft.set_stat(true);
  if (!draft.level_ordered()) draft.set_level(Clean(Trim(study.level)));
  if (!draft.section_ordered()) draft.set_section(Clean(Trim(study.section)));
}

void StartAfresh(journal::Study& draft) {
  journal::Study fresh;
  fresh.set_history(draft.history());
  for (const journal::DeviceAnswer& result : draft.results()) {
    if (result.late()) *fresh.add_results() = result;
  }
  draft = std::move(fresh);
}

void MergeExpected(const journal::Study& expected, journal::Study& draft) {
  for (journal::DeviceAnswer result : expected.results()) {
    // A reader who has finished did not see it.
    result.set_late(HasEnded(draft));
    const auto* own = ResultOf(draft, result.device(), result.late());
    if (own == nullptr || own->time() < result.time()) SetResult(draft, result);
  }
  if (expected.stat() && !draft.stat_withdrawn()) draft.set_stat(true);
  if (expected.stat_withdrawn() && !draft.stat()) {
    draft.set_stat_withdrawn(true);
  }
  if (expected.level_ordered() && !draft.level_ordered()) {
    draft.set_level(expected.level());
    draft.set_level_ordered(true);
  }
  if (expected.section_ordered() && !draft.section_ordered()) {
    draft.set_section(expected.section());
    draft.set_section_ordered(true);
  }
  AddHistory(draft, expected.history());
}

std::string ApplyOrder(const OrderChange& change, journal::Study& draft) {
  std::vector<std::string> changes;
  if (change.stat && *change.stat != draft.stat()) {
    draft.set_stat(*change.stat);
    draft.set_stat_withdrawn(!*change.stat);
    changes.emplace_back(*change.stat ? "STAT" : "STAT withdrawn");
  }
  if (change.level) {
    const std::string level = Clean(Trim(*change.level));
    if (level != draft.level() || !draft.level_ordered()) {
      changes.push_back(Change("level", level));
    }
    draft.set_level(level);
    draft.set_level_ordered(true);
  }
  if (change.section) {
    const std::string section = Clean(Trim(*change.section));
    if (section != draft.section() || !draft.section_ordered()) {
      changes.push_back(Change("section", section));
    }
    draft.set_section(section);
    draft.set_section_ordered(true);
  }
  return absl::StrJoin(changes, ", ");
}

std::string ApplyAmendment(const Amendment& amendment, journal::Study& draft) {
  std::vector<std::string> changes;
  if (amendment.arrived && amendment.arrived->count != draft.arrived()) {
    draft.set_arrived(amendment.arrived->count);
    changes.emplace_back("arrival time");
  }
  const auto amend = [&](const char* what,
                         const std::optional<std::string>& given,
                         std::string& field) {
    if (!given || Clean(*given) == field) return;
    changes.push_back(Change(what, Clean(*given)));
    if (!field.empty()) absl::StrAppend(&changes.back(), " (was ", field, ")");
    field = Clean(*given);
  };
  amend("procedure", amendment.procedure, *draft.mutable_procedure());
  amend("accession", amendment.label, *draft.mutable_label());
  amend("reference", amendment.reference, *draft.mutable_reference());
  amend("UID", amendment.uid, *draft.mutable_uid());
  for (const std::string& mark : amendment.remove_marks) {
    auto& marks = *draft.mutable_marks();
    const auto found = std::find(marks.begin(), marks.end(), Clean(mark));
    if (found == marks.end()) continue;
    changes.push_back("no longer marked " + *found);
    marks.erase(found);
  }
  for (const std::string& mark : amendment.add_marks) {
    if (AddMark(mark, draft)) changes.push_back("marked " + Clean(mark));
  }
  return absl::StrJoin(changes, ", ");
}

void SetEnding(journal::Study& draft, journal::Study::Stage stage, Micros time,
               const Cause& cause) {
  draft.set_stage(stage);
  journal::Study::Ending& ending = *draft.mutable_ending();
  ending.set_time(time.count);
  ending.set_by(Clean(cause.by));
  ending.set_why(Clean(cause.why));
}

void Sign(journal::Study& draft, journal::Act::What what, Micros now,
          const Cause& cause, const std::string& detail) {
  const char* between = detail.empty() || cause.why.empty() ? "" : ": ";
  AddAct(draft, what, now, Clean(cause.by),
         Clean(absl::StrCat(detail, between, cause.why)));
}

}  // namespace alphapoint::pacs
