#include "pacs/internal/board.h"

#include <algorithm>

#include "base/status.h"

namespace alphapoint::pacs {
namespace {

using journal::Event;

absl::Status Must(Error error) {
  return error == Error::kOk ? absl::OkStatus()
                             : absl::InternalError(ErrorText(error));
}

absl::Status Must(bool possible) {
  return Must(possible ? Error::kOk : Error::kOutOfTurn);
}

std::pair<bool, uint64_t> PlaceInLine(const Entry& entry) {
  return {!entry.study.stat(), entry.order};
}

}  // namespace

absl::Status Board::Load(const journal::Snapshot& snapshot, uint32_t desks) {
  // Whatever this run's capacity, an earlier run's backlog must fit.
  AP_RETURN_IF_ERROR(
      scheduler_.Init(setup_.config, {2 * kMaxCapacity, desks + 1}));
  time_ = {snapshot.time()};
  for (ReaderId id = desks + 1; id-- > 0;) {
    AP_RETURN_IF_ERROR(Must(scheduler_.SetOnDuty(time_, id, false)));
    if (id != kVisitor) free_desks_.push_back(id);
  }
  for (const std::string& reader : snapshot.readers()) {
    AP_RETURN_IF_ERROR(Seat(reader).status());
  }
  std::vector<Entry*> in_hand;
  for (const journal::Study& study : snapshot.studies()) {
    AP_RETURN_IF_ERROR(Must(Find(study.id()) == nullptr &&
                            study.stage() >= journal::Study::EXPECTED &&
                            study.stage() < journal::Study::FINISHED));
    Entry& entry = Add(study.id());
    entry.study = study;
    if (study.stage() < journal::Study::WAITING) {
      Attach(entry);
      continue;
    }
    AP_RETURN_IF_ERROR(Admit(entry));
    if (study.stage() == journal::Study::IN_HAND) {
      in_hand.push_back(&entry);  // Set-asides pass through the hand first.
    } else {
      AP_RETURN_IF_ERROR(Resume(entry));
    }
  }
  for (Entry* entry : in_hand) AP_RETURN_IF_ERROR(Resume(*entry));
  Experience experience;
  std::copy_n(snapshot.experience().begin(),
              std::min<size_t>(snapshot.experience_size(),
                               std::size(experience.values)),
              experience.values);
  return Must(scheduler_.RestoreExperience(experience));
}

// Gives an admitted entry its saved stage. Its looks are taken again, since
// what they mean depends on this run's configuration.
absl::Status Board::Resume(Entry& entry) {
  const journal::Study& study = entry.study;
  CaseState state = {.probability = study.probability(),
                     .expected_left = {study.expected_left()},
                     .was_set_aside = study.read().set_asides() > 0};
  if (study.stage() != journal::Study::WAITING) {
    AP_ASSIGN_OR_RETURN(const Desk* desk, Seat(study.read().reader()));
    state.stage = Stage::kInHand;
    state.reader = desk->id;
  }
  AP_RETURN_IF_ERROR(Must(scheduler_.Restore(time_, entry.handle, state)));
  for (const journal::Finding& look : study.read().looks()) {
    AP_RETURN_IF_ERROR(
        Must(scheduler_.Observe(time_, state.reader, entry.handle,
                                Finding::Class(setup_.ClassOf(look)))));
  }
  if (study.stage() == journal::Study::SET_ASIDE) {
    // A case is put down only for another.
    const CaseHandle other = *scheduler_.Arrive(time_, {});
    AP_RETURN_IF_ERROR(
        Must(scheduler_.Open(time_, state.reader, other).error()));
    AP_RETURN_IF_ERROR(Must(scheduler_.Cancel(time_, other)));
  }
  Attach(entry);
  return absl::OkStatus();
}

journal::Snapshot Board::Save() const {
  std::vector<const Entry*> sorted;
  sorted.reserve(entries_.size());
  for (const auto& [id, entry] : entries_) sorted.push_back(&entry);
  std::ranges::sort(sorted, {}, &Entry::order);
  journal::Snapshot snapshot;
  snapshot.set_time(time_.count);
  for (const Entry* entry : sorted) {
    journal::Study& saved = *snapshot.add_studies() = entry->study;
    const CaseState state = *scheduler_.Describe(time_, entry->handle);
    saved.set_probability(state.probability);
    saved.set_expected_left(state.expected_left.count);
  }
  for (const auto& [reader, desk] : desks_) snapshot.add_readers(reader);
  const Experience experience = scheduler_.experience();
  for (double value : experience.values) snapshot.add_experience(value);
  return snapshot;
}

absl::Status Board::Apply(const Event& event, Decision* decision) {
  AP_RETURN_IF_ERROR(Must(event.time() >= time_.count));
  time_ = {event.time()};
  if (event.kind() == Event::LEAVE) return Leave(event.reader());
  const auto found = entries_.find(event.id());
  AP_RETURN_IF_ERROR(Must(found != entries_.end() ||
                          event.kind() == Event::ARRIVE ||
                          event.kind() == Event::SCORE));
  Entry& entry = found == entries_.end() ? Add(event.id()) : found->second;
  switch (event.kind()) {
    case Event::ARRIVE:
    case Event::AMEND:
    case Event::SCORE:
      return Amend(entry, event);
    case Event::ADMIT:
      AP_RETURN_IF_ERROR(Must(entry.study.stage() == journal::Study::REFUSED));
      Detach(entry);
      entry.study.set_stage(journal::Study::WAITING);
      return Admit(entry);
    case Event::OPEN:
      return Open(entry, event);
    case Event::LOOK:
      return Look(entry, event, decision);
    case Event::FINISH:
      return Finish(entry, event);
    case Event::PUT_BACK:
      return PutBack(entry);
    case Event::CANCEL: {
      const CaseHandle handle = entry.handle;
      Detach(entry);
      entries_.erase(found);
      return Must(handle ? scheduler_.Cancel(time_, handle) : Error::kOk);
    }
    default:
      return absl::InternalError("an event is of no known kind");
  }
}

absl::Status Board::Amend(Entry& entry, const Event& event) {
  journal::Study& study = entry.study;
  AP_RETURN_IF_ERROR(Must(event.details().stage() == journal::Study::EXPECTED &&
                          (event.kind() != Event::ARRIVE ||
                           study.stage() == journal::Study::EXPECTED)));
  Detach(entry);
  study.MergeFrom(event.details());
  if (event.kind() == Event::SCORE) study.set_scored_at(time_.count);
  if (event.kind() == Event::ARRIVE) {
    study.set_stage(journal::Study::REFUSED);
    entry.order = ++order_;
  }
  Attach(entry);
  if (!entry.handle) return absl::OkStatus();
  if (event.kind() == Event::SCORE) {
    return Must(
        scheduler_.Score(time_, entry.handle, setup_.CaseOf(study).prediction));
  }
  return Must(study.stat() ? scheduler_.MarkStat(time_, entry.handle)
                           : Error::kOk);
}

absl::Status Board::Admit(Entry& entry) {
  const Result<CaseHandle> handle =
      scheduler_.Arrive(time_, setup_.CaseOf(entry.study));
  AP_RETURN_IF_ERROR(Must(handle.error()));
  entry.handle = *handle;
  entry.order = ++order_;
  by_slot_.resize(std::max<size_t>(by_slot_.size(), handle->slot() + 1));
  by_slot_[handle->slot()] = &entry;
  return absl::OkStatus();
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
    Attach(*displaced);
  }
  Detach(entry);
  journal::Study::Read& read = *entry.study.mutable_read();
  if (entry.study.stage() == journal::Study::WAITING)
    read.set_start(time_.count);
  read.set_reader(event.reader());
  read.set_taken_up(time_.count);
  read.set_reason(event.reason());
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
    const Result<Decision> made =
        scheduler_.Look(time_, desk->id, entry.handle, finding);
    AP_RETURN_IF_ERROR(Must(made.error()));
    *decision = *made;
  }
  auto& looks = *entry.study.mutable_read()->mutable_looks();
  if (std::cmp_greater_equal(looks.size(), setup_.config.alphas.size())) {
    looks.RemoveLast();  // A look after the last corrects the last.
  }
  (*looks.Add() = event.finding()).set_time(time_.count);
  return absl::OkStatus();
}

