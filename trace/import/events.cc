#include "trace/import/events.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "base/status.h"
#include "base/text.h"
#include "trace/cells/value_columns.h"
#include "trace/import/pairs.h"

namespace alphapoint {
namespace {

std::string ListSome(const std::vector<std::string>& names) {
  constexpr size_t kShown = 12;
  std::vector<std::string> shown;
  for (size_t i = 0; i < std::min(names.size(), kShown); ++i) {
    shown.push_back(Quoted(names[i]));
  }
  if (names.size() > kShown) shown.emplace_back("...");
  return absl::StrJoin(shown, ", ");
}

}  // namespace

absl::StatusOr<Events> ParseEvents(const std::string& flag) {
  const std::string usage =
      "--events takes TIME=EVENT|EVENT,..., where TIME is arrival, read_start, "
      "read_end or scored_at";
  AP_ASSIGN_OR_RETURN(const std::vector<Pair> pairs, ParsePairs(flag, usage));
  Events events;
  for (const auto& [name, value] : pairs) {
    std::string role;
    for (const char* time :
         {"arrival", "read_start", "read_end", "scored_at"}) {
      if (NameKey(time) == NameKey(name)) role = time;
    }
    std::vector<std::string> choices = SplitChoices(value);
    std::erase(choices, "");
    if (role.empty() || choices.empty()) {
      return UsageError(usage + ", not " +
                        Quoted(absl::StrCat(name, "=", value)));
    }
    if (!events.emplace(role, choices).second) {
      return UsageError("--events gives " + role + " twice");
    }
  }
  if (events.contains("read_start") && !events.contains("read_end")) {
    return UsageError("--events gives read_start, which needs read_end too");
  }
  return events;
}

absl::StatusOr<std::map<std::string, std::vector<bool>>> FindEventRows(
    const Events& events, Table& table) {
  std::map<std::string, std::vector<bool>> rows;
  if (events.empty()) return rows;
  const Cells& cells = *table.Find("event");
  const NameColumn held = Distinct(table, cells);
  std::vector<bool> used(held.names.size());
  for (const auto& [role, choices] : events) {
    std::vector<bool> gives(held.names.size());
    std::vector<std::string> unseen;
    for (const std::string& choice : choices) {
      bool seen = false;
      for (size_t i = 0; i < held.names.size(); ++i) {
        if (IsChoice(held.names[i], choice)) seen = gives[i] = used[i] = true;
      }
      if (!seen) unseen.push_back(choice);
    }
    const std::string never =
        absl::StrCat("--events takes ", role, " from ", ListSome(unseen),
                     ", which column ", Quoted(cells.name), " never holds");
    if (unseen.size() == choices.size()) {
      return absl::FailedPreconditionError(never + "; it holds " +
                                           ListSome(held.names));
    }
    if (!unseen.empty()) table.warnings.push_back(never);
    std::vector<bool>& mask = rows[role];
    for (const uint32_t name : held.index) mask.push_back(gives[name]);
  }
  std::vector<std::string> others;
  for (size_t i = 0; i < used.size(); ++i) {
    if (!used[i]) others.push_back(held.names[i]);
  }
  if (!others.empty()) {
    table.notes.push_back("no time was taken from the events " +
                          ListSome(others));
  }
  return rows;
}

}  // namespace alphapoint
