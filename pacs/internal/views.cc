#include "pacs/internal/views.h"

#include <algorithm>
#include <map>

#include "base/text.h"
#include "host/explain.h"
#include "pacs/internal/record.h"

namespace alphapoint::pacs {
namespace {

// Whether the policy would leave `hand` for `best` at once. The scheduler
// cannot be asked that without doing it, and a live read is the reader's to put
// down. So the question goes to a scheduler that holds just these two cases.
Decision TryInterruption(const Board& board, Micros now, const Entry& hand,
                         const Entry& best) {
  StaticScheduler<2, 1, 0, kMaxLevels> trial;
  if (trial.Init(board.setup().config()) != Error::kOk) return {};
  for (const Entry* entry : {&hand, &best}) {
    CaseState state = *board.scheduler().Describe(now, entry->handle);
    state.reader = 0;
    state.order = std::nullopt;
    Chances room;
    const Case arrival = board.setup().CaseOf(entry->study, now, room);
    if (trial.Restore(now, *trial.Arrive(now, arrival), state) != Error::kOk) {
      return {};
    }
  }
  Decision decision = *trial.Interrupt(now);
  decision.read = best.handle;
  decision.set_aside = hand.handle;
  return decision;
}

// The level as the configuration names it, which for no level is the lowest.
std::string LevelOf(const Setup& setup, const journal::Study& study) {
  if (setup.levels.empty()) return study.level();
  return setup.levels[setup.model.LevelNamed(study.level())
                          .value_or(setup.levels.size() - 1)];
}

// A query, in lower case.
class Filter {
 public:
  Filter(const Setup& setup, const Query& query)
      : setup_(setup),
        section_(Lower(query.section)),
        level_(Lower(query.level)),
        search_(Lower(query.search)) {
    const auto index = setup.model.LevelNamed(level_);
    if (!level_.empty() && index) level_ = Lower(setup.levels[*index]);
  }

  bool Passes(const journal::Study& study) const {
    const auto has = [&](const std::string& text) {
      return Lower(text).find(search_) != std::string::npos;
    };
    return (section_.empty() || Lower(study.section()) == section_) &&
           (level_.empty() || Lower(LevelOf(setup_, study)) == level_) &&
           (search_.empty() || has(study.id()) || has(study.label()) ||
            has(study.procedure()));
  }

