#include "replay/sim/readers.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/text.h"
#include "replay/sim/missing_reads.h"
#include "runtime/capacity.h"
#include "trace/columns.h"

namespace alphapoint {
namespace {

using Source = Staffing::Source;

// The cases that have an end, and those of them that name a reader.
struct Recorded {
  explicit Recorded(const Log& log) {
    const auto& names = log.reader.names;
    const size_t nobody = std::ranges::find(names, "") - names.begin();
    for (size_t i = 0; i < log.read_end.size() && !log.reader.empty(); ++i) {
      const bool has_end = log.read_end[i] != kNoTime;
      ended += has_end;
      named += has_end && log.reader.index[i] != nobody;
    }
  }
  size_t ended = 0;
  size_t named = 0;
};

absl::Status CheckCount(const char* whose, size_t readers) {
  if (readers >= 1 && readers <= kMaxReaders) return absl::OkStatus();
  return absl::OutOfRangeError(absl::StrCat("the ", whose, " has ", readers,
                                            " readers; it must have 1 to ",
                                            kMaxReaders));
}

std::string QuotedList(const std::vector<std::string>& names) {
  return absl::StrJoin(names, ", ", [](std::string* out, const auto& name) {
    out->append(Quoted(name));
  });
}

}  // namespace

absl::StatusOr<Sections> SectionsOf(const Log& log) {
  const NameColumn& column = log.section;
  std::vector<uint8_t> used(column.names.size());
  for (uint32_t k : column.index) used[k] = 1;
  Sections sections = {.by_name =
                           std::vector<uint32_t>(used.size(), kNoSection)};
  for (size_t k = 0; k < used.size(); ++k) {
    if (used[k] == 0 || column.names[k].empty()) continue;
    if (sections.names.size() == kMaxSections) {
      return absl::FailedPreconditionError(absl::StrCat(
          PlaceOfName(column, k), ": ", Quoted(column.names[k]),
          " is section number ", kMaxSections + 1,
          ", and there may be at most ", kMaxSections,
          ". Name a column of broader groups, with --columns=section=COLUMN."));
    }
    sections.by_name[k] = sections.names.size();
    sections.names.push_back(column.names[k]);
  }
  return sections;
}

absl::StatusOr<Source> ChooseReaders(const Log& log, const Settings& settings,
                                     Remarks& remarks) {
  const std::string& roster = settings.roster();
  if (roster == "log") return Source::kLoggedShifts;
  if (!roster.empty() && roster != "turns") return Source::kRoster;
  if (roster.empty() && (settings.has_readers() || settings.batch())) {
    return Source::kNumber;
  }
  if (settings.batch()) {
    return UsageError(
        "a batch has no recorded turns: give --batch or --roster=turns, not "
        "both");
  }
  const Recorded recorded(log);
  if (roster == "turns" && recorded.named == 0) {
    return absl::FailedPreconditionError(
        "--roster=turns needs a log with the columns reader and read_end");
  }
  if (roster.empty() && 2 * recorded.named < log.size()) {
    if (recorded.named > 0) {
      remarks.notes.push_back(absl::StrCat(
          "only ", Grouped(recorded.named), " of ", Counted(log.size(), "case"),
          " have a reader and an end, so readers are simulated; "
          "--roster=turns uses the recorded turns all the same."));
    }
    return Source::kNumber;
  }
  if (recorded.named < recorded.ended) {
    remarks.warnings.push_back(
        absl::StrCat("the reader is empty for ",
                     Counted(recorded.ended - recorded.named, "case"),
                     "; their turns are replayed as one more reader's."));
  }
  return Source::kTurns;
}

void SettleUnreadCases(Source source, Log& log, Remarks& remarks) {
  const size_t unread = std::ranges::count(log.read_end, kNoTime);
  if (unread == 0) return;
  const std::string fact =
      absl::StrCat("the log has no read_end for ", Counted(unread, "case"));
  if (unread == log.size() ||
      (source != Source::kTurns && source != Source::kLoggedShifts)) {
    remarks.notes.push_back(fact + ", so its recorded times are not used.");
    log.read_start = {};
    log.read_end = {};
    return;
  }
  std::vector<bool> drop(log.size());
  for (size_t i = 0; i < log.size(); ++i) drop[i] = log.read_end[i] == kNoTime;
  DropRows(drop, log);
  remarks.warnings.push_back(
      fact +
      ". A case that was never read took no reader's time, so it is left out.");
}

absl::StatusOr<std::optional<Staffing>> CompleteTimes(Source source,
                                                      const Settings& settings,
                                                      Workload& workload,
                                                      Remarks& remarks) {
  const Log& log = workload.log;
  std::optional<Turns> turns;
  if (source == Source::kTurns) {
    turns = Turns::Of(log);
    AP_RETURN_IF_ERROR(CheckCount("log", turns->first.size()));
  }
  AP_RETURN_IF_ERROR(FillReads(settings.has_read_minutes()
                                   ? std::optional(settings.read_minutes())
                                   : std::nullopt,
                               turns ? &*turns : nullptr, workload, remarks));
  if (turns) return std::optional(Staffing(log, *std::move(turns)));
  if (source != Source::kLoggedShifts) return std::optional<Staffing>();
  AP_ASSIGN_OR_RETURN(const Roster roster, RosterFromLog(log));
  AP_ASSIGN_OR_RETURN(Staffing staffing,
                      StaffingOf(source, roster, {}, remarks));
  return std::optional(std::move(staffing));
}

bool NamesSections(const Roster& roster) {
  return !std::ranges::all_of(roster.sections,
                              &std::vector<std::string>::empty);
}

absl::StatusOr<Staffing> StaffingOf(Source source, const Roster& roster,
                                    const std::vector<std::string>& sections,
                                    Remarks& remarks) {
  AP_RETURN_IF_ERROR(CheckCount("roster", roster.readers.size()));
  remarks.warnings.insert(remarks.warnings.end(), roster.warnings.begin(),
                          roster.warnings.end());
  std::map<std::string, uint32_t> by_name;
  for (uint32_t k = 0; k < sections.size(); ++k)
    by_name[Lower(sections[k])] = k;

  std::vector<Staffing::Post> posts(roster.speeds.size());
  std::set<std::string> unknown;
  uint64_t read = 0;
  for (size_t k = 0; k < posts.size(); ++k) {
    Staffing::Post& post = posts[k];
    post.speed = roster.speeds[k];
    if (!roster.sections[k].empty() && !sections.empty()) {
      post.sections = SectionSet::Only(kNoSection);
    }
    for (const std::string& name : roster.sections[k]) {
      const auto found = by_name.find(Lower(name));
      if (found == by_name.end()) {
        unknown.insert(name);
      } else {
        post.sections.Add(found->second);
      }
    }
    read |= post.sections.named;
  }

  std::vector<std::string> unread;
  for (size_t k = 0; k < sections.size(); ++k) {
    if ((read >> k & 1) == 0) unread.push_back(sections[k]);
  }
  const std::string unused = QuotedList({unknown.begin(), unknown.end()});
  if (!unread.empty()) {
    return absl::FailedPreconditionError(
        absl::StrCat("nobody in the roster reads the section",
                     unread.size() > 1 ? "s " : " ", QuotedList(unread),
                     ". Add to a reader's sections, or leave them empty "
                     "for all.",
                     unknown.empty() ? ""
                                     : absl::StrCat(" The roster has ", unused,
                                                    ", which no case has.")));
  }
  if (!unknown.empty()) {
    remarks.warnings.push_back(
        sections.empty()
            ? "the roster's sections have no effect, since no case has a "
              "section. Name the log's column with --columns=section=COLUMN."
            : absl::StrCat("no case is in the roster's section",
                           unknown.size() > 1 ? "s " : " ", unused, "."));
  }
  return Staffing(source, roster, std::move(posts));
}

}  // namespace alphapoint
