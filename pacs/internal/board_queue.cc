// The part of Board that gives cases to the scheduler. A restart, a correction
// of the clock and a case that joins out of turn all take the same steps: save
// the scheduler's estimates in the studies, and give it the cases by seniority.

#include <algorithm>
#include <iterator>

#include "base/status.h"
#include "pacs/internal/board.h"
#include "pacs/internal/clock.h"
#include "pacs/internal/record.h"

namespace alphapoint::pacs {

absl::Status Board::Load(const journal::Snapshot& snapshot, uint32_t desks) {
  time_ = {snapshot.time()};
  serial_ = snapshot.serial();
  registry_.Load(snapshot);
  for (ReaderId id = desks; id > kVisitor; --id) free_desks_.push_back(id);
  AP_RETURN_IF_ERROR(StartScheduler());
  for (int i = 0; i < snapshot.readers_size(); ++i) {
    AP_ASSIGN_OR_RETURN(Desk * desk, Seat(snapshot.readers(i)));
    if (i < snapshot.last_seen_size()) {
      desk->last_seen = desk->last_recorded = {snapshot.last_seen(i)};
    }
  }
  std::vector<Entry*> listed;
  for (const journal::Study& saved : snapshot.studies()) {
    const auto [place, is_new] = entries_.try_emplace(saved.id());
    AP_RETURN_IF_ERROR(Must(is_new && saved.stage() >= 0 && !HasEnded(saved)));
    Entry& entry = place->second;
    journal::Study& study = entry.study = saved;
    Upgrade(study);
    if (study.serial() == 0) study.set_serial(++serial_);
    if (study.stage() >= journal::Study::IN_HAND) {
      AP_RETURN_IF_ERROR(Seat(study.read().reader()).status());
    }
    Index(study, true);
    Attach(entry);
    if (study.stage() < journal::Study::WAITING) continue;
    entry.section = sections_.Acquire(study.section());
    listed.push_back(&entry);
  }
  Experience experience;
  std::copy_n(snapshot.experience().begin(),
              std::min<size_t>(snapshot.experience_size(),
                               std::size(experience.values)),
              experience.values);
  return EnqueueAll(std::move(listed), experience);
}

journal::Snapshot Board::Save() const {
  std::vector<const Entry*> sorted;
  sorted.reserve(entries_.size());
  for (const auto& [id, entry] : entries_) sorted.push_back(&entry);
  std::ranges::sort(sorted, {}, &Entry::seniority);
  journal::Snapshot snapshot;
  snapshot.set_time(time_.count);
  snapshot.set_serial(serial_);
  for (const Entry* entry : sorted) {
    SaveEstimates(*entry, *snapshot.add_studies() = entry->study);
  }
  for (const auto& [reader, desk] : desks_) {
    snapshot.add_readers(reader);
    snapshot.add_last_seen(desk.last_seen.count);
  }
  const Experience experience = scheduler_.experience();
  for (double value : experience.values) snapshot.add_experience(value);
  registry_.Save(snapshot);
  return snapshot;
}

absl::StatusOr<ReaderId> Board::Prepare(std::string_view reader) {
  if (misplaced_) AP_RETURN_IF_ERROR(Requeue());
  const Desk* desk = FindDesk(reader);
  const ReaderId id = desk == nullptr ? kVisitor : desk->id;
  const auto own = registry_.sections.find(reader);
  AP_RETURN_IF_ERROR(Must(scheduler_.SetSections(
      time_, id,
      own == registry_.sections.end() ? SectionSet::All()
                                      : sections_.SetOf(own->second))));
  return id;
}

// Starts an empty scheduler, in which only the readers with desks are on duty.
absl::Status Board::StartScheduler() {
  const uint32_t readers = desks_.size() + free_desks_.size() + 1;
  // Whatever this run's capacity, an earlier run's backlog must fit.
  AP_RETURN_IF_ERROR(
      scheduler_.InitGrowing(setup_.config(), {.cases = 2 * kMaxCapacity,
                                               .readers = readers,
                                               .sections = kMaxSections}));
  youngest_ = misplaced_ = std::nullopt;
  for (const ReaderId id : free_desks_) {
    AP_RETURN_IF_ERROR(Must(scheduler_.SetOnDuty(time_, id, false)));
  }
  return Must(scheduler_.SetOnDuty(time_, kVisitor, false));
}

absl::Status Board::Enqueue(Entry& entry) {
  Chances room;
  Case arrival = setup_.CaseOf(entry.study, time_, room);
  arrival.section = entry.section;
  const Result<CaseHandle> handle = scheduler_.Arrive(time_, arrival);
  AP_RETURN_IF_ERROR(Must(handle.error()));
  entry.handle = *handle;
  by_slot_.resize(std::max<size_t>(by_slot_.size(), handle->slot() + 1));
  by_slot_[handle->slot()] = &entry;
  if (youngest_ && entry.seniority() < *youngest_) {
    NoteMisplaced(entry.seniority());
  } else {
    youngest_ = entry.seniority();
  }
  return absl::OkStatus();
}

void Board::NoteMisplaced(Entry::Seniority from) {
  misplaced_ = std::min(from, misplaced_.value_or(from));
}

// Takes the misplaced cases from the scheduler, and gives them to it again.
absl::Status Board::Requeue() {
  Entry::Seniority from = *misplaced_;
  // Resume needs a reader's hand to be free, so then every case is taken.
  for (const auto& [reader, desk] : desks_) {
    for (const Entry* entry : desk.set_asides) {
      if (entry->seniority() >= from) from = {INT64_MIN, 0};
    }
  }
  const Experience experience = scheduler_.experience();
  std::vector<Entry*> taken;
  for (auto& [id, entry] : entries_) {
    if (!entry.handle || entry.seniority() < from) continue;
    SaveEstimates(entry, entry.study);
    AP_RETURN_IF_ERROR(Must(scheduler_.Cancel(time_, entry.handle)));
    taken.push_back(&entry);
  }
  misplaced_ = std::nullopt;
  youngest_ = from;
  return EnqueueAll(std::move(taken), experience);
}

absl::Status Board::EnqueueAll(std::vector<Entry*> entries,
                               const Experience& experience) {
  std::ranges::sort(entries, {}, &Entry::seniority);
  std::vector<Entry*> in_hand;
  for (Entry* entry : entries) {
    AP_RETURN_IF_ERROR(Enqueue(*entry));
    if (entry->study.stage() == journal::Study::IN_HAND) {
      in_hand.push_back(entry);  // Set-asides pass through the hand first.
    } else {
      AP_RETURN_IF_ERROR(Resume(*entry));
    }
  }
  for (Entry* entry : in_hand) AP_RETURN_IF_ERROR(Resume(*entry));
  return Must(scheduler_.RestoreExperience(experience));
}

// Tells the scheduler the saved stage of a case that it has just been given.
// Looks are taken again, since what they mean depends on the configuration.
absl::Status Board::Resume(Entry& entry) {
  journal::Study& study = entry.study;
  CaseState state = {.probability = study.probability(),
                     .expected_left = {study.expected_left()},
                     .was_set_aside = study.read().set_asides() > 0};
  study.clear_probability();
  study.clear_expected_left();
  if (study.stage() != journal::Study::WAITING) {
    state.stage = Stage::kInHand;
    state.reader = FindDesk(study.read().reader())->id;
  }
  AP_RETURN_IF_ERROR(Must(scheduler_.Restore(time_, entry.handle, state)));
  for (const journal::Verdict& look : study.read().looks()) {
    AP_RETURN_IF_ERROR(
        Must(scheduler_.Observe(time_, state.reader, entry.handle,
                                Finding::Class(setup_.ClassOf(look)))));
  }
  if (study.stage() != journal::Study::SET_ASIDE) return absl::OkStatus();
  // The scheduler sets a case aside only when its reader opens another.
  const CaseHandle other = *scheduler_.Arrive(time_, {});
  AP_RETURN_IF_ERROR(Must(scheduler_.Open(time_, state.reader, other).error()));
  return Must(scheduler_.Cancel(time_, other));
}

void Board::SaveEstimates(const Entry& entry, journal::Study& study) const {
  const CaseState state = *scheduler_.Describe(time_, entry.handle);
  study.set_probability(state.probability);
  study.set_expected_left(state.expected_left.count);
}

absl::Status Board::Correct(const journal::ClockCorrection& correction) {
  registry_.Correct(correction);
  const Experience experience = scheduler_.experience();
  std::vector<Entry*> listed;
  for (auto& [id, entry] : entries_) {
    CatchUp(entry.study, registry_.corrections);
    if (!entry.handle) continue;
    SaveEstimates(entry, entry.study);
    listed.push_back(&entry);
  }
  for (auto& [id, ended] : ended_) CatchUp(ended, registry_.corrections);
  time_ = {correction.time()};
  for (auto& [reader, desk] : desks_) {
    desk.last_seen = desk.last_recorded = time_;
  }
  AP_RETURN_IF_ERROR(StartScheduler());
  return EnqueueAll(std::move(listed), experience);
}

}  // namespace alphapoint::pacs
