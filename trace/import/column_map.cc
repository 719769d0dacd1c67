#include "trace/import/column_map.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/suggest.h"
#include "base/text.h"
#include "trace/columns.h"
#include "trace/import/column_names.h"
#include "trace/import/pairs.h"

namespace alphapoint {
namespace {

using Names = std::vector<std::string>;

Names AllRoles(const Names& class_names, const ImportOptions& options) {
  Names roles = SplitList(
      "case_id,arrival,arrival_minutes,read_start,read_end,read_minutes,"
      "read_seconds,score,flagged,urgent,class,predicted_class,scored_at,event,"
      "time,join_id,device",
      ',');
  for (const ColumnSpec& spec : LogColumns()) {
    if (!spec.entangled) roles.emplace_back(spec.name);
  }
  for (const std::string& name : class_names) roles.push_back("score_" + name);
  for (const DeviceOptions& device : options.devices) {
    for (const char* column : {"score", "flagged", "scored_at"}) {
      roles.push_back(DeviceRole(device.name, column));
    }
  }
  return roles;
}

class ColumnChooser {
 public:
  ColumnChooser(const Names& header, const ColumnRequest& request)
      : header_(header),
        request_(request),
        options_(request.options),
        locator_(header, request.mapping, choice_.notes) {
    choice_.used.resize(header.size());
  }

  absl::StatusOr<ColumnChoice> Choose() {
    request_.part == LogPart::kCases ? ChooseForCases() : ChooseForResults();
    AP_RETURN_IF_ERROR(status_);
    return std::move(choice_);
  }

 private:
  void ChooseForResults() {
    if (!Meet({{"join_id"}})) Require("join_id");
    const bool by_device = !options_.devices.empty() || IsMapped("device");
    if (by_device) Meet({{"device"}});
    const bool own_columns = !MeetDevices().empty();
    if (own_columns) return;
    if (EachRowIsAnAlert()) {
      choice_.columns["flagged"] = {kEveryRow};
      if (!options_.batch) Meet({{"scored_at"}});
      return;
    }
    // In a file of several devices, some may give scores and others flags.
    const bool both =
        Has("device") && Meet({{"score"}}) + Meet({{"flagged"}}) > 0;
    if (!both && !MeetAnswer(by_device)) Require("score", "score, or flagged");
    if (!options_.batch) Meet({{"scored_at"}});
  }

  // A list of alerts may have no column of results.
  bool EachRowIsAnAlert() {
    if (Offers("flagged") || Offers("score")) return false;
    if (IsMapped("flagged")) {
      return Lower(request_.mapping.at("flagged")) == kEveryRow;
    }
    return !IsMapped("score") && !options_.devices.empty() &&
           std::ranges::all_of(options_.devices, &DeviceOptions::alerts_only);
  }

  void ChooseForCases() {
    const bool events = !request_.events.empty();
    if (!Meet({{"case_id"}}) && (events || !options_.joins.empty())) {
      Require("case_id");
    }
    for (const char* role : {"event", "time"}) {
      if (events && !Meet({{role}})) Require(role);
    }
    const bool needs_arrival =
        !options_.since.empty() || !options_.until.empty();
    const bool arrival = (needs_arrival || !options_.batch) &&
                         MeetTime({{"arrival"}, {"arrival_minutes"}});
    const bool length = MeetLength();
    const bool truth = MeetTruth();
    const bool answer = MeetOwnAnswer();
    // A file in which nothing is known is no log even of scores.
    const bool timed = !options_.scores_only || !(arrival || truth || answer);
    if (!arrival && (needs_arrival || (timed && !options_.batch))) {
      Require("arrival", "arrival, or arrival_minutes");
    }
    if (!length && timed && !options_.reads_optional) {
      Require("read_minutes",
              "read_seconds, or read_minutes, or read_start and read_end");
    }
    for (const ColumnSpec& spec : LogColumns()) {
      if (!spec.entangled) MeetPlain(spec);
    }
    if (!options_.group_by.empty()) MeetGroup();
    WarnOfIdleMappings();
  }

  bool MeetTime(const std::vector<Names>& ways) {
    return request_.events.contains(ways[0][0]) || Meet(ways);
  }

