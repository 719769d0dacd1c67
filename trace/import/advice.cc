#include "trace/import/advice.h"

#include <algorithm>
#include <cstdlib>
#include <map>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/text.h"
#include "trace/cells/numbers.h"
#include "trace/cells/stamp.h"
#include "trace/columns.h"
#include "trace/import/column_guess.h"
#include "trace/table/gather.h"

namespace alphapoint {
namespace {

using Names = std::vector<std::string>;
using Places = std::vector<size_t>;

std::string ListQuoted(const Names& names, const char* between) {
  constexpr size_t kShown = 12;
  Names shown;
  for (size_t i = 0; i < std::min(names.size(), kShown); ++i) {
    shown.push_back(Quoted(names[i]));
  }
  if (names.size() > kShown) shown.emplace_back("...");
  return absl::StrJoin(shown, between);
}

class Adviser {
 public:
  Adviser(Sample sample, const ColumnChoice& choice,
          const ColumnRequest& request)
      : sample_(std::move(sample)),
        choice_(choice),
        request_(request),
        proposal_(request.mapping) {
    for (const auto& [role, cells] : choice.columns) {
      places_[role] = cells.sources;
    }
  }

  Advice Advise() {
    Guess(request_.part == LogPart::kCases ? "case_id" : "join_id");
    if (request_.part == LogPart::kCases) {
      GuessEvents();
      if (events_.empty()) GuessTimes();
      GuessTruth();
    } else {
      ProposeDeviceColumn();
    }
    GuessAnswer();
    for (const ColumnSpec& spec : LogColumns()) {
      const bool idle = spec.name == std::string_view("level") &&
                        request_.options.levels.empty();
      if (!spec.entangled && !idle) Guess(spec.name);
    }
    GuessEarlyReader();
    for (const auto& [role, words] : choice_.missing) AskFor(role);
    return Compose();
  }

 private:
  bool Lacks(const std::string& role) const {
    return std::ranges::count(choice_.unmet, role) > 0;
  }
  bool Has(const std::string& role) const { return places_.contains(role); }

  Places Candidates(const std::string& role) const {
    return GuessColumns(role, sample_.header, sample_.cases, sample_.free);
  }

  // "Study Date" goes with "Study Time".
  Places WithTime(size_t date) const {
    std::string key = NameKey(sample_.header[date]);
    if (!key.ends_with("date")) return {date};
    key.replace(key.size() - 4, 4, "time");
    for (size_t place = 0; place < sample_.header.size(); ++place) {
      if (sample_.free[place] && NameKey(sample_.header[place]) == key) {
        return {date, place};
      }
    }
    return {date};
  }

  // Returns how --columns spells the column.
  std::string Claim(const std::string& role, size_t place) {
    Names names;
    for (const size_t each : places_[role] = WithTime(place)) {
      sample_.free[each] = false;
      names.push_back(sample_.header[each]);
    }
    return absl::StrJoin(names, "+");
  }

  // Proposes a lone candidate, and leaves a choice among several to the user.
  // Returns whether there was any.
  bool Propose(const std::string& role, Places candidates) {
    for (const size_t date : Places(candidates)) {
      const Places pair = WithTime(date);
      if (pair.size() > 1) std::erase(candidates, pair[1]);
    }
    if (candidates.size() == 1) {
      proposal_[role] = Claim(role, candidates[0]);
    } else if (candidates.size() > 1) {
      Names names;
      for (const size_t place : candidates) {
        names.push_back(sample_.header[place]);
      }
      remarks_.push_back(
          absl::StrCat(role, " may be ", ListQuoted(names, " or "),
                       ", and the cells do not say which; choose one, and add ",
                       role, "=COLUMN to --columns."));
    }
    return !candidates.empty();
  }

  bool Guess(const std::string& role) {
    return Lacks(role) && Propose(role, Candidates(role));
  }

  void GuessEvents() {
    if (!request_.events.empty()) {
      Guess("event");
      Guess("time");
      return;
    }
    if (!Lacks("arrival")) return;
    std::optional<size_t> id;
    if (Has("case_id")) id = places_["case_id"][0];
    const std::optional<EventShape> shape = FindEventShape(sample_, id);
    if (!shape) return;
    events_ = shape->events;
    proposal_["event"] = Claim("event", shape->place);
    if (!Propose("time", Candidates("time"))) {
      const std::optional<size_t> time = FindTimeColumn(sample_, "");
      proposal_["time"] = time ? Claim("time", *time) : "COLUMN";
    }
    if (!id) proposal_.emplace("case_id", "COLUMN");
    remarks_.push_back(
        absl::StrCat("The file seems to have a row for each change of status, "
                     "which --events "
                     "makes one case of. The statuses are ",
                     ListQuoted(shape->statuses, ", "), "."));
  }

