#include "pacs/internal/c_views.h"

#include <cmath>

namespace alphapoint::pacs {
namespace {

alphapoint_study StudyForC(const Study& study) {
  return {study.id.c_str(),
          study.procedure.c_str(),
          study.label.c_str(),
          study.reference.c_str(),
          study.expected_read.count,
          study.arrived.count,
          study.stat};
}

}  // namespace

alphapoint_advice AdviceForC(const Advice& advice) {
  alphapoint_advice copy = {static_cast<alphapoint_action>(advice.action)};
  advice.id.copy(copy.id, kMaxWorklistText);
  advice.set_aside.copy(copy.set_aside, kMaxWorklistText);
  advice.reason.copy(copy.reason, kMaxWorklistText);
  return copy;
}

alphapoint_listed ListedForC(const ListedStudy& listed) {
  return {.study = StudyForC(listed.study),
          .state = static_cast<alphapoint_state>(listed.state),
          .probability = listed.probability.value_or(NAN),
          .score = listed.score.value_or(NAN),
          .reader = listed.reader.c_str(),
          .finding = listed.finding.c_str()};
}

const alphapoint_listing* CViews::Of(const Listing& listing) {
  return Keep(alphapoint_listing{
      .size = sizeof(alphapoint_listing),
      .now = listing.now.count,
      .cases = ArrayOf(listing.studies),
      .case_count = listing.studies.size(),
      .next = Keep(AdviceForC(listing.next)),
      .plain_next_reason = Of(listing.plain_next_reason),
      .backlog = listing.backlog,
      .waiting = listing.waiting,
      .refused = listing.refused,
      .refusals = listing.refusals,
      .oldest_wait = listing.oldest_wait.count,
      .alarms = ArrayOf(listing.alarms),
      .alarm_count = listing.alarms.size(),
      .recent = ArrayOf(listing.recent),
      .recent_count = listing.recent.size(),
      .sections = ArrayOf(listing.sections),
      .section_count = listing.sections.size(),
      .reader_sections = ArrayOf(listing.reader_sections),
      .reader_section_count = listing.reader_sections.size()});
}

const alphapoint_case* CViews::Of(const ListedStudy& listed) {
  return Keep(
      alphapoint_case{.size = sizeof(alphapoint_case),
                      .study = Of(listed.study),
                      .state = static_cast<alphapoint_state>(listed.state),
                      .calibrated = listed.calibrated,
                      .probability = listed.probability.value_or(NAN),
                      .weight = listed.weight,
                      .results = ArrayOf(listed.results),
                      .result_count = listed.results.size(),
                      .reader = Of(listed.reader),
                      .finding = Of(listed.finding),
                      .reason = Of(listed.reason),
                      .plain_reason = Of(listed.plain_reason),
                      .worked = listed.worked.count,
                      .late = listed.late,
                      .closed = listed.closed,
                      .ended = listed.ended.count,
                      .ended_by = Of(listed.ended_by),
                      .why_ended = Of(listed.why_ended)});
}

const alphapoint_event* CViews::Of(const CaseEvent& event) {
  return Keep(alphapoint_event{sizeof(alphapoint_event), event.time.count,
                               Of(event.what), Of(event.by), Of(event.detail)});
}

const alphapoint_study_ex* CViews::Of(const Study& study) {
  return Keep(alphapoint_study_ex{sizeof(alphapoint_study_ex), StudyForC(study),
                                  Of(study.level), Of(study.section),
                                  Of(study.uid), ArrayOf(study.marks),
                                  study.marks.size()});
}

const alphapoint_result* CViews::Of(const DeviceResult& result) {
  return Keep(alphapoint_result{sizeof(alphapoint_result), Of(result.device),
                                result.score.value_or(NAN), result.time.count,
                                result.flagged});
}

const alphapoint_alarm* CViews::Of(const Alarm& alarm) {
  return Keep(alphapoint_alarm{sizeof(alphapoint_alarm), Of(alarm.kind),
                               Of(alarm.text), Of(alarm.subject),
                               alarm.dismissible});
}

}  // namespace alphapoint::pacs
