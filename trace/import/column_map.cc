#include "trace/import/column_map.h"

#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "base/status.h"
#include "base/suggest.h"
#include "base/text.h"
#include "trace/import/column_guess.h"

namespace alphapoint {
namespace {

using Names = std::vector<std::string>;
using Mapping = std::map<std::string, std::string>;  // Ours to theirs.

Names AllRoles(const Names& class_names) {
  Names roles = SplitList(
      "case_id,arrival,arrival_minutes,read_start,read_end,read_minutes,"
      "read_seconds,score,flagged,urgent,class,predicted_class,stat,scored_at,"
      "expected_minutes,procedure,reader,alpha,posterior,set_asides,join_id",
      ',');
  for (const std::string& name : class_names) roles.push_back("score_" + name);
  return roles;
}

absl::StatusOr<Mapping> ParseMapping(const std::string& flag,
                                     const Names& roles) {
  Mapping mapping;
  std::string* last = nullptr;
  for (const std::string& part : SplitList(flag, ',')) {
    const size_t equals = part.find('=');
    if (equals == std::string::npos) {
      if (last == nullptr) {
        return UsageError("--columns takes OURS=THEIRS,..., not " +
                          Quoted(part));
      }
      absl::StrAppend(last, ", ", part);  // Their name has a comma in it.
      continue;
    }
    const std::string ours = part.substr(0, equals);
    const auto role = std::find_if(roles.begin(), roles.end(), [&](auto& r) {
      return NameKey(r) == NameKey(ours);
    });
    if (role == roles.end()) {
      const std::string nearest = NearestName(ours, roles);
      return UsageError(absl::StrCat(
          "--columns takes OURS=THEIRS, and ", Quoted(ours),
          " is not one of ours; ",
          nearest.empty() ? "those are " + absl::StrJoin(roles, ", ")
                          : "did you mean " + nearest + "?"));
    }
    const auto [entry, fresh] =
        mapping.emplace(*role, Trim(std::string_view{part}.substr(equals + 1)));
    if (!fresh) {
      return UsageError("--columns gives " + *role + " twice");
    }
    last = &entry->second;
  }
  return mapping;
}

// Something that a log needs or may have, and the sets of columns that can
// give it, best first.
struct Need {
  std::vector<Names> ways;
  bool required = false;
};

std::vector<Need> ListNeeds(LogPart part, const Names& class_names,
                            const ImportOptions& options) {
  const bool two = class_names.size() == 2;
  Need answer = {{{"predicted_class"}, {"score"}}, true};
  if (two) answer.ways = {{"score"}, {"flagged"}, {"predicted_class"}};
  if (two && !options.flagged_values.empty())
    std::swap(answer.ways[0], answer.ways[1]);
  Names scores;
  for (const std::string& name : class_names) scores.push_back("score_" + name);
  answer.ways.insert(two ? answer.ways.end() : answer.ways.begin(), scores);

  std::vector<Need> needs;
  const bool timed = !options.scores_only;
  if (part == LogPart::kResults) {
    needs.push_back({{{"join_id"}}, true});
  } else {
    needs.push_back({{{"case_id"}}, !options.join.empty()});
    if (!options.batch)
      needs.push_back({{{"arrival"}, {"arrival_minutes"}}, timed});
    needs.push_back(
        {{{"read_seconds"}, {"read_minutes"}, {"read_start", "read_end"}},
         timed});
    needs.push_back({{{"read_start", "read_end"}}});
    needs.push_back({{{"class"}}, true});
    if (two) needs.back().ways.insert(needs.back().ways.begin(), {"urgent"});
    for (const char* role : {"stat", "expected_minutes", "procedure", "reader",
                             "alpha", "posterior", "set_asides"}) {
      needs.push_back({{{role}}});
    }
  }
  if (part == LogPart::kResults || options.join.empty()) {
    needs.push_back(answer);
    if (!options.batch) needs.push_back({{{"scored_at"}}});
  }
  return needs;
}

class ColumnChooser {
 public:
  ColumnChooser(const Names& header, const Mapping& mapping)
      : header_(header), mapping_(mapping), unused_(header) {}