 private:
  const Setup& setup_;
  std::string section_;
  std::string level_;
  std::string search_;
};

std::vector<std::string> SectionsOf(const Board& board) {
  std::map<std::string, std::string> by_key;
  for (const auto& [reader, names] : board.registry().sections) {
    for (const std::string& name : names) by_key.emplace(Lower(name), name);
  }
  for (uint32_t index = 0; index < kMaxSections; ++index) {
    if (!board.sections().InUse(index)) continue;
    const std::string& name = board.sections().NameOf(index);
    by_key.emplace(Lower(name), name);
  }
  std::vector<std::string> names;
  names.reserve(by_key.size());
  for (const auto& [key, name] : by_key) names.push_back(name);
  return names;
}

void AddResults(const Setup& setup, const journal::Study& study,
                ListedStudy& listed) {
  for (const journal::DeviceAnswer& answer : study.results()) {
    if (!answer.late() && ResultOf(study, answer.device(), /*late=*/true)) {
      continue;
    }
    DeviceResult result = {.device = answer.device(),
                           .flagged = setup.Flags(answer),
                           .time = {answer.time()}};
    if (answer.has_score()) result.score = answer.score();
    listed.score = std::max(listed.score, result.score);
    listed.flagged = listed.flagged.value_or(false) || result.flagged;
    listed.results.push_back(std::move(result));
  }
  listed.calibrated = setup.model.Calibrated(setup.ResultsOf(study));
}

}  // namespace

Worded Word(const Board& board, const Decision& decision) {
  Worded worded = {{.action = decision.action, .reason = Explain(decision)},
                   ExplainPlainly(decision)};
  Advice& advice = worded.advice;
  if (decision.read) {
    const journal::Study& study = board.EntryOf(decision.read).study;
    advice.id = study.id();
    if (decision.reason == Reason::kStat && !study.stat()) {
      advice.reason = worded.plain_reason = "an earlier reader found it urgent";
    }
  }
  if (decision.set_aside) {
    advice.set_aside = board.EntryOf(decision.set_aside).study.id();
  }
  return worded;
}

Worded Advise(const Board& board, Micros now, ReaderId reader) {
  const Decision next = *board.scheduler().Advise(now, reader);
  const CaseHandle hand = board.scheduler().InHand(reader);
  // A case that the reader has put down does not ask to be picked up again.
  if (next.action == Action::kOpen && hand &&
      board.scheduler().UsesInterrupts()) {
    const Decision early = TryInterruption(board, now, board.EntryOf(hand),
                                           board.EntryOf(next.read));
    if (early.action != Action::kIdle) return Word(board, early);
  }
  return Word(board, next);
}

Listing ListingOf(const Board& board, Micros now, const Query& query,
                  ReaderId reader) {
  Worded next = Advise(board, now, reader);
  Listing listing = {.now = now,
                     .next = std::move(next.advice),
                     .backlog = board.scheduler().size(),
                     .refused = static_cast<uint32_t>(board.refused().size()),
                     .plain_next_reason = std::move(next.plain_reason),
                     .sections = SectionsOf(board)};
  const auto& sections = board.registry().sections;
  if (const auto own = sections.find(query.reader); own != sections.end()) {
    listing.reader_sections = own->second;
  }
  const Filter filter(board.setup(), query);
  std::vector<const Entry*> shown;
  std::vector<const Entry*> waiting;
  for (const auto& [id, entry] : board.entries()) {
    const StudyState state = StateOf(entry.study);
    if (state == StudyState::kWaiting) {
      ++listing.waiting;
      if (filter.Passes(entry.study)) waiting.push_back(&entry);
    }
    if (state > StudyState::kWaiting) shown.push_back(&entry);
    if (state != StudyState::kExpected && state != StudyState::kInHand) {
      listing.oldest_wait =
          std::max(listing.oldest_wait, now - Micros{entry.study.arrived()});
    }
  }
  std::ranges::sort(shown, {}, &Entry::seniority);
  const auto last = waiting.begin() + std::min(query.limit, waiting.size());
  std::partial_sort(
      waiting.begin(), last, waiting.end(), [&](const auto* a, const auto* b) {
        return board.scheduler().OpensBefore(now, a->handle, b->handle);
      });
  shown.insert(shown.end(), waiting.begin(), last);
  size_t room = query.limit;
  for (const auto& [place, entry] : board.refused()) {
    if (room == 0) break;
    if (!filter.Passes(entry->study)) continue;
    shown.push_back(entry);
    --room;
  }
  listing.studies.reserve(shown.size());
  for (const Entry* entry : shown) {
    listing.studies.push_back(Listed(board, now, entry->study));
  }
  return listing;
}

ListedStudy Listed(const Board& board, Micros now,
                   const journal::Study& study) {
  const Setup& setup = board.setup();
  const journal::Study::Read& read = study.read();
  ListedStudy listed = {
      .study = {.id = study.id(),
                .procedure = study.procedure(),
                .label = study.label(),
                .reference = study.reference(),
                .stat = study.stat(),
                .expected_read = {study.expected_read()},
                .arrived = {study.arrived()},
                .level = LevelOf(setup, study),
                .section = study.section(),
                .uid = study.uid(),
                .marks = {study.marks().begin(), study.marks().end()}},
      .state = StateOf(study),
      .reader = read.reader(),
      .reason = read.reason(),
      .worked = {read.worked()},
      .plain_reason = read.plain_reason()};
  AddResults(setup, study, listed);
  const Entry* entry = board.Find(study.id());
  if (entry != nullptr && entry->handle) {
    const CaseState state = *board.scheduler().Describe(now, entry->handle);
    listed.probability = state.probability;
    listed.weight = state.weight;
    listed.late = state.late;
  }
  if (!read.truth().name().empty()) {
    listed.finding = setup.classes[setup.ClassOf(read.truth())];
  } else if (!read.looks().empty()) {
    listed.finding = setup.classes[setup.ClassOf(*read.looks().rbegin())];
  }
  if (listed.state == StudyState::kInHand) {
    listed.worked.count += now.count - read.taken_up();
  }
  if (HasEnded(study)) {
    listed.closed = !IsWithdrawn(study) && study.has_ending();
    listed.ended = EndOf(study);
    listed.ended_by = EnderOf(study);
    listed.why_ended = study.ending().why();
  }
  return listed;
}

std::vector<CaseEvent> EventsOf(const journal::Study& study) {
  const journal::History history = HistoryOf(study);
  std::vector<CaseEvent> events;
  for (const journal::Act& act : history.acts()) {
    events.push_back({{act.time()},
                      Lower(journal::Act::What_Name(act.what())),
                      act.by(),
                      act.detail()});
  }
  // What came under another name was added when it was matched.
  std::ranges::stable_sort(events, {}, &CaseEvent::time);
  return events;
}

}  // namespace alphapoint::pacs