absl::Status Board::Finish(Entry& entry, const Event& event) {
  journal::Study& study = entry.study;
  const Desk* desk = FindDesk(event.reader());
  AP_RETURN_IF_ERROR(
      Must(desk != nullptr && desk->hand == &entry
               ? scheduler_.Finish(time_, desk->id, entry.handle,
                                   setup_.ClassOf(event.finding()))
               : scheduler_.Cancel(time_, entry.handle)));
  Detach(entry);
  journal::Study::Read& read = *study.mutable_read();
  if (study.stage() == journal::Study::WAITING) read.set_start(time_.count);
  read.set_reader(event.reader());
  (*read.mutable_truth() = event.finding()).set_time(time_.count);
  study.set_stage(journal::Study::FINISHED);
  // The archive is kept for good, so it gets only what a trace needs.
  read.clear_taken_up();
  read.clear_looks();
  read.clear_reason();
  read.clear_displaced();
  study.clear_label();
  study.clear_reference();
  study.clear_probability();
  study.clear_expected_left();
  finished_index_[event.id()] = finished_.size();
  finished_.push_back(std::move(study));
  entries_.erase(event.id());
  return absl::OkStatus();
}

absl::Status Board::PutBack(Entry& entry) {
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
  return absl::OkStatus();
}

absl::Status Board::Leave(const std::string& reader) {
  const auto found = desks_.find(reader);
  AP_RETURN_IF_ERROR(Must(found != desks_.end()));
  Desk& desk = found->second;
  if (desk.hand != nullptr) AP_RETURN_IF_ERROR(PutBack(*desk.hand));
  while (!desk.set_asides.empty()) {
    AP_RETURN_IF_ERROR(PutBack(**desk.set_asides.begin()));
  }
  free_desks_.push_back(desk.id);
  desks_.erase(found);
  return Must(scheduler_.SetOnDuty(time_, free_desks_.back(), false));
}

