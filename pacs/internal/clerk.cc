#include "pacs/internal/clerk.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "pacs/internal/text.h"
#include "pacs/internal/views.h"

namespace alphapoint::pacs {
namespace {

using journal::Event;

constexpr Micros kMaxExpectedRead = Micros::Minutes(7 * 24 * 60);

// Where a read has several looks, the same finding this soon is a retry.
constexpr Micros kRetryWindow = {10'000'000};

absl::Status Conflict(const std::string& id, const std::string& what) {
  return absl::FailedPreconditionError(absl::StrCat("case ", id, " ", what));
}

}  // namespace

absl::StatusOr<StudyState> Clerk::Admit(const Study& study,
                                        uint64_t& refusals) {
  AP_ASSIGN_OR_RETURN(const StudyState before, Find(study.id));
  if (study.expected_read.count < 0 || study.expected_read > kMaxExpectedRead ||
      study.arrived.count < 0) {
    return absl::InvalidArgumentError(
        "the expected read must be from 0 to a week, and the arrival after "
        "1970");
  }
  if (before == StudyState::kFinished) return before;
  const bool is_new = before <= StudyState::kExpected;
  const bool full = board_.scheduler().size() >= options_.capacity;
  const auto refusal = [&](const char* fate) {
    std::string text = absl::StrCat("study ", study.id,
                                    " is refused: the list is at its "
                                    "capacity of ",
                                    options_.capacity, fate);
    if (is_new) {
      ++refusals;
      options_.warn(text);
    }
    return text;
  };
  if (is_new && full && board_.refused().size() >= options_.overflow) {
    return absl::UnavailableError(
        refusal(", and so is the overflow. Offer it again later"));
  }

  Event event = NewEvent(is_new ? Event::ARRIVE : Event::AMEND, study.id);
  journal::Study& details = *event.mutable_details();
  details.set_stat(study.stat);
  details.set_reference(Clean(study.reference));
  if (is_new) {
    details.set_procedure(Clean(study.procedure));
    details.set_label(Clean(study.label));
    details.set_expected_read(study.expected_read.count);
    details.set_arrived(
        (study.arrived.count == 0 ? now_ : std::min(study.arrived, now_))
            .count);
  }
  const auto adds_to = [&](const journal::Study& known) {
    return (study.stat && !known.stat()) ||
           (!study.reference.empty() &&
            details.reference() != known.reference());
  };
  if (is_new || adds_to(board_.Find(study.id)->study)) {
    AP_RETURN_IF_ERROR(Record(std::move(event)));
  }
  AP_RETURN_IF_ERROR(FillRoom());
  const StudyState state = StateOf(board_.Find(study.id)->study);
  if (state != StudyState::kRefused) return state;
  return absl::ResourceExhaustedError(
      refusal(". It is kept, and joins the list when there is room"));
}

absl::StatusOr<StudyState> Clerk::Score(std::string_view id,
                                        const Prediction& prediction) {
  if (!(prediction.score >= 0 && prediction.score <= 1)) {
    return absl::InvalidArgumentError("a score must be from 0 to 1");
  }
  AP_ASSIGN_OR_RETURN(const StudyState state, Find(id));
  if (state == StudyState::kFinished) return state;
  if (state != StudyState::kUnknown) {
    const Prediction old =
        board_.setup().CaseOf(board_.Find(id)->study).prediction;
    if (old.kind == prediction.kind && old.score == prediction.score &&
        old.flagged == prediction.flagged) {
      return state;
    }
  } else if (board_.expected().size() >= options_.overflow) {
    const std::string oldest = board_.expected().begin()->second->study.id();
    options_.warn(absl::StrCat("the score of ", oldest,
                               " is dropped: its study has not come, and the "
                               "overflow is full"));
    AP_RETURN_IF_ERROR(Record(NewEvent(Event::CANCEL, oldest)));
  }
  Event event = NewEvent(Event::SCORE, id);
  if (prediction.kind == Prediction::Kind::kFlag) {
    event.mutable_details()->set_flagged(prediction.flagged);
  } else {
    event.mutable_details()->set_score(prediction.score + 0.0);
  }
  AP_RETURN_IF_ERROR(Record(std::move(event)));
  return std::max(state, StudyState::kExpected);
}

absl::Status Clerk::Cancel(std::string_view id) {
  AP_RETURN_IF_ERROR(CheckName("an id", id));
  if (board_.Find(id) == nullptr) return absl::OkStatus();
  AP_RETURN_IF_ERROR(Record(NewEvent(Event::CANCEL, id)));
  return FillRoom();
}

absl::StatusOr<StudyState> Clerk::Find(std::string_view id) {
  AP_RETURN_IF_ERROR(CheckName("an id", id));
  if (const Entry* entry = board_.Find(id)) return StateOf(entry->study);
  AP_ASSIGN_OR_RETURN(const auto finished, FindFinished(id));
  return finished ? StudyState::kFinished : StudyState::kUnknown;
}

absl::Status Clerk::Greet(std::string_view reader) {
  AP_RETURN_IF_ERROR(CheckName("a reader's name", reader));
  reader_ = reader;
  board_.Touch(reader, now_);
  std::vector<std::string> absent;
  for (const auto& [name, desk] : board_.desks()) {
    if (now_ - desk.last_seen <= options_.absent_after) continue;
    absent.push_back(name);
    if (desk.hand != nullptr || !desk.set_asides.empty()) {
      options_.warn(absl::StrCat(
          "reader ", name, " is absent, so their cases go back on the list"));
    }
  }
  for (const std::string& name : absent) AP_RETURN_IF_ERROR(Dismiss(name));
  return absl::OkStatus();
}

absl::StatusOr<Advice> Clerk::Next() {
  AP_RETURN_IF_ERROR(FillRoom());
  Advice advice = Advise(board_, now_, reader_);
  if (Hand() != nullptr && advice.set_aside.empty()) return Continue();
  if (advice.action == Action::kIdle) return advice;
  return Open(std::move(advice));
}

absl::StatusOr<Advice> Clerk::Take(std::string_view id) {
  AP_ASSIGN_OR_RETURN(const Entry* entry, Claim(id, /*take_over=*/true));
  return entry == Hand() ? Continue() : Choose(*entry);
}

absl::StatusOr<Advice> Clerk::Look(std::string_view id,
                                   std::string_view finding) {
  Event event = NewEvent(Event::LOOK, id);
  AP_ASSIGN_OR_RETURN(*event.mutable_finding(),
                      board_.setup().FindingNamed(finding));
  AP_ASSIGN_OR_RETURN(const Entry* entry, Claim(id, /*take_over=*/false));
  const Entry* hand = Hand();
  const auto& looks = entry->study.read().looks();
  if (!looks.empty() && looks.rbegin()->name() == event.finding().name()) {
    if (hand != nullptr && hand->study.read().displaced() == id) {
      const journal::Study::Read& read = hand->study.read();
      return Advice{read.set_asides() == 0 ? Action::kOpen : Action::kResume,
                    hand->study.id(), read.displaced(), read.reason()};
    }
    if (hand == entry &&
        std::cmp_less(looks.size(), board_.setup().config.alphas.size()) &&
        now_ - Micros{looks.rbegin()->time()} < kRetryWindow) {
      return Continue();
    }
  }
  Advice chosen;
  if (entry != hand) {
    AP_ASSIGN_OR_RETURN(chosen, Choose(*entry));
  }
  Decision decision;
  AP_RETURN_IF_ERROR(Record(std::move(event), &decision));
  Advice advice = Word(board_, decision);
  if (advice.action != Action::kContinue) return Open(std::move(advice));
  advice.set_aside = chosen.set_aside;
  return advice;
}

absl::Status Clerk::Finish(std::string_view id, std::string_view finding) {
  Event event = NewEvent(Event::FINISH, id);
  if (!finding.empty()) {
    AP_ASSIGN_OR_RETURN(*event.mutable_finding(),
                        board_.setup().FindingNamed(finding));
  }
  AP_RETURN_IF_ERROR(CheckName("an id", id));
  if (board_.Find(id) == nullptr) {
    AP_ASSIGN_OR_RETURN(const auto done, FindFinished(id));
    if (done && done->read().reader() == reader_ &&
        (finding.empty() ||
         done->read().truth().name() == event.finding().name())) {
      return absl::OkStatus();
    }
  }
  AP_ASSIGN_OR_RETURN(const Entry* entry, Claim(id, /*take_over=*/false));
  if (finding.empty()) {
    const auto& looks = entry->study.read().looks();
    if (looks.empty()) {
      return absl::InvalidArgumentError(
          "this case has had no look, so its finish must say how urgent it is");
    }
    *event.mutable_finding() = *looks.rbegin();
  }
  AP_RETURN_IF_ERROR(AdmitIfRefused(*entry));
  AP_RETURN_IF_ERROR(Record(std::move(event)));
  return FillRoom();
}

absl::Status Clerk::PutBack(std::string_view id) {
  AP_ASSIGN_OR_RETURN(const Entry* entry, Claim(id, /*take_over=*/false));
  if (!entry->study.has_read()) return absl::OkStatus();
  return Record(NewEvent(Event::PUT_BACK, id));
}

absl::Status Clerk::Leave() {
  return board_.FindDesk(reader_) == nullptr ? absl::OkStatus()
                                             : Dismiss(reader_);
}

absl::Status Clerk::FillRoom() {
  while (!board_.refused().empty() &&
         board_.scheduler().size() < options_.capacity) {
    AP_RETURN_IF_ERROR(AdmitIfRefused(*board_.refused().begin()->second));
  }
  return absl::OkStatus();
}

Event Clerk::NewEvent(Event::Kind kind, std::string_view id) const {
  Event event;
  event.set_kind(kind);
  event.set_time(now_.count);
  event.set_id(id.data(), id.size());
  if (kind != Event::ADMIT) event.set_reader(reader_);
  return event;
}

absl::Status Clerk::Record(Event event, Decision* decision) {
  return board_.Apply(*events_.add_events() = std::move(event), decision);
}

absl::Status Clerk::Dismiss(const std::string& reader) {
  Event event = NewEvent(Event::LEAVE, "");
  event.set_reader(reader);
  return Record(std::move(event));
}

absl::StatusOr<std::optional<journal::Study>> Clerk::FindFinished(
    std::string_view id) {
  if (const journal::Study* recent = board_.FindFinished(id)) return *recent;
  return archive_.Find(id);
}

// The study, if it is this reader's to act on.
absl::StatusOr<const Entry*> Clerk::Claim(std::string_view id, bool take_over) {
  AP_ASSIGN_OR_RETURN(const StudyState state, Find(id));
  const std::string name(id);
  if (state <= StudyState::kExpected) {
    return absl::NotFoundError(
        absl::StrCat("case ", name, " is not on the list"));
  }
  if (state == StudyState::kFinished) return Conflict(name, "is finished");
  const Entry* entry = board_.Find(id);
  const std::string& holder = entry->study.read().reader();
  if (state == StudyState::kInHand && holder != reader_) {
    return Conflict(name, "is being read by " + holder);
  }
  if (state == StudyState::kSetAside && holder != reader_ && !take_over) {
    return Conflict(name, "was set aside by " + holder);
  }
  return entry;
}

absl::Status Clerk::AdmitIfRefused(const Entry& entry) {
  return entry.handle ? absl::OkStatus()
                      : Record(NewEvent(Event::ADMIT, entry.study.id()));
}

absl::StatusOr<Advice> Clerk::Open(Advice advice) {
  const auto& desks = board_.desks();
  if (desks.size() >= options_.readers && board_.FindDesk(reader_) == nullptr) {
    const auto idle = std::ranges::find_if(desks, [](const auto& each) {
      return each.second.hand == nullptr && each.second.set_asides.empty();
    });
    if (idle == desks.end()) {
      return absl::UnavailableError(absl::StrCat("at most ", options_.readers,
                                                 " readers can hold cases"));
    }
    AP_RETURN_IF_ERROR(Dismiss(idle->first));
  }
  AP_RETURN_IF_ERROR(AdmitIfRefused(*board_.Find(advice.id)));
  Event event = NewEvent(Event::OPEN, advice.id);
  event.set_reason(advice.reason);
  AP_RETURN_IF_ERROR(Record(std::move(event)));
  return advice;
}

absl::StatusOr<Advice> Clerk::Choose(const Entry& entry) {
  Advice advice =
      Word(board_,
           {.action = entry.study.has_read() ? Action::kResume : Action::kOpen,
            .reason = Reason::kReadersChoice,
            .set_aside = Hand() ? Hand()->handle : CaseHandle{}});
  advice.id = entry.study.id();
  return Open(std::move(advice));
}

Advice Clerk::Continue() const {
  return {Action::kContinue, Hand()->study.id(), "", "this case is in hand"};
}

const Entry* Clerk::Hand() const {
  const Desk* desk = board_.FindDesk(reader_);
  return desk == nullptr ? nullptr : desk->hand;
}

}  // namespace alphapoint::pacs