  void GuessTimes() {
    Guess("arrival");
    GuessEnd();
    const bool by_event = request_.events.contains("read_end");
    if (Has("read_end") && Lacks("read_start") && Lacks("read_minutes")) {
      Guess("read_start");
    }
    // Two times say more than a duration, and cannot be a wait by mistake.
    if (!Lacks("read_minutes") || by_event ||
        (Has("read_end") && Has("read_start"))) {
      return;
    }
    for (const auto& [role, unit] :
         {std::pair("read_seconds", int64_t{1'000'000}),
          std::pair("read_minutes", kMicrosPerMinute)}) {
      Places lengths = Candidates(role);
      std::erase_if(lengths, [&, unit = unit](size_t place) {
        return CountsFromArrival(place, unit);
      });
      if (Propose(role, lengths)) return;
    }
  }

  // A preliminary report is what ends the wait, where there is one.
  void GuessEnd() {
    const std::optional<size_t> early = FindTimeColumn(sample_, "prelim");
    if (Lacks("read_end")) {
      const std::string first = early ? Claim("read_end", *early) : "";
      const Places finals = Candidates("read_end");
      ends_early_ = early.has_value();
      if (!early) {
        Propose("read_end", finals);
      } else {
        proposal_["read_end"] = finals.size() == 1
                                    ? first + "|" + Claim("final", finals[0])
                                    : first;
      }
      return;
    }
    const auto end = choice_.columns.find("read_end");
    if (end == choice_.columns.end() || !end->second.fallbacks.empty()) return;
    const std::string& name = end->second.name;
    const Places finals = Candidates("read_end");
    if (early && IsPlainText(name)) {
      remarks_.push_back(
          absl::StrCat("If a preliminary report ends the wait, map read_end=",
                       Claim("early", *early), "|", name, " in --columns."));
    } else if (finals.size() == 1 &&
               ColumnLook(sample_.cases, end->second.sources[0]).filled <
                   ColumnLook(sample_.cases, finals[0]).filled) {
      proposal_["read_end"] = name + "|" + Claim("final", finals[0]);
    }
  }

  // Where a preliminary report ends the wait, the read was its author's.
  void GuessEarlyReader() {
    if (!ends_early_ || !Lacks("reader") || !proposal_.contains("reader"))
      return;
    const Places found = Candidates("early_reader");
    if (found.size() != 1) return;
    proposal_["reader"] =
        Claim("early_reader", found[0]) + "|" + proposal_["reader"];
  }

  static std::optional<int64_t> TimeIn(const Record& row, const Places& places,
                                       DateOrder order) {
    std::string text;
    for (const size_t place : places) text.append(row[place]).append(" ");
    const std::optional<Stamp> stamp = ParseStamp(text);
    const std::optional<int64_t> day = stamp ? stamp->Day(order) : std::nullopt;
    if (!day) return std::nullopt;
    return *day * kMicrosPerDay + stamp->of_day;
  }

  // Whether a duration is mostly the time from the arrival to some other
  // column: a wait or a turnaround, and not a read.
  bool CountsFromArrival(size_t place, int64_t unit) {
    if (!Has("arrival")) return false;
    const size_t rows = std::min<size_t>(sample_.cases.size(), 50);
    for (size_t other = 0; other < sample_.header.size(); ++other) {
      if (other == places_["arrival"][0]) continue;
      const Places later = WithTime(other);
      size_t agree = 0;
      for (size_t i = 0; i < rows; ++i) {
        const Record& row = sample_.cases[i];
        const auto length = ParseDuration(row[place], unit, '.');
        agree += std::ranges::any_of(
            std::initializer_list<DateOrder>{DateOrder::kDmy, DateOrder::kMdy},
            [&](DateOrder order) {
              const auto from = TimeIn(row, places_["arrival"], order);
              const auto to = TimeIn(row, later, order);
              return length && from && to &&
                     std::abs(*to - *from - *length) < kMicrosPerMinute;
            });
      }
      if (3 * agree > 2 * rows) return true;
    }
    return false;
  }

  void GuessTruth() {
    if (!Guess("urgent")) Guess("class");
    if (!Lacks("urgent") || !Has("urgent") ||
        !request_.options.urgent_values.empty()) {
      return;
    }
    const ColumnLook look(sample_.cases, places_["urgent"][0]);
    if (look.yes_no) return;
    remarks_.push_back(absl::StrCat(
        "Say which findings are urgent with --urgent_values=A,B; column ",
        Quoted(proposal_["urgent"]), " holds ", ListQuoted(look.values, ", "),
        "."));
  }

