#include "pacs/internal/alarms.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/text.h"
#include "pacs/internal/record.h"
#include "trace/log.h"

namespace alphapoint::pacs {
namespace {

constexpr Micros kSecond = {1'000'000};

// A device with no `quiet_minutes` is quiet after both of these have passed.
constexpr Micros kQuietTime = Micros::Minutes(120);
constexpr uint64_t kQuietArrivals = 10;

// How people know the case.
const std::string& NameOf(const journal::Study& study) {
  return study.label().empty() ? study.id() : study.label();
}

// The unit that a time of these years would be in, if it is not microseconds.
const char* SuspectUnit(int64_t time) {
  const auto recent = [](int64_t seconds) {
    return seconds >= 1'000'000'000 && seconds < 4'200'000'000;
  };
  if (recent(time)) return "seconds";
  if (recent(time / 1000)) return "milliseconds";
  return time >= kMaxLogTime ? "nanoseconds" : nullptr;
}

// Some cases that share a cause for alarm.
struct Group {
  void Add(const Entry& entry) {
    ++count;
    if (oldest == nullptr || entry.seniority() < oldest->seniority()) {
      oldest = &entry;
    }
  }
  // "case A1", or "3 cases (the oldest is A1)".
  std::string Describe() const {
    return count == 1 ? "case " + NameOf(oldest->study)
                      : absl::StrCat(Counted(count, "case"), " (the oldest is ",
                                     NameOf(oldest->study), ")");
  }

  uint64_t count = 0;
  const Entry* oldest = nullptr;
};

class Surveyor {
 public:
  Surveyor(const Board& board, const WorklistOptions& options,
           const Conditions& conditions)
      : board_(board),
        setup_(board.setup()),
        options_(options),
        conditions_(conditions),
        now_(conditions.now) {}

  std::vector<Alarm> Run() && {
    for (const auto& [id, entry] : board_.entries()) {
      if (entry.study.stage() != journal::Study::EXPECTED) Sort(entry);
    }
    for (const auto& [reader, time] : conditions_.seen) present_.insert(reader);
    for (const auto& [reader, desk] : board_.desks()) present_.insert(reader);
    CheckMachine();
    CheckWaits();
    CheckOrders();
    CheckSections();
    CheckDevices();
    CheckExpected();
    for (const auto& [kind, notices] : board_.registry().notices) {
      for (auto at = notices.rbegin(); at != notices.rend(); ++at) {
        alarms_.push_back({kind, at->text(), at->subject(), true});
      }
    }
    return std::move(alarms_);
  }

 private:
  // Adds a study that has arrived to the groups that it belongs in.
  void Sort(const Entry& entry) {
    const journal::Study& study = entry.study;
    if (setup_.HasUnknownLevel(study))
      unknown_levels_[study.level()].Add(entry);
    if (entry.handle && entry.section == kNoSection &&
        !study.section().empty()) {
      sectionless_.Add(entry);
    }
    if ((SuspectUnit(study.arrived()) && !SuspectUnit(now_.count)) ||
        (study.expected_read() > 0 && study.expected_read() < kSecond.count)) {
      odd_times_.Add(entry);
    }
    if (study.stage() == journal::Study::REFUSED) refused_.Add(entry);
    if (study.stage() == journal::Study::IN_HAND) return;
    const Micros age = now_ - Micros{study.arrived()};
    if (age > options_.long_wait && age > TargetOf(study)) starved_.Add(entry);
    if (study.stage() != journal::Study::WAITING) return;
    if (entry.section != kNoSection) by_section_[entry.section].Add(entry);
    if (setup_.config().max_wait != kMaxTime) SortForTriage(entry, age);
  }

  // Overdue cases go first by age. That costs nothing until a case that matters
  // more stands behind them.
  void SortForTriage(const Entry& entry, Micros age) {
    const CaseState state = *board_.scheduler().Describe(now_, entry.handle);
    if (state.order && state.order->stat) return;
    const bool top_level = setup_.levels.size() > 1 &&
                           setup_.model.LevelNamed(entry.study.level()) == 0U;
    if (top_level ||
        (state.flagged && setup_.config().policy != Policy::kFifo)) {
      if (pressing_ == nullptr || entry.seniority() > pressing_->seniority()) {
        pressing_ = &entry;
      }
    } else if (age > setup_.config().max_wait) {
      overdue_.push_back(entry.seniority());
    }
  }

