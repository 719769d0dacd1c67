// What time alone brings about, and the requests about notices and notes.

#include <algorithm>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "pacs/internal/alarms.h"
#include "pacs/internal/clerk.h"
#include "pacs/internal/clock.h"
#include "pacs/internal/drafts.h"
#include "pacs/internal/text.h"

namespace alphapoint::pacs {
namespace {

using journal::Event;

constexpr Micros kMinute = Micros::Minutes(1);
constexpr Micros kDay = Micros::Minutes(24 * 60);
// A list is seldom stopped for this long.
constexpr Micros kSuspectLeap = Micros::Minutes(30 * 24 * 60);
// The subjects of the clock's notices.
constexpr char kStep[] = "step";
constexpr char kLeap[] = "leap";

constexpr size_t kMaxNoteKey = 1 << 10;
constexpr size_t kMaxNoteValue = 64 << 10;

}  // namespace

absl::Status Clerk::Upkeep(
    const std::optional<journal::ClockCorrection>& correction) {
  AP_RETURN_IF_ERROR(KeepTime(correction));
  std::vector<std::pair<std::string, bool>> absent;
  for (const auto& [name, desk] : board_.desks()) {
    if (now_ - desk.last_seen > options_.absent_after) {
      absent.emplace_back(name, desk.holds_cases());
    }
  }
  for (const auto& [name, held_cases] : absent) {
    AP_RETURN_IF_ERROR(Unseat(name, /*absent=*/true));
    if (!held_cases) continue;
    options_.warn(absl::StrCat(
        "reader ", name, " is absent, so their cases go back on the list"));
  }
  // A call that changes nothing is a sign of life too, and a restart must know.
  const Desk* desk = board_.FindDesk(reader_);
  if (desk == nullptr || !desk->holds_cases() ||
      now_ - desk->last_recorded <=
          std::min(kMinute, Micros{options_.absent_after.count / 10})) {
    return absl::OkStatus();
  }
  return Record(NewEvent(Event::SEEN));
}

absl::Status Clerk::KeepTime(
    const std::optional<journal::ClockCorrection>& correction) {
  if (correction) {
    Event event = NewEvent(Event::CORRECT);
    *event.mutable_correction() = *correction;
    AP_RETURN_IF_ERROR(Record(std::move(event)));
    AP_RETURN_IF_ERROR(SetNotice(kClock, kLeap, ""));
    return SetNotice(
        kClock, kStep,
        absl::StrCat("The clock stepped ",
                     correction->shift() < 0 ? "back" : "forward", " by ",
                     Span({std::abs(correction->shift())}),
                     ". The list follows it, and has moved its stored times so "
                     "that ages stay right."),
        now_ + kLargeStep);
  }
  const Micros leap = now_ - board_.time();
  if (board_.time().count > 0 && leap > kSuspectLeap) {
    AP_RETURN_IF_ERROR(SetNotice(kClock, kStep, ""));
    return SetNotice(kClock, kLeap,
                     absl::StrCat("The clock leapt ahead by ", Span(leap),
                                  ", or the list was stopped for that long. If "
                                  "the clock is wrong, set it right."),
                     now_ + kDay);
  }
  // The journal must know of a leap, to undo it after a restart.
  if (board_.time().count > 0 && leap > kLargeStep) {
    AP_RETURN_IF_ERROR(Record(NewEvent(Event::TICK)));
  }
  for (const char* subject : {kStep, kLeap}) {
    const journal::Notice* notice =
        board_.registry().FindNotice(kClock, subject);
    if (notice != nullptr && now_.count >= notice->until()) {
      AP_RETURN_IF_ERROR(SetNotice(kClock, subject, ""));
    }
  }
  return absl::OkStatus();
}

absl::Status Clerk::SetNotice(std::string_view kind, std::string_view subject,
                              std::string_view text, Micros until) {
  const std::string clean_subject = Clean(subject);
  const std::string clean_text = Clean(text, kMaxAlarmText);
  const journal::Notice* old =
      board_.registry().FindNotice(kind, clean_subject);
  if (old == nullptr
          ? text.empty()
          : old->text() == clean_text && old->until() == until.count) {
    return absl::OkStatus();
  }
  AP_RETURN_IF_ERROR(CheckName("an alarm's kind", kind));
  Event event = NewEvent(Event::NOTICE);
  journal::Notice& notice = *event.mutable_notice();
  notice.set_kind(kind.data(), kind.size());
  notice.set_subject(clean_subject);
  notice.set_text(clean_text);
  notice.set_until(until.count);
  alarms_changed_ = true;
  return Record(std::move(event));
}

absl::Status Clerk::Dismiss(std::string_view kind, std::string_view subject,
                            std::string_view by) {
  alarms_changed_ = true;
  if (kind == kDeviceQuiet) {
    if (!board_.registry().heard.contains(Lower(subject))) {
      return absl::OkStatus();
    }
    Event event = NewEvent(Event::RETIRE);
    event.set_device(Clean(subject));
    return Record(std::move(event));
  }
  const bool unmatched = kind == kUnmatchedResult || kind == kUnmatchedOrder;
  const bool noticed = board_.registry().FindNotice(kind, subject) != nullptr;
  // An alarm about a case is dismissed on that case's record.
  const journal::Study* study = nullptr;
  if ((noticed || unmatched) && !subject.empty()) {
    AP_ASSIGN_OR_RETURN(study, Lookup(subject));
  }
  if (study != nullptr &&
      (noticed ||
       (study->stage() == journal::Study::EXPECTED && !study->dismissed()))) {
    journal::Study draft = Draft(*study);
    if (unmatched) draft.set_dismissed(true);
    Sign(draft, journal::Act::DISMISS, now_, {std::string(by)},
         std::string(kind));
    AP_RETURN_IF_ERROR(Put(std::move(draft)).status());
  }
  return SetNotice(kind, subject, "");
}

absl::Status Clerk::SetNote(std::string_view key,
                            std::optional<std::string_view> value) {
  if (key.size() > kMaxNoteKey || value.value_or("").size() > kMaxNoteValue) {
    return absl::InvalidArgumentError(
        "a note has a key of up to 1 KiB and a value of up to 64 KiB");
  }
  Event event = NewEvent(Event::NOTE);
  event.mutable_note()->set_key(std::string(key));
  if (value) event.mutable_note()->set_value(std::string(*value));
  return Record(std::move(event));
}

absl::StatusOr<std::optional<std::string>> Clerk::GetNote(
    std::string_view key) {
  const NoteChanges& changes = board_.registry().notes;
  if (const auto found = changes.find(key); found != changes.end()) {
    return found->second;
  }
  AP_ASSIGN_OR_RETURN(auto notes, archive_.Notes(key, 1));
  if (notes.empty() || notes[0].first != key) return std::nullopt;
  return std::move(notes[0].second);
}

// Merges the archive's notes, a page at a time, with the changes since.
absl::StatusOr<std::vector<std::pair<std::string, std::string>>>
Clerk::ScanNotes(std::string_view prefix, size_t limit) {
  const int page_size = std::clamp<size_t>(limit, 16, 256);
  const NoteChanges& changes = board_.registry().notes;
  auto change = changes.lower_bound(prefix);
  std::vector<std::pair<std::string, std::string>> page, notes;
  size_t at = 0;
  bool more = true;
  while (notes.size() < limit) {
    if (at == page.size() && more) {
      const std::string from =
          page.empty() ? std::string(prefix) : page.back().first + '\0';
      AP_ASSIGN_OR_RETURN(page, archive_.Notes(from, page_size));
      at = 0;
      more = std::ssize(page) == page_size;
    }
    const bool stored = at < page.size() && page[at].first.starts_with(prefix);
    const bool changed =
        change != changes.end() && change->first.starts_with(prefix);
    if (changed && (!stored || change->first <= page[at].first)) {
      at += stored && change->first == page[at].first;
      if (change->second) notes.emplace_back(change->first, *change->second);
      ++change;
    } else if (stored) {
      notes.push_back(page[at++]);
    } else {
      break;
    }
  }
  return notes;
}

}  // namespace alphapoint::pacs
