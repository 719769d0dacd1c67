// The requests about studies. Each finds a study's record, changes a draft of
// it, and records the draft in one PUT event.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/text.h"
#include "pacs/internal/alarms.h"
#include "pacs/internal/clerk.h"
#include "pacs/internal/drafts.h"
#include "pacs/internal/record.h"
#include "pacs/internal/text.h"

namespace alphapoint::pacs {

using journal::Act;
using journal::Event;

absl::StatusOr<StudyState> Clerk::Admit(const Study& study, Offerer offerer,
                                        const Cause& cause) {
  AP_ASSIGN_OR_RETURN(const journal::Study* known, Lookup(study.id));
  AP_RETURN_IF_ERROR(CheckTimes(study));
  const StudyState before = known ? StateOf(*known) : StudyState::kUnknown;
  if (before == StudyState::kFinished ||
      (before == StudyState::kCancelled && offerer == Offerer::kHost)) {
    return before;
  }
  const bool is_new = before <= StudyState::kExpected || IsWithdrawn(*known);
  if (is_new && board_.scheduler().size() >= options_.capacity &&
      board_.refused().size() >= options_.overflow) {
    return absl::UnavailableError(Refusal(
        study.id, ", and so is the overflow. Offer it again later", is_new));
  }
  AP_RETURN_IF_ERROR(is_new ? Arrive(study, known, offerer, cause)
                            : Repeat(study, *known, cause));
  AP_RETURN_IF_ERROR(FillRoom());
  const StudyState state = StateOf(board_.Find(study.id)->study);
  if (state != StudyState::kRefused) return state;
  return absl::ResourceExhaustedError(Refusal(
      study.id, ". It is kept, and joins the list when there is room", is_new));
}

absl::Status Clerk::Arrive(const Study& study, const journal::Study* known,
                           Offerer offerer, const Cause& cause) {
  journal::Study draft = known ? Draft(*known) : journal::Study();
  if (draft.stage() == journal::Study::CANCELLED) StartAfresh(draft);
  PromoteLateResults(draft);
  SetDescription(study, draft);
  if (study.arrived.count == 0 ||
      (offerer == Offerer::kProgram && study.arrived > now_)) {
    draft.set_arrived(now_.count);
  }
  draft.set_stage(journal::Study::REFUSED);
  const std::vector<std::string> absorbed = Absorb(draft);
  SetOrderOfArrival(study, draft);
  draft.clear_serial();
  draft.clear_ending();
  Sign(draft, Act::ARRIVE, now_, cause);
  return Put(std::move(draft), absorbed).status();
}

absl::Status Clerk::Repeat(const Study& study, const journal::Study& known,
                           const Cause& cause) {
  const bool stat = study.stat && !known.stat() && !known.stat_withdrawn();
  const std::string reference = Clean(study.reference);
  const bool moved = !reference.empty() && reference != known.reference();
  const bool fills_level = known.level().empty() && !known.level_ordered() &&
                           !Trim(study.level).empty();
  const bool fills_section = known.section().empty() &&
                             !known.section_ordered() &&
                             !Trim(study.section).empty();
  if (!stat && !moved && !fills_level && !fills_section)
    return absl::OkStatus();
  journal::Study draft = Draft(known);
  if (fills_level) {
    draft.set_level(Clean(Trim(study.level)));
    Sign(draft, Act::ORDER, now_, cause, "level " + draft.level());
  }
  if (fills_section) {
    draft.set_section(Clean(Trim(study.section)));
    Sign(draft, Act::ORDER, now_, cause, "section " + draft.section());
  }
  if (stat) {
    draft.set_stat(true);
    Sign(draft, Act::ORDER, now_, cause, "STAT");
  }
  if (moved) {
    draft.set_reference(reference);
    Sign(draft, Act::AMEND, now_, cause, "reference " + reference);
  }
  const std::vector<std::string> absorbed = Absorb(draft);
  return Put(std::move(draft), absorbed).status();
}

std::string Clerk::Refusal(const std::string& id, const char* fate,
                           bool is_new) {
  std::string text =
      absl::StrCat("study ", id, " is refused: the list is at its capacity of ",
                   options_.capacity, fate);
  if (is_new) {
    ++refusals_;
    options_.warn(text);
  }
  return text;
}

// It absorbs nothing: a study that is to be read may yet come under its label.
absl::StatusOr<StudyState> Clerk::KeepOut(const Study& study,
                                          const Cause& cause) {
  AP_ASSIGN_OR_RETURN(const journal::Study* known, Lookup(study.id));
  AP_RETURN_IF_ERROR(CheckTimes(study));
  if (known != nullptr && known->stage() != journal::Study::EXPECTED) {
    return StateOf(*known);
  }
  journal::Study draft = known ? Draft(*known) : journal::Study();
  SetDescription(study, draft);
  SetOrderOfArrival(study, draft);
  if (study.arrived.count == 0) draft.set_arrived(now_.count);
  SetEnding(draft, journal::Study::KEPT_OUT, now_, cause);
  Sign(draft, Act::KEEP_OUT, now_, cause);
  return Put(std::move(draft));
}

absl::StatusOr<StudyState> Clerk::Amend(std::string_view name,
                                        const Amendment& amendment,
                                        const Cause& cause) {
  AP_RETURN_IF_ERROR(CheckTime(amendment.arrived));
  AP_ASSIGN_OR_RETURN(const journal::Study* known, Resolve(name));
  if (known->stage() == journal::Study::EXPECTED) return NotListed(name);
  journal::Study draft = Draft(*known);
  const std::string changes = ApplyAmendment(amendment, draft);
  if (changes.empty()) return StateOf(draft);
  Sign(draft, Act::AMEND, now_, cause, changes);
  std::vector<std::string> absorbed;
  if (!IsWithdrawn(draft)) absorbed = Absorb(draft);
  return Put(std::move(draft), absorbed);
}

absl::StatusOr<StudyState> Clerk::Score(std::string_view name,
                                        const ResultReport& report,
                                        const Cause& cause) {
  AP_ASSIGN_OR_RETURN(journal::DeviceAnswer result, AnswerOf(report, now_));
  AP_ASSIGN_OR_RETURN(const std::string device,
                      setup().DeviceNamed(report.device));
  result.set_device(device);
  AP_ASSIGN_OR_RETURN(journal::Study draft, DraftForNews(name));
  result.set_late(HasEnded(draft) && !report.time);
  const auto* old = ResultOf(draft, device, result.late());
  if (old == nullptr && draft.stage() == journal::Study::FINISHED) {
    old = ResultOf(draft, device, /*late=*/false);
  }
  if (old != nullptr && SameValue(*old, result) &&
      (!report.time || old->time() == result.time())) {
    return StateOf(draft);
  }
  SetResult(draft, result);
  AP_RETURN_IF_ERROR(CheckDeviceCount(draft));
  draft.clear_dismissed();
  Sign(draft, Act::SCORE, now_,
       {cause.by.empty() ? device : cause.by, cause.why},
       DescribeAnswer(result));
  return Put(std::move(draft), {}, &device);
}

absl::StatusOr<StudyState> Clerk::Order(std::string_view name,
                                        const OrderChange& change,
                                        const Cause& cause) {
  AP_ASSIGN_OR_RETURN(journal::Study draft, DraftForNews(name));
  const std::string changes = ApplyOrder(change, draft);
  if (changes.empty()) {
    return draft.serial() == 0 && draft.stage() == journal::Study::EXPECTED
               ? StudyState::kUnknown
               : StateOf(draft);
  }
  Sign(draft, Act::ORDER, now_, cause, changes);
  return Put(std::move(draft));
}

absl::StatusOr<StudyState> Clerk::Close(std::string_view name,
                                        const Closing& closing,
                                        const Cause& cause) {
  journal::Study::Read read;
  if (!closing.reader.empty()) {
    AP_RETURN_IF_ERROR(CheckName("a reader's name", closing.reader));
  }
  if (!closing.finding.empty()) {
    AP_ASSIGN_OR_RETURN(*read.mutable_truth(),
                        setup().VerdictNamed(closing.finding));
  }
  AP_RETURN_IF_ERROR(CheckTime(closing.time));
  AP_ASSIGN_OR_RETURN(const journal::Study* known, Resolve(name));
  if (known->stage() == journal::Study::EXPECTED) return NotListed(name);
  const Micros end = closing.time.value_or(now_);
  read.set_reader(closing.reader);
  read.set_unopened(true);
  read.mutable_truth()->set_time(end.count);
  if (known->stage() == journal::Study::FINISHED &&
      (!known->has_ending() || !closing.time ||
       known->read().SerializeAsString() == read.SerializeAsString())) {
    return StudyState::kFinished;
  }
  journal::Study draft = Draft(*known);
  SetEnding(draft, journal::Study::FINISHED, end, cause);
  std::vector<std::string> said;
  if (!closing.reader.empty()) said.push_back("read by " + closing.reader);
  if (!closing.finding.empty()) said.push_back(read.truth().name());
  *draft.mutable_read() = std::move(read);
  Sign(draft, Act::CLOSE, now_, cause, absl::StrJoin(said, ", "));
  AP_RETURN_IF_ERROR(Put(std::move(draft)).status());
  AP_RETURN_IF_ERROR(FillRoom());
  return StudyState::kFinished;
}

absl::StatusOr<StudyState> Clerk::Cancel(std::string_view name,
                                         const Cause& cause) {
  AP_ASSIGN_OR_RETURN(const journal::Study* known, Resolve(name));
  if (IsWithdrawn(*known)) return StateOf(*known);
  if (HasEnded(*known)) return Conflict(known->id(), "is finished");
  if (known->stage() == journal::Study::EXPECTED) {
    AP_RETURN_IF_ERROR(Record(NewEvent(Event::FORGET, known->id())));
    return StudyState::kUnknown;
  }
  journal::Study draft = Draft(*known);
  draft.clear_read();
  SetEnding(draft, journal::Study::CANCELLED, now_, cause);
  Sign(draft, Act::CANCEL, now_, cause);
  AP_RETURN_IF_ERROR(Put(std::move(draft)).status());
  AP_RETURN_IF_ERROR(FillRoom());
  return StudyState::kCancelled;
}

absl::StatusOr<StudyState> Clerk::Reopen(std::string_view name,
                                         const Cause& cause) {
  AP_ASSIGN_OR_RETURN(const journal::Study* known, Resolve(name));
  if (known->stage() == journal::Study::EXPECTED) return NotListed(name);
  if (!HasEnded(*known)) return StateOf(*known);
  journal::Study draft = Draft(*known);
  const std::string id = draft.id();
  PromoteLateResults(draft);
  draft.set_stage(journal::Study::REFUSED);
  const std::vector<std::string> absorbed = Absorb(draft);
  draft.clear_read();
  draft.clear_ending();
  Sign(draft, Act::REOPEN, now_, cause);
  AP_RETURN_IF_ERROR(Put(std::move(draft), absorbed).status());
  AP_RETURN_IF_ERROR(AdmitIfRefused(*board_.Find(id)));
  return StudyState::kWaiting;
}

absl::Status Clerk::FillRoom() {
  while (!board_.refused().empty() &&
         board_.scheduler().size() < options_.capacity) {
    AP_RETURN_IF_ERROR(AdmitIfRefused(*board_.refused().begin()->second));
  }
  return absl::OkStatus();
}

absl::Status Clerk::AdmitIfRefused(const Entry& entry) {
  return entry.handle ? absl::OkStatus()
                      : Record(NewEvent(Event::ADMIT, entry.study.id()));
}

// The journal need not be told a history that it has. One that only the archive
// has must come along, since recovery does not read the archive.
journal::Study Clerk::Draft(const journal::Study& known) const {
  journal::Study draft = known;
  if (board_.FindRecord(known.id()) != nullptr) draft.clear_history();
  return draft;
}

absl::StatusOr<journal::Study> Clerk::DraftForNews(std::string_view name) {
  AP_ASSIGN_OR_RETURN(const auto studies, Named(name));
  // Another study may yet come under a withdrawn one's label, so news waits.
  if (!studies.empty() &&
      (studies[0]->id() == name || !IsWithdrawn(*studies[0]))) {
    if (studies.size() == 1) return Draft(*studies[0]);
    // The sender may be a machine that does not look at the answer.
    AP_RETURN_IF_ERROR(SetNotice(
        kAmbiguousName, name,
        absl::StrCat("A result or an order for ", std::string(name),
                     " was refused, since that names several cases, such as ",
                     studies[0]->id(), " and ", studies[1]->id(),
                     ". Check whether one of them is urgent.")));
    return Resolve(name).status();
  }
  if (const Entry* expected = board_.Find(name)) return Draft(expected->study);
  journal::Study draft;
  draft.set_id(name.data(), name.size());
  draft.set_expected_since(now_.count);
  return draft;
}

std::vector<std::string> Clerk::Absorb(journal::Study& draft) const {
  std::vector<std::string> absorbed;
  for (const std::string_view alias : AliasesOf(draft)) {
    const Entry* other = alias.empty() ? nullptr : board_.Find(alias);
    if (other == nullptr || alias == draft.id() ||
        other->study.stage() != journal::Study::EXPECTED ||
        std::ranges::count(absorbed, alias) > 0) {
      continue;
    }
    MergeExpected(other->study, draft);
    absorbed.emplace_back(alias);
  }
  return absorbed;
}

absl::StatusOr<StudyState> Clerk::Put(journal::Study draft,
                                      const std::vector<std::string>& absorbed,
                                      const std::string* device) {
  const std::string id = draft.id();
  const StudyState state = StateOf(draft);
  // A flag that came too late raises an alarm, unless one was raised for it.
  const int overlooked = setup().CountOverlooked(draft);
  std::string alarm;
  if (overlooked > 0) {
    AP_ASSIGN_OR_RETURN(const journal::Study* old, Lookup(id));
    if (old == nullptr || overlooked > setup().CountOverlooked(*old)) {
      alarm = LateFlagText(draft);
    }
  }
  if (state == StudyState::kExpected && board_.Find(id) == nullptr &&
      board_.expected().size() >= options_.overflow) {
    const journal::Study& oldest = board_.expected().begin()->second->study;
    const std::string dropped = oldest.id();
    const char* what = oldest.results().empty() ? "order" : "score";
    AP_RETURN_IF_ERROR(Record(NewEvent(Event::FORGET, dropped)));
    options_.warn(absl::StrCat("the ", what, " of ", dropped,
                               " is dropped: its study has not come, and the "
                               "overflow is full"));
  }
  Event event = NewEvent(Event::PUT, id);
  draft.clear_id();
  draft.clear_corrections();
  if (state != StudyState::kExpected) draft.clear_expected_since();
  *event.mutable_details() = std::move(draft);
  if (device != nullptr) event.set_device(*device);
  AP_RETURN_IF_ERROR(Record(std::move(event)));
  for (const std::string& each : absorbed) {
    AP_RETURN_IF_ERROR(Record(NewEvent(Event::FORGET, each)));
  }
  if (overlooked == 0 || !alarm.empty()) {
    AP_RETURN_IF_ERROR(SetNotice(kLateFlag, id, alarm));
  }
  return state;
}

}  // namespace alphapoint::pacs