  bool MeetLength() {
    const bool duration = Meet({{"read_seconds"}, {"read_minutes"}});
    const bool start = MeetTime({{"read_start"}});
    // A batch has no times of day, so an end alone would tell nothing.
    const bool end = (start || !options_.batch) && MeetTime({{"read_end"}});
    if (start && !end) {
      choice_.columns.erase("read_start");
      choice_.notes.emplace_back(
          "column read_start was not used, as there is no column read_end");
    }
    return duration || end;
  }

  bool MeetTruth() {
    const bool two = request_.class_names.size() == 2;
    if (two ? Meet({{"urgent"}, {"class"}}) : Meet({{"class"}})) return true;
    if (!two && Offers("urgent")) {
      Require("class",
              "class, which more than two classes need in place of urgent");
    } else if (two && !options_.urgent_values.empty()) {
      Require("urgent", "urgent, or class");
    }
    return false;
  }

  bool MeetAnswer(bool of_device) {
    std::vector<Names> ways = {{"score"}, {"flagged"}};
    if (!options_.flagged_values.empty()) std::swap(ways[0], ways[1]);
    if (!of_device) {
      Names scores;
      for (const std::string& name : request_.class_names) {
        scores.push_back("score_" + name);
      }
      if (scores.size() == 2) {
        ways.insert(ways.end(), {{"predicted_class"}, scores});
      } else {
        ways.insert(ways.begin(), {scores, {"predicted_class"}});
      }
    }
    return Meet(ways);
  }

  // Returns the devices that have columns of their own here.
  std::set<std::string> MeetDevices() {
    std::set<std::string> found;
    for (const DeviceOptions& device : options_.devices) {
      // With a second file, a device's columns may be in either.
      const bool lenient = !options_.joins.empty();
      if (!Meet({{DeviceRole(device.name, "score")},
                 {DeviceRole(device.name, "flagged")}},
                lenient)) {
        continue;
      }
      found.insert(device.name);
      if (!options_.batch)
        Meet({{DeviceRole(device.name, "scored_at")}}, lenient);
    }
    return found;
  }

  bool MeetOwnAnswer() {
    const bool joined = !options_.joins.empty();
    if (options_.devices.empty()) {
      if (joined) return true;
      if (MeetAnswer(false)) {
        if (!options_.batch) MeetTime({{"scored_at"}});
        return true;
      }
      if (!options_.flagged_values.empty()) Require("flagged");
      return false;
    }
    const std::set<std::string> found = MeetDevices();
    for (const DeviceOptions& device : options_.devices) {
      if (found.contains(device.name) || joined ||
          (request_.one_of_several && !found.empty())) {
        continue;
      }
      const std::string score = DeviceRole(device.name, "score");
      Require(score, score + ", or " + DeviceRole(device.name, "flagged"));
    }
    for (const std::string role : {"score", "flagged"}) {
      if (!Offers(role) || (joined && IsMapped(role))) continue;
      choice_.warnings.push_back("column " + role +
                                 " was not used, as --devices is given");
    }
    return joined || !found.empty();
  }

  void MeetPlain(const ColumnSpec& spec) {
    const std::string role = spec.name;
    // Such a column may have nothing to do with us, so it stops no import.
    if (spec.kind == ColumnKind::kFreeName && !IsMapped(role)) {
      if (const auto place = FindColumn(header_, role); !place.ok()) {
        choice_.notes.push_back("no " + role + " was read, as " +
                                std::string(place.status().message()));
        return;
      }
    }
    Meet({{role}});
  }

  // --group_by names the file's own columns, or else one of ours.
  void MeetGroup() {
    std::string absent;
    const std::string& name = options_.group_by;
    absl::StatusOr<Cells> cells = locator_.Named(name, false, absent);
    status_.Update(cells.status());
    if (!cells.ok()) return;
    for (const auto& [role, ours] : choice_.columns) {
      if (cells->sources.empty() && NameKey(role) == NameKey(name))
        cells = ours;
    }
    if (cells->sources.empty()) {
      status_.Update(NoSuchColumn("--group_by names", absent, header_));
    }
    choice_.columns["group"] = *std::move(cells);
  }

  void WarnOfIdleMappings() {
    if (options_.batch || !options_.joins.empty()) return;
    for (const auto& [role, theirs] : request_.mapping) {
      if (theirs.empty() || sought_.contains(role)) continue;
      choice_.warnings.push_back(
          "--columns maps " + role + ", which has no effect here" +
          (role == "event" || role == "time" ? " without --events" : ""));
    }
  }

