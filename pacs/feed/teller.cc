#include "pacs/feed/teller.h"

#include <algorithm>
#include <optional>
#include <set>
#include <variant>

#include "absl/strings/str_cat.h"
#include "base/text.h"
#include "pacs/feed/alarms.h"

namespace alphapoint::feed {
namespace {

pacs::Cause By(const std::string& sender) {
  return {sender.empty() ? "HL7" : "HL7 " + sender};
}

pacs::Cause Because(pacs::Cause cause, const char* why) {
  cause.why = why;
  return cause;
}

pacs::ResultReport ReportOf(const std::string& device, double value,
                            bool is_flag, int64_t time) {
  pacs::ResultReport report = {.device = device, .time = Micros{time}};
  if (is_flag) {
    report.flagged = value != 0;
  } else {
    report.score = value;
  }
  return report;
}

bool Same(const stored::Fact& a, const stored::Fact& b) {
  return a.SerializeAsString() == b.SerializeAsString();
}

}  // namespace

StudyState Teller::StateOf(const std::string& id) {
  const absl::StatusOr<std::optional<ListedStudy>> listed = batch_.Get(id);
  notes_.Check(listed.status());
  const std::optional<ListedStudy> found = listed.value_or(std::nullopt);
  return found ? found->state : StudyState::kUnknown;
}

bool Teller::Took(const std::string& id,
                  const absl::StatusOr<StudyState>& answer) {
  const absl::Status& status = answer.status();
  // A study that finds the list full is kept, and joins when there is room.
  if (status.ok() || absl::IsResourceExhausted(status)) return true;
  if (absl::IsInvalidArgument(status) || absl::IsNotFound(status) ||
      absl::IsFailedPrecondition(status)) {
    notes_.Check(batch_.RaiseNotice(
        kUnreadableMessage, id,
        absl::StrCat("An HL7 message about ", Quoted(id),
                     " could not be applied: ", status.message())));
  } else {
    notes_.Check(status);
  }
  return false;
}

bool Teller::Update(const std::string& accession, const std::string& uid,
                    const std::string& sender) {
  const std::vector<std::string> accessions =
      ledger_.Concerned({accession, uid});
  bool any = false;
  if (!rules_.images_admit) {
    for (const std::string& each : accessions) {
      any |= UpdateExam(each, By(sender));
    }
    return any;
  }
  std::set<std::string> names(accessions.begin(), accessions.end());
  const hl7::Exam exam = ledger_.Settle(accession);
  names.insert({uid, exam.uid});
  names.erase("");
  for (const std::string& name : names) {
    const auto cases = batch_.Named(name);
    if (!absl::IsNotFound(cases.status())) notes_.Check(cases.status());
    if (!cases.ok()) continue;
    for (const ListedStudy& listed : *cases) {
      if (listed.state == StudyState::kExpected) continue;
      any = true;
      UpdateImages(listed, sender);
    }
  }
  if (!any && !accession.empty()) AwaitImages(accession, exam);
  return any;
}

void Teller::AwaitImages(const std::string& accession, const hl7::Exam& exam) {
  const std::string key = kAwaitedNote + accession;
  if (exam.IsCase() && !exam.reported) {
    stored::Totals since;
    since.set_last_heard(batch_.now().count);
    if (!notes_.Has(key)) notes_.Put(key, since);
  } else if (exam.arrival) {
    notes_.Erase(key);
    notes_.Check(batch_.ClearNotice(kNoImages, accession));
  }
}

void Teller::UpdateImages(const ListedStudy& listed,
                          const std::string& sender) {
  const Study& study = listed.study;
  hl7::Exam exam =
      ledger_.Settle(study.label, study.uid.empty() ? study.id : study.uid);
  if (exam.ordered && notes_.Has(kAwaitedNote + exam.accession)) {
    notes_.Erase(kAwaitedNote + exam.accession);
  }
  if (exam.ordered) notes_.Check(batch_.ClearNotice(kNoImages, exam.accession));

  stored::Told told;
  const bool known = notes_.Get(kToldNote + study.id, told);
  // The images say when the case arrived, and which study it is.
  exam.arrival.reset();
  exam.uid.clear();
  if (exam.reported) {
    exam.reported = std::max(*exam.reported, study.arrived.count);
  }
  if (exam.ordered_again) exam.cancelled.reset();
  // A wrong or reused accession would take such a study off the list unread.
  const bool images_came_last = !known && sender.empty() &&
                                listed.state != StudyState::kKeptOut &&
                                listed.state != StudyState::kFinished;
  if (images_came_last && (exam.cancelled || exam.reported)) {
    notes_.Check(batch_.RaiseNotice(
        exam.reported ? kReportedBeforeImages : kCancelledWithImages, study.id,
        absl::StrCat("Images came for ", Quoted(exam.accession),
                     exam.reported ? ", which was already reported"
                                   : ", whose order was cancelled",
                     ", so the study is not on the list. Reopen it if it must "
                     "be read.")));
  } else if (listed.state < StudyState::kFinished) {
    notes_.Check(batch_.ClearNotice(kReportedBeforeImages, study.id));
    notes_.Check(batch_.ClearNotice(kCancelledWithImages, study.id));
  }
  Tell(study.id, exam, told, By(sender));
}

bool Teller::UpdateExam(const std::string& accession,
                        const pacs::Cause& cause) {
  const hl7::Exam exam = ledger_.Settle(accession);
  if (!exam.arrival) return false;
  if (!exam.ordered) {
    notes_.Check(batch_.RaiseNotice(
        kUnreadableMessage, accession,
        absl::StrCat("The HL7 feed says that ", Quoted(accession),
                     " is complete, but no message about it has an OBR "
                     "segment, so it is not on the list.")));
    return false;
  }
  stored::Told told;
  if (!notes_.Get(kToldNote + accession, told)) {
    notes_.Check(batch_.ClearNotice(kUnreadableMessage, accession));
    const Study study = {.id = accession,
                         .procedure = exam.procedure,
                         .label = accession,
                         .stat = exam.stat.value_or(false),
                         .arrived = Micros{*exam.arrival},
                         .level = exam.level.value_or(""),
                         .section = exam.section,
                         .uid = exam.uid};
    if (!Took(accession, batch_.Admit(study, cause))) return false;
    told.set_arrival(*exam.arrival);
    told.set_uid(exam.uid);
    stored::Order& order = *told.mutable_order();
    order.set_procedure(study.procedure);
    order.set_stat(study.stat);
    order.set_level(study.level);
    order.set_section(study.section);
    notes_.Put(kToldNote + accession, told);
  }
  Tell(accession, exam, told, cause);
  notes_.Check(
      exam.reused && StateOf(accession) == StudyState::kFinished
          ? batch_.RaiseNotice(
                kAccessionReused, accession,
                absl::StrCat("The exam ", Quoted(accession),
                             " was ordered and completed long after a report "
                             "with that accession, so it is not on the list. "
                             "Reopen it if it must be read."))
          : batch_.ClearNotice(kAccessionReused, accession));
  return true;
}

void Teller::Tell(const std::string& id, const hl7::Exam& exam,
                  stored::Told& told, const pacs::Cause& cause) {
  const std::string before = told.SerializeAsString();
  TellDetails(id, exam, told, cause);
  TellAnswers(id, exam, told, cause);
  TellEnd(id, exam, told, cause);
  if (told.SerializeAsString() != before) notes_.Put(kToldNote + id, told);
}

void Teller::TellDetails(const std::string& id, const hl7::Exam& exam,
                         stored::Told& told, const pacs::Cause& cause) {
  pacs::Amendment amendment;
  if (exam.arrival && *exam.arrival != told.arrival()) {
    amendment.arrived = Micros{*exam.arrival};
    told.set_arrival(*exam.arrival);
  }
  if (exam.uid != told.uid()) told.set_uid(amendment.uid.emplace(exam.uid));
  if (exam.procedure != told.order().procedure()) {
    amendment.procedure = exam.procedure;
    told.mutable_order()->set_procedure(exam.procedure);
  }
  if (amendment.arrived || amendment.uid || amendment.procedure) {
    Took(id, batch_.Amend(id, amendment, cause));
  }

  // A first order that is routine does not withdraw a STAT from elsewhere.
  OrderChange change;
  if (exam.stat.value_or(false) != told.order().stat()) {
    told.mutable_order()->set_stat(
        change.stat.emplace(exam.stat.value_or(false)));
  }
  if (exam.level &&
      (!told.order().has_level() || *exam.level != told.order().level())) {
    told.mutable_order()->set_level(change.level.emplace(*exam.level));
  }
  if (exam.section != told.order().section()) {
    told.mutable_order()->set_section(change.section.emplace(exam.section));
  }
  if (change.stat || change.level || change.section) {
    Took(id, batch_.Order(id, change, cause));
  }
}

void Teller::TellAnswers(const std::string& id, const hl7::Exam& exam,
                         stored::Told& told, const pacs::Cause& cause) {
  google::protobuf::RepeatedPtrField<stored::Fact> answers;
  for (const hl7::Exam::Answer& answer : exam.answers) {
    stored::Fact& fact = *answers.Add();
    fact.set_time(answer.time);
    fact.mutable_result()->set_device(answer.device);
    fact.mutable_result()->set_value(answer.value);
    fact.mutable_result()->set_is_flag(answer.is_flag);
    if (std::ranges::any_of(told.answers(), [&](const stored::Fact& other) {
          return Same(fact, other);
        })) {
      continue;
    }
    // It may have been parked under a name that the case does not have.
    if (answer.exam != id && StateOf(answer.exam) == StudyState::kExpected) {
      Took(id, batch_.Cancel(answer.exam, cause));
    }
    Took(id, batch_.Score(id,
                          ReportOf(answer.device, answer.value, answer.is_flag,
                                   answer.time),
                          cause));
  }
  told.mutable_answers()->Swap(&answers);
}

void Teller::TellEnd(const std::string& id, const hl7::Exam& exam,
                     stored::Told& told, const pacs::Cause& cause) {
  if (exam.reported) {
    stored::Fact report;
    report.set_time(*exam.reported);
    report.set_sent(exam.last_reported.value_or(0));
    report.mutable_report()->set_reader(exam.reader);
    report.mutable_report()->set_urgent(exam.urgent);
    if (Same(report, told.report())) return;
    *told.mutable_report() = report;
    told.clear_cancelled();
    const StudyState state = StateOf(id);
    if (state == StudyState::kKeptOut) return;
    if (state == StudyState::kCancelled) {
      Took(id, batch_.Reopen(id, Because(cause, "it has a report")));
    }
    const pacs::Closing closing = {
        exam.reader, exam.urgent ? rules_.urgent_class : rules_.routine_class,
        Micros{*exam.reported}};
    Took(id, batch_.Close(id, closing, cause));
  } else if (exam.cancelled) {
    if (told.cancelled() == *exam.cancelled) return;
    told.set_cancelled(*exam.cancelled);
    const StudyState state = StateOf(id);
    if (state != StudyState::kFinished && state != StudyState::kKeptOut) {
      Took(id, batch_.Cancel(id, Because(cause, "its order was cancelled")));
    }
  } else if (told.has_cancelled()) {
    told.clear_cancelled();
    if (StateOf(id) == StudyState::kCancelled) {
      Took(id, batch_.Reopen(id, Because(cause, "its order stands again")));
    }
  }
}

void Teller::Park(const hl7::Statement& statement, const std::string& sender) {
  const auto& result = std::get<hl7::Result>(statement.fact.what);
  // The ledger has it in any case, so a worklist with no room loses nothing.
  batch_
      .Score(result.exam,
             ReportOf(result.device, result.value, result.is_flag,
                      statement.fact.time),
             By(sender))
      .IgnoreError();
}

}  // namespace alphapoint::feed