  // 0 where the study's level has none.
  Micros TargetOf(const journal::Study& study) const {
    if (setup_.levels.empty()) return {};
    const uint32_t level = setup_.model.LevelNamed(study.level())
                               .value_or(setup_.levels.size() - 1);
    const Micros target = setup_.config().levels[level].target;
    return target == kMaxTime ? Micros{} : target;
  }

  void CheckMachine() {
    if (!conditions_.disk.ok()) {
      Raise("disk", "",
            absl::StrCat("The list cannot be saved, so no study joins it and "
                         "no read is recorded: ",
                         conditions_.disk.message()));
    }
    if (now_ - conditions_.reading > kSecond) {
      Raise(kClock, "behind",
            absl::StrCat("The clock stepped back. The list's time stands still "
                         "for another ",
                         Span(now_ - conditions_.reading), "."));
    }
    if (const char* unit = SuspectUnit(conditions_.reading.count)) {
      Raise("time_unit", "clock",
            absl::StrCat("The clock's times look like ", unit,
                         " since 1970. They must be microseconds."));
    }
    if (odd_times_.count > 0) {
      Raise("time_unit", "studies",
            absl::StrCat("The arrival or the expected read of ",
                         odd_times_.Describe(),
                         " looks like seconds or milliseconds. Times must be "
                         "microseconds."));
    }
  }

  void CheckWaits() {
    if (refused_.count > 0) {
      Raise("list_full", "",
            absl::StrCat("The list is at its capacity of ", options_.capacity,
                         ", with no room yet for ", refused_.Describe(), "."));
    }
    if (starved_.count > 0) {
      Raise("long_wait", "",
            absl::StrCat("Waiting for over ", Span(options_.long_wait), ": ",
                         starved_.Describe(), ", for ",
                         Span(now_ - Micros{starved_.oldest->study.arrived()}),
                         "."));
    }
    if (pressing_ == nullptr) return;
    const size_t ahead = std::ranges::count_if(overdue_, [&](const auto& each) {
      return each < pressing_->seniority();
    });
    // One overdue case for each reader is the limit at work, and no backlog.
    if (ahead <= std::max<size_t>(1, present_.size())) return;
    Raise(
        "max_wait", "",
        absl::StrCat("max_wait is cancelling triage: ", ahead,
                     " overdue cases go before case ", NameOf(pressing_->study),
                     ", which is flagged or of the top level. Use levels with "
                     "targets in place of max_wait."));
  }

  void CheckOrders() {
    size_t room = kMaxSurveyed;
    for (const auto& [level, group] : unknown_levels_) {
      if (room-- == 0) break;
      Raise("unknown_level", level,
            absl::StrCat("The level ", Quoted(level), " is not configured, so ",
                         group.Describe(), " joined at the lowest level."));
    }
    if (sectionless_.count > 0) {
      Raise("too_many_sections", "",
            absl::StrCat(
                "The list has over ", kMaxSections, " sections, such as ",
                Quoted(sectionless_.oldest->study.section()),
                ", so any reader may be given ", sectionless_.Describe(), "."));
    }
  }

  // Goes by the readers who are present, or if none is, by all who have given
  // their sections.
  void CheckSections() {
    const auto& given = board_.registry().sections;
    if (given.empty() ||
        std::ranges::any_of(present_, [&](std::string_view reader) {
          return !given.contains(reader);
        })) {
      return;
    }
    uint64_t read = 0;
    for (const auto& [reader, names] : given) {
      if (present_.empty() || present_.contains(reader)) {
        read |= board_.sections().SetOf(names).named;
      }
    }
    for (uint32_t index = 0; index < kMaxSections; ++index) {
      if (by_section_[index].count == 0 || (read >> index & 1) != 0) continue;
      const std::string& name = board_.sections().NameOf(index);
      Raise("section_unread", name,
            absl::StrCat("Nobody reads the section ", Quoted(name),
                         ", which has ", by_section_[index].Describe(),
                         " waiting."));
    }
  }