  // Takes the first of `ways`, each a set of roles, that the file has whole.
  bool Meet(std::vector<Names> ways, bool lenient = false) {
    lenient |= request_.one_of_several && request_.part == LogPart::kResults;
    // What the user mapped outranks what happens to have one of our names.
    std::stable_partition(ways.begin(), ways.end(), [&](const Names& way) {
      return std::ranges::any_of(way,
                                 [&](auto& role) { return IsMapped(role); });
    });
    const Names* taken = nullptr;
    for (const Names& way : ways) {
      CellsByRole found = Locate(way, lenient);
      if (found.size() < way.size()) continue;
      if (taken != nullptr) {
        SayUnused((*taken)[0], way[0]);
        continue;
      }
      taken = &way;
      for (const auto& [role, cells] : found) MarkUsed(cells);
      choice_.columns.merge(found);
    }
    for (const Names& way : ways) {
      if (taken == nullptr && !IsMapped(way[0]))
        choice_.unmet.push_back(way[0]);
    }
    return taken != nullptr;
  }

  CellsByRole Locate(const Names& way, bool lenient) {
    CellsByRole found;
    for (const std::string& role : way) {
      sought_.insert(role);
      // Of "A|B", each of several files may have only one.
      const bool either =
          request_.one_of_several && IsMapped(role) &&
          request_.mapping.at(role).find('|') != std::string::npos;
      absl::StatusOr<Cells> cells = locator_.Locate(role, lenient || either);
      status_.Update(cells.status());
      if (cells.ok() && !cells->sources.empty())
        found[role] = *std::move(cells);
    }
    return found;
  }

  void SayUnused(const std::string& taken, const std::string& other) {
    const std::string text =
        absl::StrCat("column ", taken, " was used, not ", other);
    if (IsMapped(other)) {
      choice_.warnings.push_back(absl::StrCat(
          text, ", though --columns maps both; map only the one that counts"));
    } else {
      choice_.notes.push_back(text);
    }
  }

  void MarkUsed(const Cells& cells) {
    for (const size_t place : cells.sources) choice_.used[place] = true;
    for (const std::vector<size_t>& fallback : cells.fallbacks) {
      for (const size_t place : fallback) choice_.used[place] = true;
    }
  }

  void Require(const std::string& role, const std::string& words = "") {
    choice_.missing.emplace_back(role, words.empty() ? role : words);
  }
  bool Has(const std::string& role) const {
    return choice_.columns.contains(role);
  }
  bool IsMapped(const std::string& role) const {
    return request_.mapping.contains(role);
  }
  bool Offers(const std::string& role) {
    sought_.insert(role);
    return !locator_.Locate(role, true).value_or(Cells()).sources.empty();
  }

  const Names& header_;
  const ColumnRequest& request_;
  const ImportOptions& options_;
  ColumnChoice choice_;
  ColumnLocator locator_;
  std::set<std::string> sought_;
  absl::Status status_;  // The first error.
};

}  // namespace

absl::StatusOr<ColumnRequest> ColumnRequest::Of(LogPart part,
                                                const Names& class_names,
                                                const ImportOptions& options) {
  ColumnRequest request = {part, options, class_names,
                           AllRoles(class_names, options)};
  const Names& roles = request.roles;
  AP_ASSIGN_OR_RETURN(
      const std::vector<Pair> pairs,
      ParsePairs(options.columns, "--columns takes OURS=THEIRS,..."));
  for (const Pair& pair : pairs) {
    const auto role = std::ranges::find(roles, NameKey(pair.name), NameKey);
    if (role == roles.end()) {
      const std::string nearest = NearestName(pair.name, roles);
      return UsageError(absl::StrCat(
          "--columns takes OURS=THEIRS, and ", Quoted(pair.name),
          " is not one of ours; ",
          nearest.empty() ? "those are " + absl::StrJoin(roles, ", ")
                          : "did you mean " + nearest + "?"));
    }
    if (!request.mapping.emplace(*role, pair.value).second) {
      return UsageError("--columns gives " + *role + " twice");
    }
  }
  if (part == LogPart::kCases) {
    AP_ASSIGN_OR_RETURN(request.events, ParseEvents(options.events));
  }
  return request;
}

absl::StatusOr<ColumnChoice> ChooseColumns(const Names& header,
                                           const ColumnRequest& request) {
  return ColumnChooser(header, request).Choose();
}

}  // namespace alphapoint
