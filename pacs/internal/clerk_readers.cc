// The requests of readers.

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "pacs/internal/clerk.h"
#include "pacs/internal/record.h"
#include "pacs/internal/text.h"

namespace alphapoint::pacs {
namespace {

using journal::Event;

// Where a read has several looks, the same finding this soon is a retry.
constexpr Micros kRetryWindow = {10'000'000};

constexpr size_t kMaxReadersWithSections = 100'000;

}  // namespace

void Clerk::Greet(std::string_view reader) {
  reader_ = reader;
  board_.Touch(reader, now_);
}

absl::StatusOr<Advice> Clerk::Next() {
  AP_RETURN_IF_ERROR(FillRoom());
  AP_ASSIGN_OR_RETURN(const ReaderId id, board_.Prepare(reader_));
  Worded next = Advise(board_, now_, id);
  if (Hand() != nullptr && next.advice.set_aside.empty()) return Continue();
  if (next.advice.action == Action::kIdle) return next.advice;
  return Open(std::move(next));
}

absl::StatusOr<Advice> Clerk::Take(std::string_view id, bool force) {
  AP_ASSIGN_OR_RETURN(const Entry* entry,
                      Claim(id, force ? Respect::kNothing : Respect::kHand));
  return entry == Hand() ? Continue() : Choose(*entry);
}

absl::StatusOr<Advice> Clerk::Look(std::string_view id,
                                   std::string_view finding) {
  Event event = NewEvent(Event::LOOK, id);
  AP_ASSIGN_OR_RETURN(*event.mutable_finding(), setup().VerdictNamed(finding));
  AP_ASSIGN_OR_RETURN(const Entry* entry, Claim(id, Respect::kAll));
  const Entry* hand = Hand();
  const auto& looks = entry->study.read().looks();
  if (!looks.empty() && looks.rbegin()->name() == event.finding().name()) {
    // It may be a retry: of a look that switched, or of one that did not.
    if (hand != nullptr && hand->study.read().displaced() == id) {
      const journal::Study::Read& read = hand->study.read();
      return Advice{read.set_asides() == 0 ? Action::kOpen : Action::kResume,
                    hand->study.id(), read.displaced(), read.reason()};
    }
    if (hand == entry &&
        std::cmp_less(looks.size(), setup().config().alphas.size()) &&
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
  Worded next = Word(board_, decision);
  if (next.advice.action != Action::kContinue) return Open(std::move(next));
  next.advice.set_aside = chosen.set_aside;
  return next.advice;
}

absl::Status Clerk::Finish(std::string_view id, std::string_view finding) {
  Event event = NewEvent(Event::FINISH, id);
  if (!finding.empty()) {
    AP_ASSIGN_OR_RETURN(*event.mutable_finding(),
                        setup().VerdictNamed(finding));
  }
  AP_ASSIGN_OR_RETURN(const journal::Study* known, Lookup(id));
  if (known != nullptr && known->stage() == journal::Study::FINISHED &&
      known->read().reader() == reader_ &&
      (finding.empty() ||
       known->read().truth().name() == event.finding().name())) {
    return absl::OkStatus();
  }
  AP_ASSIGN_OR_RETURN(const Entry* entry, Claim(id, Respect::kAll));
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
  AP_ASSIGN_OR_RETURN(const Entry* entry, Claim(id, Respect::kAll));
  if (!entry->study.has_read()) return absl::OkStatus();
  return Record(NewEvent(Event::PUT_BACK, id));
}

absl::Status Clerk::Leave() {
  if (board_.FindDesk(reader_) == nullptr) return absl::OkStatus();
  return Unseat(reader_, /*absent=*/false);
}

absl::Status Clerk::SetSections(const std::vector<std::string>& sections) {
  Event event = NewEvent(Event::SECTIONS);
  std::set<std::string> seen;
  for (const std::string& given : sections) {
    const std::string name(Trim(given));
    AP_RETURN_IF_ERROR(CheckName("a section's name", name));
    if (seen.insert(Lower(name)).second) event.add_sections(name);
    if (seen.size() > kMaxSections) {
      return absl::InvalidArgumentError(
          absl::StrCat("a reader has at most ", kMaxSections, " sections, and ",
                       Quoted(name), " would be one more"));
    }
  }
  const auto& all = board_.registry().sections;
  const auto old = all.find(reader_);
  if (old == all.end() ? sections.empty()
                       : std::ranges::equal(old->second, event.sections())) {
    return absl::OkStatus();
  }
  if (old == all.end() && all.size() >= kMaxReadersWithSections) {
    return absl::InvalidArgumentError(absl::StrCat(
        "at most ", kMaxReadersWithSections, " readers can have sections"));
  }
  return Record(std::move(event));
}

// The study, if it is this reader's to act on.
absl::StatusOr<const Entry*> Clerk::Claim(std::string_view id,
                                          Respect respect) {
  AP_ASSIGN_OR_RETURN(const StudyState state, Find(id));
  if (state <= StudyState::kExpected) return NotListed(id);
  if (state == StudyState::kFinished) return Conflict(id, "is finished");
  const Entry* entry = board_.Find(id);
  const std::string& holder = entry->study.read().reader();
  if (holder == reader_) return entry;
  if (state == StudyState::kInHand && respect != Respect::kNothing) {
    return Conflict(id, "is being read by " + holder);
  }
  if (state == StudyState::kSetAside && respect == Respect::kAll) {
    return Conflict(id, "was set aside by " + holder);
  }
  return entry;
}

absl::Status Clerk::Unseat(const std::string& reader, bool absent) {
  const Desk& desk = *board_.FindDesk(reader);
  if (desk.hand != nullptr) changed_.push_back(desk.hand->study.id());
  for (const Entry* entry : desk.set_asides) {
    changed_.push_back(entry->study.id());
  }
  Event event = NewEvent(Event::LEAVE);
  event.set_reader(reader);
  event.set_absent(absent);
  return Record(std::move(event));
}

absl::StatusOr<Advice> Clerk::Open(Worded worded) {
  const auto& desks = board_.desks();
  if (desks.size() >= options_.readers && board_.FindDesk(reader_) == nullptr) {
    const auto idle = std::ranges::find_if(
        desks, [](const auto& each) { return !each.second.holds_cases(); });
    if (idle == desks.end()) {
      return absl::UnavailableError(absl::StrCat("at most ", options_.readers,
                                                 " readers can hold cases"));
    }
    AP_RETURN_IF_ERROR(Unseat(idle->first, /*absent=*/false));
  }
  const Advice& advice = worded.advice;
  const Entry& entry = *board_.Find(advice.id);
  AP_RETURN_IF_ERROR(AdmitIfRefused(entry));
  if (entry.study.stage() == journal::Study::IN_HAND) {
    AP_RETURN_IF_ERROR(Record(NewEvent(Event::PUT_BACK, advice.id)));
  }
  Event event = NewEvent(Event::OPEN, advice.id);
  event.set_reason(advice.reason);
  event.set_plain_reason(std::move(worded.plain_reason));
  AP_RETURN_IF_ERROR(Record(std::move(event)));
  return std::move(worded.advice);
}

absl::StatusOr<Advice> Clerk::Choose(const Entry& entry) {
  const bool resumes = entry.study.stage() == journal::Study::SET_ASIDE;
  Worded choice =
      Word(board_, {.action = resumes ? Action::kResume : Action::kOpen,
                    .reason = Reason::kReadersChoice,
                    .set_aside = Hand() ? Hand()->handle : CaseHandle{}});
  choice.advice.id = entry.study.id();
  return Open(std::move(choice));
}

Advice Clerk::Continue() const {
  return {Action::kContinue, Hand()->study.id(), "", "this case is in hand"};
}

const Entry* Clerk::Hand() const {
  const Desk* desk = board_.FindDesk(reader_);
  return desk == nullptr ? nullptr : desk->hand;
}

}  // namespace alphapoint::pacs