  absl::StatusOr<CellsByRole> Choose(const std::vector<Need>& needs,
                                     Names& notes) {
    std::vector<Need> unmet;
    for (Need need : needs) {
      // What the user mapped outranks what happens to have one of our names.
      std::stable_partition(need.ways.begin(), need.ways.end(), [&](auto& way) {
        return std::any_of(
            way.begin(), way.end(),
            [&](const std::string& role) { return mapping_.contains(role); });
      });
      AP_ASSIGN_OR_RETURN(const bool met, Meet(need, notes));
      if (!met) unmet.push_back(need);
    }
    std::string missing;
    for (const Need& need : unmet) {
      if (!need.required) continue;
      Names ways;
      for (const Names& way : need.ways)
        ways.push_back(absl::StrJoin(way, " and "));
      absl::StrAppend(&missing, missing.empty() ? "" : "\n  and ",
                      "there is no column ", absl::StrJoin(ways, ", or "));
    }
    if (missing.empty()) return std::move(chosen_);
    return absl::FailedPreconditionError(
        absl::StrCat(missing, "\n  ", ListColumns(header_), Advise(unmet)));
  }

 private:
  absl::StatusOr<bool> Meet(const Need& need, Names& notes) {
    const Names* taken = nullptr;
    for (const Names& way : need.ways) {
      CellsByRole found;
      for (const std::string& role : way) {
        AP_ASSIGN_OR_RETURN(Cells cells, Locate(role));
        if (!cells.sources.empty()) found[role] = std::move(cells);
      }
      if (found.size() < way.size()) continue;
      if (taken != nullptr) {
        if (way[0] == "read_start" || mapping_.contains((*taken)[0])) continue;
        notes.push_back(
            absl::StrCat("column ", (*taken)[0], " was used, not ", way[0]));
        continue;
      }
      taken = &way;
      for (const auto& [role, cells] : found) {
        for (const size_t place : cells.sources)
          std::erase(unused_, header_[place]);
      }
      chosen_.merge(found);
    }
    return taken != nullptr;
  }

  // No sources if any of `parts` is absent.
  absl::StatusOr<Cells> Gather(const Names& parts) const {
    if (parts.size() > 8)
      return UsageError("--columns joins at most 8 columns");
    Cells cells;
    for (const std::string& part : parts) {
      AP_ASSIGN_OR_RETURN(const auto place, FindColumn(header_, part));
      if (!place) return Cells();
      absl::StrAppend(&cells.name, cells.sources.empty() ? "" : "+",
                      header_[*place]);
      cells.sources.push_back(*place);
    }
    return cells;
  }

  absl::StatusOr<Cells> Locate(const std::string& role) const {
    const bool is_key = role == "join_id" && !mapping_.contains(role);
    const auto mapped = mapping_.find(is_key ? "case_id" : role);
    std::vector<Names> tries;
    if (mapped != mapping_.end()) {
      if (mapped->second.empty()) return Cells();
      tries = {SplitList(mapped->second, '+'), {mapped->second}};
    }
    if (is_key) tries.push_back({"case_id"});
    if (mapped == mapping_.end()) {
      if (role == "arrival" || role == "scored_at" || role == "read_start" ||
          role == "read_end") {
        tries = {{role + "_date", role + "_time"},
                 {role + "_date", role},
                 {role, role + "_time"}};
      }
      tries.push_back({role});
    }
    for (const Names& parts : tries) {
      AP_ASSIGN_OR_RETURN(Cells cells, Gather(parts));
      if (!cells.sources.empty()) return cells;
    }
    if (mapped == mapping_.end() || is_key) return Cells();

    std::string absent = mapped->second;
    for (const std::string& part : tries[0]) {
      if (!FindColumn(header_, part).value_or(0)) absent = part;
    }
    const std::string nearest = NearestName(absent, header_);
    return absl::FailedPreconditionError(absl::StrCat(
        "--columns takes ", role, " from ", Quoted(absent),
        ", but there is no such column",
        nearest.empty() ? "" : "; did you mean " + Quoted(nearest) + "?",
        "\n  ", ListColumns(header_)));
  }