  void CheckDevices() {
    auto heard = board_.registry().heard;
    for (const Settings::Device& device : setup_.settings.devices()) {
      const auto node = heard.extract(Lower(device.name()));
      if (device.has_quiet_minutes()) {
        const Micros last =
            node ? Micros{node.mapped().time()} : conditions_.opened;
        if (device.quiet_minutes() > 0 &&
            (now_ - last).minutes() > device.quiet_minutes()) {
          RaiseQuiet(device.name(), last, /*dismissible=*/false);
        }
      } else if (node && !device.alerts_only()) {
        CheckUsualDevice(node.mapped());
      }
    }
    for (const auto& [key, each] : heard) CheckUsualDevice(each);
  }

  void CheckUsualDevice(const journal::DeviceHeard& heard) {
    if (now_ - Micros{heard.time()} > kQuietTime &&
        board_.registry().arrivals - heard.arrivals() >= kQuietArrivals) {
      RaiseQuiet(heard.device(), {heard.time()}, /*dismissible=*/true);
    }
  }

  void RaiseQuiet(const std::string& device, Micros last, bool dismissible) {
    Raise(
        kDeviceQuiet, device,
        absl::StrCat(device.empty() ? "The AI" : "The device " + Quoted(device),
                     " has sent no result for ", Span(now_ - last), "."),
        dismissible);
  }

  // Flagged results come first, so that a flood of others does not hide them.
  void CheckExpected() {
    std::vector<Alarm> high, low, orders;
    for (const auto& [place, entry] : board_.expected()) {
      const journal::Study& study = entry->study;
      const bool flagged = std::ranges::any_of(
          study.results(),
          [&](const auto& each) { return setup_.Flags(each); });
      const bool overdue =
          now_ - Micros{study.expected_since()} > options_.unmatched_after;
      if (study.dismissed() || !(flagged || overdue)) continue;
      const auto add = [&](std::vector<Alarm>& some, const char* kind,
                           const char* what) {
        if (some.size() == kMaxSurveyed) return;
        some.push_back(
            {kind,
             absl::StrCat(what, " for ", study.id(), " matches no study."),
             study.id(), true});
      };
      if (flagged) {
        add(high, kUnmatchedResult, "A flagged result");
      } else if (!study.results().empty()) {
        add(low, kUnmatchedResult, "A result");
      } else if (study.stat()) {
        add(orders, kUnmatchedOrder, "A STAT order");
      }
    }
    for (const auto* some : {&high, &low, &orders}) {
      alarms_.insert(alarms_.end(), some->begin(), some->end());
    }
  }

  void Raise(const char* kind, const std::string& subject, std::string text,
             bool dismissible = false) {
    alarms_.push_back({kind, std::move(text), subject, dismissible});
  }

  const Board& board_;
  const Setup& setup_;
  const WorklistOptions& options_;
  const Conditions& conditions_;
  const Micros now_;

  std::set<std::string_view> present_;
  Group refused_, starved_, sectionless_, odd_times_;
  std::array<Group, kMaxSections> by_section_;
  std::map<std::string, Group> unknown_levels_;
  std::vector<Entry::Seniority> overdue_;
  const Entry* pressing_ = nullptr;  // The youngest flagged or top-level case.
  std::vector<Alarm> alarms_;
};

}  // namespace

std::string Span(Micros duration) {
  const int64_t seconds = (duration.count + 500'000) / 1'000'000;
  if (seconds < 120) return Counted(seconds, "second");
  const int64_t minutes = (seconds + 30) / 60;
  if (minutes < 120) return Counted(minutes, "minute");
  const int64_t hours = (minutes + 30) / 60;
  return hours < 48 ? Counted(hours, "hour")
                    : Counted((hours + 12) / 24, "day");
}

std::string LateFlagText(const journal::Study& study) {
  const std::string& found = study.read().truth().name();
  std::string fate = " after it was finished as " + found;
  if (found.empty()) fate = " after it was closed";
  if (IsWithdrawn(study)) {
    fate = study.stage() == journal::Study::CANCELLED
               ? " after it was cancelled"
               : ", which was kept out";
  }
  return absl::StrCat("The AI flagged case ", NameOf(study), fate,
                      ". Reopen it, or dismiss this alarm.");
}

std::vector<Alarm> Survey(const Board& board, const WorklistOptions& options,
                          const Conditions& conditions) {
  return Surveyor(board, options, conditions).Run();
}

}  // namespace alphapoint::pacs
