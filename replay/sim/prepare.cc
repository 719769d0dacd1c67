#include "replay/sim/prepare.h"

#include <algorithm>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/text.h"
#include "replay/fit/fit.h"
#include "replay/sim/draw.h"
#include "replay/sim/readers.h"
#include "runtime/capacity.h"
#include "trace/import/options_of.h"

namespace alphapoint {
namespace {

using Source = Staffing::Source;

bool AnyNamed(const NameColumn& column) {
  return !column.empty() &&
         !std::ranges::all_of(column.names, &std::string::empty);
}

// Whether the user has said which column holds the sections.
bool FlagCallsOnSections(const Settings& settings) {
  return settings.has_sections() ||
         std::ranges::any_of(
             SplitList(settings.columns(), ','), [](const std::string& pair) {
               return NameKey(pair.substr(0, pair.find('='))) == "section";
             });
}

// The steps from a log to a scenario, and what they hand on to each other.
class Preparation {
 public:
  Preparation(Log log, const Settings& settings, Source source, Remarks remarks)
      : settings_(settings),
        source_(source),
        remarks_(std::move(remarks)),
        workload_(std::move(log)) {}

  absl::Status CompleteTimes() {
    AP_ASSIGN_OR_RETURN(
        staffing_,
        alphapoint::CompleteTimes(source_, settings_, workload_, remarks_));
    return absl::OkStatus();
  }

  absl::Status AddReaders(const RosterFile* file) {
    if (source_ == Source::kRoster) return AddRoster(file);
    if (!staffing_) {
      const uint32_t count = settings_.has_readers() ? settings_.readers() : 1;
      if (count < 1 || count > kMaxReaders) {
        return UsageError(
            absl::StrCat("readers must be from 1 to ", kMaxReaders));
      }
      staffing_.emplace(count);
    }
    return AddSections(staffing_->turns());
  }

  absl::Status Draw() {
    return DrawMissing(settings_, workload_, remarks_.warnings);
  }

  absl::StatusOr<Scenario> Finish() && {
    AP_ASSIGN_OR_RETURN(Fitted fitted, Fit(workload_.log, settings_));
    RemarkOnSettings();
    const Scenario unfitted = {
        .workload = std::make_shared<const Workload>(std::move(workload_)),
        .staffing = std::make_shared<const Staffing>(*std::move(staffing_)),
        .sections = std::move(sections_.names),
        .section_by_name = std::move(sections_.by_name),
        .notes = std::move(remarks_.notes),
        .warnings = std::move(remarks_.warnings)};
    AP_ASSIGN_OR_RETURN(Scenario scenario, unfitted.With(fitted.settings));
    scenario.estimated = std::move(fitted.estimated);
    return scenario;
  }

 private:
  absl::Status AddRoster(const RosterFile* file) {
    std::optional<RosterFile> opened;
    if (file == nullptr) {
      AP_ASSIGN_OR_RETURN(opened, OpenRoster(settings_));
      file = &*opened;
    }
    AP_ASSIGN_OR_RETURN(
        const Roster roster,
        file->Over(workload_.log, workload_.log.arrival.front()));
    AP_RETURN_IF_ERROR(AddSections(NamesSections(roster)));
    AP_ASSIGN_OR_RETURN(staffing_,
                        StaffingOf(source_, roster, sections_.names, remarks_));
    return absl::OkStatus();
  }

  // A column that merely has the name "section" may mean anything, so it is
  // used only when the readers or a flag call on it.
  absl::Status AddSections(bool readers_call) {
    if (!AnyNamed(workload_.log.section)) return absl::OkStatus();
    if (!readers_call && !FlagCallsOnSections(settings_)) {
      remarks_.notes.emplace_back(
          "the log's column \"section\" is not used. A roster with sections, "
          "recorded turns or --columns=section=section would use it.");
      return absl::OkStatus();
    }
    AP_ASSIGN_OR_RETURN(sections_, SectionsOf(workload_.log));
    if (sections_.names.empty()) sections_ = {};
    if (staffing_ && staffing_->turns()) {
      remarks_.notes.push_back(absl::StrCat(
          "a recorded turn takes only a case of its own section; the log has ",
          Counted(sections_.names.size(), "section"), "."));
    }
    return absl::OkStatus();
  }

  // A setting or a column that has no effect must not pass in silence.
  void RemarkOnSettings() {
    const bool has_levels = AnyNamed(workload_.log.level);
    if (has_levels && settings_.levels_size() == 0) {
      remarks_.notes.emplace_back(
          "the log's column \"level\" is not used until --levels gives each "
          "level a weight.");
    } else if (!has_levels && settings_.levels_size() > 0) {
      remarks_.warnings.emplace_back(
          "no case has a level, so all are of the lowest. Name the log's "
          "column with --columns=level=COLUMN.");
    }
    if (settings_.has_readers() && source_ != Source::kNumber) {
      remarks_.notes.emplace_back(
          "readers has no effect, since roster says who reads.");
    }
  }

  const Settings& settings_;
  const Source source_;
  Remarks remarks_;
  Workload workload_;
  std::optional<Staffing> staffing_;
  Sections sections_;
};

}  // namespace

absl::StatusOr<std::optional<RosterFile>> OpenRoster(const Settings& settings) {
  const std::string& path = settings.roster();
  if (path.empty() || path == "log" || path == "turns") {
    return std::optional<RosterFile>();
  }
  AP_ASSIGN_OR_RETURN(RosterFile file,
                      RosterFile::Read(path, ImportOptionsOf(settings)));
  return std::optional(std::move(file));
}

absl::StatusOr<Scenario> Prepare(Log log, const Settings& settings,
                                 const RosterFile* roster) {
  Remarks remarks;
  AP_ASSIGN_OR_RETURN(const Source source,
                      ChooseReaders(log, settings, remarks));
  SettleUnreadCases(source, log, remarks);
  Preparation steps(std::move(log), settings, source, std::move(remarks));
  AP_RETURN_IF_ERROR(steps.CompleteTimes());
  AP_RETURN_IF_ERROR(steps.AddReaders(roster));
  AP_RETURN_IF_ERROR(steps.Draw());
  return std::move(steps).Finish();
}

absl::StatusOr<Scenario> PrepareToDescribe(Log log, const Settings& settings) {
  Remarks remarks;
  AP_ASSIGN_OR_RETURN(Source source, ChooseReaders(log, settings, remarks));
  // A log that cannot be replayed as it stands is still described.
  const bool all_ended = std::ranges::count(log.read_end, kNoTime) == 0;
  if (source == Source::kTurns) {
    const absl::Status sections = SectionsOf(log).status();
    if (!sections.ok()) remarks.warnings.emplace_back(sections.message());
    if (!sections.ok()) source = Source::kNumber;
  }
  if (!all_ended && source != Source::kRoster) source = Source::kNumber;
  Preparation steps(std::move(log), settings, source, std::move(remarks));
  if (all_ended) {
    const absl::Status status = steps.CompleteTimes();
    if (!absl::IsNotFound(status)) AP_RETURN_IF_ERROR(status);
  }
  AP_RETURN_IF_ERROR(steps.AddReaders(nullptr));
  return std::move(steps).Finish();
}

}  // namespace alphapoint
