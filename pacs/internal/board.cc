#include "pacs/internal/board.h"

#include <algorithm>

#include "base/status.h"
#include "pacs/internal/clock.h"
#include "pacs/internal/record.h"

namespace alphapoint::pacs {
namespace {

using journal::Act;
using journal::Event;

std::pair<bool, uint64_t> PlaceInLine(const Entry& entry) {
  return {!entry.study.stat(), entry.study.serial()};
}

absl::string_view Key(std::string_view id) { return {id.data(), id.size()}; }

}  // namespace

absl::Status Board::Must(Error error) {
  return error == Error::kOk ? absl::OkStatus()
                             : absl::InternalError(ErrorText(error));
}

absl::Status Board::Must(bool possible) {
  return Must(possible ? Error::kOk : Error::kOutOfTurn);
}

absl::Status Board::Apply(const Event& event, Decision* decision) {
  if (event.kind() == Event::CORRECT) return Correct(event.correction());
  AP_RETURN_IF_ERROR(Must(event.time() >= time_.count));
  NoteLeap(time_, {event.time()}, registry_.leaps);
  time_ = {event.time()};
  if (const auto found = desks_.find(event.reader()); found != desks_.end()) {
    found->second.last_seen = found->second.last_recorded = time_;
  }
  if (registry_.Apply(event)) return absl::OkStatus();
  switch (event.kind()) {
    case Event::SEEN:
      return absl::OkStatus();
    case Event::LEAVE:
      return Leave(event);
    case Event::PUT:
      return Put(event);
    case Event::ARRIVE:
    case Event::AMEND:
    case Event::SCORE:
      return Put(Upgraded(event, FindRecord(event.id())));
    default: {
      const auto found = entries_.find(event.id());
      AP_RETURN_IF_ERROR(Must(found != entries_.end()));
      return ApplyToEntry(found->second, event, decision);
    }
  }
}

absl::Status Board::ApplyToEntry(Entry& entry, const Event& event,
                                 Decision* decision) {
  switch (event.kind()) {
    case Event::ADMIT:
      AP_RETURN_IF_ERROR(Must(entry.study.stage() == journal::Study::REFUSED));
      Detach(entry);
      entry.study.set_stage(journal::Study::WAITING);
      entry.section = sections_.Acquire(entry.study.section());
      return Enqueue(entry);
    case Event::OPEN:
      return Open(entry, event);
    case Event::LOOK:
      return Look(entry, event, decision);
    case Event::FINISH:
      return Finish(entry, event);
    case Event::PUT_BACK: {
      const std::string holder = entry.study.read().reader();
      return holder == event.reader()
                 ? PutBack(entry, Act::PUT_BACK, holder, "")
                 : PutBack(entry, Act::TAKE_OVER, event.reader(),
                           "from " + holder);
    }
    case Event::FORGET: {
      const CaseHandle handle = entry.handle;
      Remove(entry);
      return Must(handle ? scheduler_.Cancel(time_, handle) : Error::kOk);
    }
    default:
      return absl::InternalError("an event is of no known kind");
  }
}

absl::Status Board::Put(const Event& event) {
  journal::Study study = event.details();
  AP_RETURN_IF_ERROR(Must(journal::Study::Stage_IsValid(study.stage())));
  study.set_id(event.id());
  study.set_corrections(registry_.corrections.size());
  if (const journal::Study* old = FindRecord(event.id())) {
    study.set_history(old->history());
    AddHistory(study, event.details().history());
  }
  if (study.serial() == 0) {
    study.set_serial(++serial_);
    registry_.arrivals += study.stage() == journal::Study::REFUSED;
  }
  if (event.has_device()) registry_.NoteHeard(event.device(), time_);

  if (const auto ended = ended_.find(event.id()); ended != ended_.end()) {
    Index(ended->second, false);
    if (!HasEnded(study)) ended_.erase(ended);
  }
  const auto found = entries_.find(event.id());
  if (!HasEnded(study)) {
    study.clear_end_serial();
    return Replace(entries_[event.id()], std::move(study));
  }
  if (found != entries_.end()) {
    const CaseHandle handle = found->second.handle;
    Remove(found->second);
    if (handle) AP_RETURN_IF_ERROR(Must(scheduler_.Cancel(time_, handle)));
    if (study.stage() != journal::Study::KEPT_OUT) {
      registry_.NoteEnd(study.id(), EnderOf(study));
    }
  }
  End(std::move(study));
  return absl::OkStatus();
}

// `entry` is empty where the study is new to the board.
absl::Status Board::Replace(Entry& entry, journal::Study study) {
  journal::Study& old = entry.study;
  AP_RETURN_IF_ERROR(Must(entry.handle
                              ? study.stage() == old.stage()
                              : study.stage() <= journal::Study::REFUSED));
  Detach(entry);
  const bool renamed = AliasesOf(old) != AliasesOf(study);
  if (renamed) Index(old, false);
  study.clear_read();
  if (old.has_read()) study.mutable_read()->Swap(old.mutable_read());
  const bool rescored =
      !std::ranges::equal(old.results(), study.results(), SameValue);
  const bool reordered = old.stat() != study.stat() ||
                         old.level() != study.level() ||
                         old.section() != study.section();
  if (entry.handle && (old.arrived() != study.arrived() ||
                       old.procedure() != study.procedure())) {
    NoteMisplaced({std::min(old.arrived(), study.arrived()), 0});
  }
  old = std::move(study);
  if (renamed) Index(old, true);
  Attach(entry);
  if (!entry.handle || !(rescored || reordered)) return absl::OkStatus();
  Chances room;
  const Case told = setup_.CaseOf(old, time_, room);
  if (rescored) {
    AP_RETURN_IF_ERROR(
        Must(scheduler_.Score(time_, entry.handle, told.prediction)));
  }
  if (!reordered) return absl::OkStatus();
  sections_.Release(entry.section);
  entry.section = sections_.Acquire(old.section());
  return Must(scheduler_.SetOrder(time_, entry.handle,
                                  {told.stat, told.level, entry.section}));
}

absl::Status Board::Open(Entry& entry, const Event& event) {
  AP_ASSIGN_OR_RETURN(Desk * desk, Seat(event.reader()));
  AP_RETURN_IF_ERROR(Must(entry.handle && desk->hand != &entry));
  if (scheduler_.InHand(desk->id) != entry.handle) {
    AP_RETURN_IF_ERROR(
        Must(scheduler_.Open(time_, desk->id, entry.handle).error()));
  }
  Entry* const displaced = desk->hand;
  if (displaced != nullptr) {
    Detach(*displaced);
    journal::Study::Read& paused = *displaced->study.mutable_read();
    paused.set_set_asides(paused.set_asides() + 1);
    displaced->study.set_stage(journal::Study::SET_ASIDE);
    AddAct(displaced->study, Act::SET_ASIDE, time_, event.reader());
    Attach(*displaced);
  }
  Detach(entry);
  journal::Study::Read& read = *entry.study.mutable_read();
  if (entry.study.stage() == journal::Study::WAITING) {
    read.set_start(time_.count);
    AddAct(entry.study, Act::OPEN, time_, event.reader());
  } else if (read.reader() == event.reader()) {
    AddAct(entry.study, Act::RESUME, time_, event.reader());
  } else {
    AddAct(entry.study, Act::TAKE_OVER, time_, event.reader(),
           "from " + read.reader());
  }
  read.set_reader(event.reader());
  read.set_taken_up(time_.count);
  read.set_reason(event.reason());
  read.set_plain_reason(event.plain_reason());
  read.set_displaced(displaced == nullptr ? "" : displaced->study.id());
  entry.study.set_stage(journal::Study::IN_HAND);
  Attach(entry);
  return absl::OkStatus();
}

absl::Status Board::Look(Entry& entry, const Event& event, Decision* decision) {
  AP_ASSIGN_OR_RETURN(const Desk* desk, Seat(event.reader()));
  const Finding finding = Finding::Class(setup_.ClassOf(event.finding()));
  if (decision == nullptr) {
    AP_RETURN_IF_ERROR(
        Must(scheduler_.Observe(time_, desk->id, entry.handle, finding)));
  } else {
    AP_RETURN_IF_ERROR(Prepare(event.reader()).status());
    const Result<Decision> made =
        scheduler_.Look(time_, desk->id, entry.handle, finding);
    AP_RETURN_IF_ERROR(Must(made.error()));
    *decision = *made;
  }
  auto& looks = *entry.study.mutable_read()->mutable_looks();
  if (std::cmp_greater_equal(looks.size(), setup_.config().alphas.size())) {
    looks.RemoveLast();  // A look after the last corrects the last.
  }
  (*looks.Add() = event.finding()).set_time(time_.count);
  AddAct(entry.study, Act::LOOK, time_, event.reader(), event.finding().name());
  return absl::OkStatus();
}

absl::Status Board::Finish(Entry& entry, const Event& event) {
  const Desk* desk = FindDesk(event.reader());
  AP_RETURN_IF_ERROR(
      Must(desk != nullptr && desk->hand == &entry
               ? scheduler_.Finish(time_, desk->id, entry.handle,
                                   setup_.ClassOf(event.finding()))
               : scheduler_.Cancel(time_, entry.handle)));
  journal::Study study = Remove(entry);
  journal::Study::Read& read = *study.mutable_read();
  read.set_unopened(study.stage() == journal::Study::WAITING);
  read.set_reader(event.reader());
  (*read.mutable_truth() = event.finding()).set_time(time_.count);
  study.set_stage(journal::Study::FINISHED);
  AddAct(study, Act::FINISH, time_, event.reader(), event.finding().name());
  // The archive is kept for good, so it does not get what is now of no use.
  read.clear_taken_up();
  read.clear_looks();
  read.clear_reason();
  read.clear_plain_reason();
  read.clear_displaced();
  registry_.NoteEnd(study.id(), event.reader());
  End(std::move(study));
  return absl::OkStatus();
}

absl::Status Board::PutBack(Entry& entry, Act::What what, const std::string& by,
                            const std::string& detail) {
  AP_RETURN_IF_ERROR(Must(scheduler_.PutBack(time_, entry.handle)));
  journal::Study& study = entry.study;
  Detach(entry);
  const auto& looks = study.read().looks();
  if (!looks.empty() && looks.rbegin()->urgent()) {
    study.set_seen_urgent(true);
    AP_RETURN_IF_ERROR(Must(scheduler_.MarkStat(time_, entry.handle)));
  }
  study.clear_read();
  study.set_stage(journal::Study::WAITING);
  AddAct(study, what, time_, by, detail);
  return absl::OkStatus();
}

absl::Status Board::Leave(const Event& event) {
  const std::string& reader = event.reader();
  const auto found = desks_.find(reader);
  AP_RETURN_IF_ERROR(Must(found != desks_.end()));
  Desk& desk = found->second;
  while (desk.holds_cases()) {
    Entry& entry =
        desk.hand != nullptr ? *desk.hand : **desk.set_asides.begin();
    AP_RETURN_IF_ERROR(
        event.absent()
            ? PutBack(entry, Act::RELEASE, "clock", reader + " was absent")
            : PutBack(entry, Act::PUT_BACK, reader, "on leaving"));
  }
  free_desks_.push_back(desk.id);
  desks_.erase(found);
  return Must(scheduler_.SetOnDuty(time_, free_desks_.back(), false));
}

journal::Study Board::Remove(Entry& entry) {
  Detach(entry);
  Index(entry.study, false);
  sections_.Release(entry.section);
  journal::Study study = std::move(entry.study);
  entries_.erase(study.id());
  return study;
}

void Board::End(journal::Study study) {
  Index(study, true);
  if (study.end_serial() == 0) study.set_end_serial(++serial_);
  journal::Study& place = ended_[study.id()];
  place = std::move(study);
}

void Board::Index(const journal::Study& study, bool add) {
  for (const std::string_view alias : AliasesOf(study)) {
    if (alias.empty() || alias == study.id()) continue;
    if (add) {
      aliases_.emplace(alias, study.id());
    } else {
      aliases_.erase({std::string(alias), study.id()});
    }
  }
}

absl::StatusOr<Desk*> Board::Seat(const std::string& reader) {
  if (const auto found = desks_.find(reader); found != desks_.end()) {
    return &found->second;
  }
  AP_RETURN_IF_ERROR(Must(!free_desks_.empty()));
  Desk& desk = desks_[reader] = {free_desks_.back(), time_, time_};
  free_desks_.pop_back();
  AP_RETURN_IF_ERROR(Must(scheduler_.SetOnDuty(time_, desk.id, true)));
  return &desk;
}

void Board::Attach(Entry& entry) {
  const journal::Study::Stage stage = entry.study.stage();
  if (stage == journal::Study::EXPECTED) expected_[PlaceInLine(entry)] = &entry;
  if (stage == journal::Study::REFUSED) refused_[PlaceInLine(entry)] = &entry;
  if (stage < journal::Study::IN_HAND) return;
  Desk& desk = desks_.at(entry.study.read().reader());
  if (stage == journal::Study::IN_HAND) desk.hand = &entry;
  if (stage == journal::Study::SET_ASIDE) desk.set_asides.insert(&entry);
}

void Board::Detach(Entry& entry) {
  const journal::Study::Stage stage = entry.study.stage();
  if (stage == journal::Study::EXPECTED) expected_.erase(PlaceInLine(entry));
  if (stage == journal::Study::REFUSED) refused_.erase(PlaceInLine(entry));
  if (stage < journal::Study::IN_HAND) return;
  journal::Study::Read& read = *entry.study.mutable_read();
  Desk& desk = desks_.at(read.reader());
  desk.set_asides.erase(&entry);
  if (stage == journal::Study::SET_ASIDE) return;
  desk.hand = nullptr;
  read.set_worked(read.worked() + time_.count - read.taken_up());
  read.set_taken_up(time_.count);
}

const Entry* Board::Find(std::string_view id) const {
  const auto found = entries_.find(Key(id));
  return found == entries_.end() ? nullptr : &found->second;
}

const Desk* Board::FindDesk(std::string_view reader) const {
  const auto found = desks_.find(reader);
  return found == desks_.end() ? nullptr : &found->second;
}

const journal::Study* Board::FindRecord(std::string_view id) const {
  if (const Entry* entry = Find(id)) return &entry->study;
  const auto found = ended_.find(Key(id));
  return found == ended_.end() ? nullptr : &found->second;
}

std::vector<const journal::Study*> Board::WithAlias(std::string_view alias,
                                                    size_t limit) const {
  std::vector<const journal::Study*> studies;
  for (auto at = aliases_.lower_bound({std::string(alias), ""});
       at != aliases_.end() && at->first == alias && studies.size() < limit;
       ++at) {
    studies.push_back(FindRecord(at->second));
  }
  return studies;
}

std::vector<const journal::Study*> Board::Ended() const {
  std::vector<const journal::Study*> studies;
  studies.reserve(ended_.size());
  for (const auto& [id, study] : ended_) studies.push_back(&study);
  std::ranges::sort(studies, {}, &journal::Study::end_serial);
  return studies;
}

void Board::Touch(std::string_view reader, Micros now) {
  const auto found = desks_.find(reader);
  if (found != desks_.end()) found->second.last_seen = now;
}

void Board::ClearArchived() {
  for (const auto& [id, ended] : ended_) Index(ended, false);
  ended_.clear();
  registry_.notes.clear();
}

}  // namespace alphapoint::pacs