  // The NAME of each free column NAME_score or NAME_flagged.
  Names DeviceNames() const {
    Names names;
    for (size_t place = 0; place < sample_.header.size(); ++place) {
      for (const std::string role : {"score", "flagged"}) {
        std::string name = sample_.header[place];
        if (!sample_.free[place] || !Lower(name).ends_with(role)) continue;
        name.resize(name.size() - role.size());
        name.erase(name.find_last_not_of(" _-.") + 1);
        const ColumnLook look(sample_.cases, place);
        if (!name.empty() && name.find_first_of(",:") == std::string::npos &&
            (look.numbers || look.yes_no) && !IsAboutPatient(name) &&
            std::ranges::count(names, name) == 0) {
          names.push_back(name);
        }
      }
    }
    return names;
  }

  void GuessAnswer() {
    if (Lacks("score") && request_.options.devices.empty()) {
      if (const Names names = DeviceNames(); names.size() > 1) {
        devices_ = absl::StrJoin(names, ",");
        return;
      }
    }
    if (Guess("score") || Guess("flagged") || Guess("predicted_class")) {
      Propose("scored_at",
              Has("scored_at") ? Places() : Candidates("scored_at"));
    } else {
      Guess("scored_at");
    }
  }

  void ProposeDeviceColumn() {
    if (Guess("device") || !request_.options.devices.empty()) return;
    const Places found = Has("device") ? Places() : Candidates("device");
    if (found.size() != 1) return;
    const ColumnLook look(sample_.cases, found[0]);
    if (look.values.size() < 2 || look.values.size() > kMaxLogDevices ||
        !std::ranges::all_of(look.values, IsPlainText)) {
      return;
    }
    devices_ = absl::StrJoin(look.values, ",");
    if (NameKey(sample_.header[found[0]]) != "device") Propose("device", found);
  }

  // Leaves a blank for what the file cannot be read without.
  void AskFor(const std::string& role) {
    const bool length = role == "read_minutes";
    const bool timed = length || role == "arrival";
    if (Has(role) || (timed && !events_.empty()) ||
        (length && (Has("read_end") || Has("read_seconds"))) ||
        (role == "score" && (Has("flagged") || !devices_.empty()))) {
      return;
    }
    proposal_[role] = "COLUMN";
    if (role == "arrival") {
      remarks_.emplace_back(
          "If all cases wait from the start, add --batch instead of arrival.");
    } else if (length) {
      remarks_.emplace_back(
          "If the log says only when each report was signed, map that as "
          "read_end instead of read_minutes.");
    } else if (role == "score") {
      remarks_.emplace_back(
          "If the file lists only the AI's alerts, map flagged=yes instead of "
          "score.");
    } else if (role.ends_with("_score")) {
      remarks_.push_back(
          "If the AI's results are in a second file, add --join=FILE instead "
          "of " +
          role +
          ". If that device did not run at all, name only the others in "
          "--devices.");
    }
  }

  Advice Compose() const {
    Advice advice;
    if (proposal_ != request_.mapping) {
      advice.flags.push_back(
          "--columns=" +
          ShellWord(absl::StrJoin(proposal_, ",", absl::PairFormatter("="))));
    }
    if (!events_.empty())
      advice.flags.push_back("--events=" + ShellWord(events_));
    if (!devices_.empty()) {
      advice.flags.push_back("--devices=" + ShellWord(devices_));
    }
    if (!advice.flags.empty()) {
      advice.lines.push_back("Check this guess, then add it: " +
                             absl::StrJoin(advice.flags, " "));
    }
    advice.lines.insert(advice.lines.end(), remarks_.begin(), remarks_.end());
    return advice;
  }

  Sample sample_;
  const ColumnChoice& choice_;
  const ColumnRequest& request_;
  std::map<std::string, Places> places_;  // Of the chosen and the guessed.
  std::map<std::string, std::string> proposal_;
  std::string events_;
  std::string devices_;
  Names remarks_;
  bool ends_early_ = false;  // A preliminary report is proposed as read_end.
};

}  // namespace

Sample SampleOf(const TableFile& file, const ColumnChoice& choice) {
  Sample sample = {file.header, SampleCases(file)};
  for (size_t place = 0; place < file.header.size(); ++place) {
    // A proposal is pasted into a shell, so it holds only plain names.
    const std::string& name = file.header[place];
    sample.free.push_back(!choice.used[place] && !name.empty() &&
                          IsPlainText(name) &&
                          name.find('=') == std::string::npos);
  }
  return sample;
}

Advice Advise(Sample sample, const ColumnChoice& choice,
              const ColumnRequest& request) {
  return Adviser(std::move(sample), choice, request).Advise();
}

}  // namespace alphapoint
