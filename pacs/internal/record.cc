#include "pacs/internal/record.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "base/text.h"

namespace alphapoint::pacs {
namespace {

using journal::Act;

// Room for some hundreds of acts.
constexpr size_t kMaxHistoryBytes = 32 << 10;

void Shorten(journal::Study& study) {
  journal::History history = HistoryOf(study);
  auto& acts = *history.mutable_acts();
  const int kept = acts.size() / 4;
  Act& gap = acts[kept];
  gap.set_what(Act::GAP);
  gap.clear_by();
  gap.set_detail("some events are left out");
  acts.DeleteSubrange(kept + 1, std::max(0, acts.size() - 2 * kept - 1));
  study.set_history(history.SerializeAsString());
}

// Moves version 1's one prediction into `results`.
void MovePrediction(journal::Study& study) {
  if (!study.has_score() && !study.has_flagged()) return;
  journal::DeviceAnswer result;
  if (study.has_score()) result.set_score(study.score());
  if (study.has_flagged()) result.set_flagged(study.flagged());
  result.set_time(study.scored_at());
  SetResult(study, result);
  AddAct(study, Act::SCORE, {study.scored_at()});
  if (study.stage() == journal::Study::EXPECTED) {
    study.set_expected_since(study.scored_at());
  }
  study.clear_prediction();
  study.clear_scored_at();
}

}  // namespace

StudyState StateOf(const journal::Study& study) {
  static_assert(static_cast<int>(StudyState::kKeptOut) ==
                journal::Study::KEPT_OUT + 1);
  return static_cast<StudyState>(study.stage() + 1);
}

Micros EndOf(const journal::Study& study) {
  return {study.has_ending() ? study.ending().time()
                             : study.read().truth().time()};
}

const std::string& EnderOf(const journal::Study& study) {
  return study.has_ending() ? study.ending().by() : study.read().reader();
}

void AddAct(journal::Study& study, Act::What what, Micros time,
            std::string_view by, std::string_view detail) {
  journal::History one;
  Act& act = *one.add_acts();
  act.set_what(what);
  act.set_time(time.count);
  if (!by.empty()) act.set_by(by.data(), by.size());
  if (!detail.empty()) act.set_detail(detail.data(), detail.size());
  AddHistory(study, one.SerializeAsString());
}

void AddHistory(journal::Study& study, const std::string& history) {
  study.mutable_history()->append(history);
  if (study.history().size() > kMaxHistoryBytes) Shorten(study);
}

journal::History HistoryOf(const journal::Study& study) {
  journal::History history;
  if (!history.ParseFromString(study.history()) || history.acts().empty()) {
    history.Clear();
    history.add_acts()->set_what(Act::GAP);
  }
  return history;
}

const journal::DeviceAnswer* ResultOf(const journal::Study& study,
                                      std::string_view device, bool late) {
  for (const journal::DeviceAnswer& result : study.results()) {
    if (result.late() == late && Lower(result.device()) == Lower(device)) {
      return &result;
    }
  }
  return nullptr;
}

void SetResult(journal::Study& study, const journal::DeviceAnswer& result) {
  const auto* old = ResultOf(study, result.device(), result.late());
  for (journal::DeviceAnswer& each : *study.mutable_results()) {
    if (&each == old) each = result;
  }
  if (old == nullptr) *study.add_results() = result;
}

bool SameValue(const journal::DeviceAnswer& a, const journal::DeviceAnswer& b) {
  return a.value_case() == b.value_case() && a.score() == b.score() &&
         a.flagged() == b.flagged();
}

void PromoteLateResults(journal::Study& study) {
  auto results = std::move(*study.mutable_results());
  study.clear_results();
  for (const bool late : {false, true}) {
    for (journal::DeviceAnswer result : results) {
      if (result.late() != late) continue;
      result.clear_late();
      SetResult(study, result);
    }
  }
}

// Every record of version 2 has a history.
void Upgrade(journal::Study& study) {
  if (!study.history().empty()) return;
  const bool scored_first = study.scored_at() < study.arrived();
  if (scored_first) MovePrediction(study);
  if (study.stage() != journal::Study::EXPECTED) {
    AddAct(study, Act::ARRIVE, {study.arrived()});
  }
  MovePrediction(study);
  if (!study.has_read()) return;
  journal::Study::Read& read = *study.mutable_read();
  read.set_unopened(HasEnded(study) && read.worked() == 0 &&
                    read.start() == read.truth().time());
  if (!read.unopened()) AddAct(study, Act::OPEN, {read.start()}, read.reader());
  if (HasEnded(study)) {
    AddAct(study, Act::FINISH, EndOf(study), read.reader(),
           read.truth().name());
  }
}

journal::Event Upgraded(const journal::Event& old,
                        const journal::Study* known) {
  journal::Event put = old;
  put.set_kind(journal::Event::PUT);
  journal::Study& study = *put.mutable_details();
  study = known == nullptr ? journal::Study() : *known;
  study.clear_history();
  study.set_id(old.id());
  study.MergeFrom(old.details());
  if (old.kind() == journal::Event::SCORE) {
    study.set_scored_at(old.time());
    MovePrediction(study);
    put.set_device("");
  } else if (old.kind() == journal::Event::ARRIVE) {
    study.set_stage(journal::Study::REFUSED);
    study.clear_serial();
    AddAct(study, Act::ARRIVE, {old.time()});
  } else {
    AddAct(study, Act::AMEND, {old.time()});
  }
  return put;
}

}  // namespace alphapoint::pacs