  // Guesses for all of a way's roles, or for none.
  bool GuessWay(const Names& way, Mapping& proposal) {
    Names unused = unused_;
    Mapping guesses;
    for (const std::string& role : way) {
      const std::string guess = GuessColumn(role, unused);
      if (guess.empty()) return false;
      for (const std::string& part : SplitList(guess, '+'))
        std::erase(unused, part);
      guesses[role] = guess;
    }
    unused_ = std::move(unused);
    proposal.merge(guesses);
    return true;
  }

  std::string Advise(const std::vector<Need>& unmet) {
    // The proposal is pasted into a shell, so it holds only plain names.
    std::erase_if(unused_, [](const std::string& name) {
      return Quoted(name).size() != name.size() + 2 ||
             name.find('=') != std::string::npos;
    });
    Mapping proposal = mapping_;
    std::string hints;
    for (const Need& need : unmet) {
      const auto guessed = [&](const Names& way) {
        return proposal.contains(way[0]) || GuessWay(way, proposal);
      };
      if (std::any_of(need.ways.begin(), need.ways.end(), guessed) ||
          !need.required) {
        continue;
      }
      const Names& way = need.ways[need.ways[0][0] == "read_seconds"];
      for (const std::string& role : way) proposal[role] = "COLUMN";
      if (way[0] == "arrival") {
        hints +=
            "\n  If all cases wait from the start, add --batch instead of "
            "arrival.";
      } else if (way[0] == "score") {
        hints +=
            "\n  If the AI's results are in a second file, add --join=FILE "
            "instead of score.";
      } else if (way[0] == "urgent") {
        hints += "\n  If the truth is not yes or no, add --urgent_values=A,B.";
      }
    }
    const std::string flag =
        absl::StrJoin(proposal, ",", absl::PairFormatter("="));
    return absl::StrCat("\n  Check this guess, then add it: --columns='",
                        absl::StrReplaceAll(flag, {{"'", "'\\''"}}), "'",
                        hints);
  }

  const Names& header_;
  const Mapping& mapping_;
  Names unused_;
  CellsByRole chosen_;
};

}  // namespace

absl::StatusOr<std::optional<size_t>> FindColumn(const Names& header,
                                                 const std::string& name) {
  const std::string key = NameKey(name);
  for (const bool exact : {true, false}) {
    std::optional<size_t> found;
    for (size_t place = 0; place < header.size(); ++place) {
      if (exact ? header[place] != name
                : key.empty() || NameKey(header[place]) != key) {
        continue;
      }
      if (found) {
        return absl::FailedPreconditionError(
            absl::StrCat("columns ", *found + 1, " and ", place + 1,
                         " are both named ", Quoted(name), "; rename one"));
      }
      found = place;
    }
    if (found) return found;
  }
  return std::nullopt;
}

std::string ListColumns(const Names& header) {
  constexpr size_t kShown = 100;
  std::string list = "The file's columns are: ";
  for (size_t i = 0; i < std::min(header.size(), kShown); ++i) {
    absl::StrAppend(&list, i > 0 ? ", " : "", Quoted(header[i]));
  }
  return header.size() > kShown ? list + ", ..." : list;
}

absl::StatusOr<Table> ReadLogTable(Input input, LogPart part,
                                   const Names& class_names,
                                   const ImportOptions& options) {
  const Names roles = AllRoles(class_names);
  AP_ASSIGN_OR_RETURN(const Mapping mapping,
                      ParseMapping(options.columns, roles));
  Names likely = UsualColumnNames();
  likely.insert(likely.end(), roles.begin(), roles.end());
  for (const auto& [ours, theirs] : mapping) {
    likely.push_back(theirs);
    for (const std::string& name : SplitList(theirs, '+'))
      likely.push_back(name);
  }
  Names notes;
  const auto choose = [&](const Names& header) {
    return ColumnChooser(header, mapping)
        .Choose(ListNeeds(part, class_names, options), notes);
  };
  AP_ASSIGN_OR_RETURN(
      Table table,
      ReadTable(std::move(input), {options.encoding, likely, choose}));
  table.notes.insert(table.notes.end(), notes.begin(), notes.end());
  return table;
}

}  // namespace alphapoint