Entry& Board::Add(const std::string& id) {
  Entry& entry = entries_[id];
  entry.study.set_id(id);
  entry.order = ++order_;
  return entry;
}

absl::StatusOr<Desk*> Board::Seat(const std::string& reader) {
  if (const auto found = desks_.find(reader); found != desks_.end()) {
    return &found->second;
  }
  AP_RETURN_IF_ERROR(Must(!free_desks_.empty()));
  Desk& desk = desks_[reader] = {free_desks_.back(), time_};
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
  const auto found = entries_.find(absl::string_view(id.data(), id.size()));
  return found == entries_.end() ? nullptr : &found->second;
}

const Desk* Board::FindDesk(std::string_view reader) const {
  const auto found = desks_.find(reader);
  return found == desks_.end() ? nullptr : &found->second;
}

const journal::Study* Board::FindFinished(std::string_view id) const {
  const auto found =
      finished_index_.find(absl::string_view(id.data(), id.size()));
  return found == finished_index_.end() ? nullptr : &finished_[found->second];
}

void Board::Touch(std::string_view reader, Micros now) {
  const auto found = desks_.find(reader);
  if (found != desks_.end()) found->second.last_seen = now;
}

void Board::ClearFinished() {
  finished_.clear();
  finished_index_.clear();
}

}  // namespace alphapoint::pacs
