#include "pacs/internal/clerk.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "pacs/internal/clock.h"
#include "pacs/internal/record.h"
#include "pacs/internal/text.h"

namespace alphapoint::pacs {
namespace {

using journal::Event;

// The most cases that are gathered for one name, from memory and from disk.
constexpr int kMaxNamed = 100;
constexpr size_t kRecentListed = 10;

}  // namespace

absl::StatusOr<const journal::Study*> Clerk::Lookup(std::string_view id) {
  AP_RETURN_IF_ERROR(CheckName("an id", id));
  if (const journal::Study* study = board_.FindRecord(id)) return study;
  AP_ASSIGN_OR_RETURN(auto archived, archive_.Find(id));
  return archived ? Keep(*std::move(archived)) : nullptr;
}

absl::StatusOr<std::vector<const journal::Study*>> Clerk::Named(
    std::string_view name) {
  using Studies = std::vector<const journal::Study*>;
  AP_ASSIGN_OR_RETURN(const journal::Study* exact, Lookup(name));
  if (exact != nullptr && exact->stage() != journal::Study::EXPECTED) {
    return Studies{exact};
  }
  Studies studies = board_.WithAlias(name, kMaxNamed);
  AP_ASSIGN_OR_RETURN(auto archived, archive_.WithAlias(name, kMaxNamed));
  for (journal::Study& study : archived) {
    // What the board has of a study is the newer.
    if (!board_.FindRecord(study.id())) {
      studies.push_back(Keep(std::move(study)));
    }
  }
  const auto withdrawn = [](const auto* each) { return IsWithdrawn(*each); };
  if (!std::ranges::all_of(studies, withdrawn)) {
    std::erase_if(studies, withdrawn);
  }
  if (studies.empty() && exact != nullptr) return Studies{exact};
  std::ranges::sort(studies, {}, &journal::Study::id);
  return studies;
}

absl::StatusOr<const journal::Study*> Clerk::Resolve(std::string_view name) {
  AP_ASSIGN_OR_RETURN(const auto studies, Named(name));
  if (studies.size() == 1) return studies[0];
  if (studies.empty()) return NotListed(name);
  return absl::FailedPreconditionError(absl::StrCat(
      std::string(name), " names several cases, such as ", studies[0]->id(),
      " and ", studies[1]->id(), ": give the id of one"));
}

absl::StatusOr<StudyState> Clerk::Find(std::string_view id) {
  AP_ASSIGN_OR_RETURN(const journal::Study* study, Lookup(id));
  if (study == nullptr) return StudyState::kUnknown;
  if (!IsWithdrawn(*study)) return StateOf(*study);
  // To the programs of the first release, a cancelled study is forgotten.
  return std::ranges::any_of(study->results(), &journal::DeviceAnswer::late)
             ? StudyState::kExpected
             : StudyState::kUnknown;
}

absl::StatusOr<Listing> Clerk::List(const Query& query) {
  AP_ASSIGN_OR_RETURN(const ReaderId reader, board_.Prepare(query.reader));
  Listing listing = ListingOf(board_, now_, query, reader);
  listing.refusals = refusals_;
  for (const journal::RecentEnd& end : board_.registry().recent) {
    if (listing.recent.size() == kRecentListed) break;
    if (!query.reader.empty() && end.by() != query.reader) continue;
    // The list is still shown where the archive is damaged.
    const journal::Study* study = Lookup(end.id()).value_or(nullptr);
    if (study == nullptr || !HasEnded(*study) ||
        (!query.reader.empty() && EnderOf(*study) != query.reader) ||
        std::ranges::any_of(listing.recent, [&](const ListedStudy& shown) {
          return shown.study.id == end.id();
        })) {
      continue;
    }
    listing.recent.push_back(Listed(board_, now_, *study));
  }
  return listing;
}

absl::StatusOr<std::vector<journal::Study>> Clerk::ReadEnded(uint64_t skip,
                                                             int count,
                                                             bool& last) {
  AP_ASSIGN_OR_RETURN(auto page, archive_.Read(skip, count));
  last = std::ssize(page) < count;
  for (journal::Study& study : page) {
    if (const auto* newer = board_.FindRecord(study.id())) study = *newer;
    CatchUp(study, board_.registry().corrections);
  }
  std::erase_if(page, [](const auto& study) { return !HasEnded(study); });
  if (!last) return page;
  for (const journal::Study* study : board_.Ended()) {
    AP_ASSIGN_OR_RETURN(const auto twin, archive_.Find(study->id()));
    if (!twin) page.push_back(*study);
  }
  return page;
}

Event Clerk::NewEvent(Event::Kind kind, std::string_view id) const {
  Event event;
  event.set_kind(kind);
  event.set_time(now_.count);
  if (!id.empty()) event.set_id(id.data(), id.size());
  if (kind != Event::ADMIT && !reader_.empty()) event.set_reader(reader_);
  return event;
}

absl::Status Clerk::Record(Event event, Decision* decision) {
  if (!disk_.ok()) {
    met_bad_disk_ = true;
    return absl::UnavailableError(disk_.message());
  }
  if (!event.id().empty()) changed_.push_back(event.id());
  return board_.Apply(*events_.add_events() = std::move(event), decision);
}

const journal::Study* Clerk::Keep(journal::Study archived) {
  CatchUp(archived, board_.registry().corrections);
  return &fetched_.emplace_back(std::move(archived));
}

}  // namespace alphapoint::pacs
