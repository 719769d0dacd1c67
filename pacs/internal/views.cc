#include "pacs/internal/views.h"

#include <algorithm>
#include <vector>

#include "host/explain.h"

namespace alphapoint::pacs {
namespace {

// Whether the policy would leave `hand` for `best` at once. The scheduler has
// no way to be asked that without doing it, and a live read is the reader's to
// put down. So the question goes to a scheduler that holds just these two.
Decision TryInterruption(const Board& board, Micros now, const Entry& hand,
                         const Entry& best) {
  StaticScheduler<2> trial;
  if (trial.Init(board.setup().config) != Error::kOk) return {};
  for (const Entry* entry : {&hand, &best}) {
    CaseState state = *board.scheduler().Describe(now, entry->handle);
    state.reader = 0;
    const Case arrival = board.setup().CaseOf(entry->study);
    if (trial.Restore(now, *trial.Arrive(now, arrival), state) != Error::kOk) {
      return {};
    }
  }
  Decision decision = *trial.Interrupt(now);
  decision.read = best.handle;
  decision.set_aside = hand.handle;
  return decision;
}

ListedStudy Listed(const Board& board, Micros now, const Entry& entry) {
  const journal::Study& study = entry.study;
  const journal::Study::Read& read = study.read();
  ListedStudy listed = {.study = {.id = study.id(),
                                  .procedure = study.procedure(),
                                  .label = study.label(),
                                  .reference = study.reference(),
                                  .stat = study.stat(),
                                  .expected_read = {study.expected_read()},
                                  .arrived = {study.arrived()}},
                        .state = StateOf(study),
                        .reader = read.reader(),
                        .reason = read.reason(),
                        .worked = {read.worked()}};
  if (entry.handle) {
    listed.probability =
        board.scheduler().Describe(now, entry.handle)->probability;
  }
  if (study.has_score()) listed.score = study.score();
  if (study.has_score() || study.has_flagged()) {
    listed.flagged = study.has_score()
                         ? study.score() >= board.setup().config.flag_threshold
                         : study.flagged();
  }
  if (!read.looks().empty()) {
    listed.finding =
        board.setup().classes[board.setup().ClassOf(*read.looks().rbegin())];
  }
  if (listed.state == StudyState::kInHand) {
    listed.worked.count += now.count - read.taken_up();
  }
  return listed;
}

}  // namespace

StudyState StateOf(const journal::Study& study) {
  static_assert(static_cast<int>(StudyState::kFinished) ==
                journal::Study::FINISHED + 1);
  return static_cast<StudyState>(study.stage() + 1);
}

Advice Word(const Board& board, const Decision& decision) {
  Advice advice = {.action = decision.action, .reason = Explain(decision)};
  if (decision.read) {
    const journal::Study& study = board.EntryOf(decision.read).study;
    advice.id = study.id();
    if (decision.reason == Reason::kStat && !study.stat()) {
      advice.reason = "an earlier reader found it urgent";
    }
  }
  if (decision.set_aside) {
    advice.set_aside = board.EntryOf(decision.set_aside).study.id();
  }
  return advice;
}

Advice Advise(const Board& board, Micros now, std::string_view reader) {
  const Desk* desk = board.FindDesk(reader);
  const Decision next =
      *board.scheduler().Advise(now, desk == nullptr ? kVisitor : desk->id);
  // A case that the reader has put down does not ask to be picked up again.
  if (next.action == Action::kOpen && desk != nullptr &&
      desk->hand != nullptr) {
    const Decision early =
        TryInterruption(board, now, *desk->hand, board.EntryOf(next.read));
    if (early.action != Action::kIdle) return Word(board, early);
  }
  return Word(board, next);
}

Listing List(const Board& board, Micros now, std::string_view reader,
             size_t limit) {
  Listing listing = {.now = now,
                     .next = Advise(board, now, reader),
                     .backlog = board.scheduler().size(),
                     .refused = static_cast<uint32_t>(board.refused().size())};
  std::vector<const Entry*> shown;
  std::vector<const Entry*> waiting;
  for (const auto& [id, entry] : board.entries()) {
    const StudyState state = StateOf(entry.study);
    if (state == StudyState::kWaiting) waiting.push_back(&entry);
    if (state > StudyState::kWaiting) shown.push_back(&entry);
    if (state != StudyState::kExpected && state != StudyState::kInHand) {
      listing.oldest_wait =
          std::max(listing.oldest_wait, now - Micros{entry.study.arrived()});
    }
  }
  listing.waiting = waiting.size();
  std::ranges::sort(shown, {}, &Entry::order);
  const auto last = waiting.begin() + std::min(limit, waiting.size());
  std::partial_sort(
      waiting.begin(), last, waiting.end(), [&](const auto* a, const auto* b) {
        return board.scheduler().OpensBefore(now, a->handle, b->handle);
      });
  shown.insert(shown.end(), waiting.begin(), last);
  for (const auto& [place, entry] : board.refused()) {
    if (limit-- == 0) break;
    shown.push_back(entry);
  }
  listing.studies.reserve(shown.size());
  for (const Entry* entry : shown) {
    listing.studies.push_back(Listed(board, now, *entry));
  }
  return listing;
}

}  // namespace alphapoint::pacs
