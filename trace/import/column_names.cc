#include "trace/import/column_names.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/suggest.h"
#include "base/text.h"

namespace alphapoint {
namespace {

using Names = std::vector<std::string>;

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

absl::Status NoSuchColumn(const std::string& flag_says, const std::string& name,
                          const Names& header) {
  const std::string nearest = NearestName(name, header);
  return absl::FailedPreconditionError(absl::StrCat(
      flag_says, " ", Quoted(name), ", but there is no such column",
      nearest.empty() ? "" : "; did you mean " + Quoted(nearest) + "?", "\n  ",
      ListColumns(header)));
}

absl::StatusOr<Cells> ColumnLocator::Locate(const std::string& role,
                                            bool lenient) const {
  const bool is_key = role == "join_id" && !mapping_.contains(role);
  const std::string own = is_key ? "case_id" : role;
  const auto mapped = mapping_.find(own);
  if (mapped != mapping_.end()) {
    if (mapped->second.empty()) return Cells();
    std::string absent;
    AP_ASSIGN_OR_RETURN(Cells cells, Named(mapped->second, lenient, absent));
    if (!cells.sources.empty()) return cells;
    if (!lenient && !is_key) {
      return NoSuchColumn("--columns takes " + role + " from", absent, header_);
    }
  }
  std::vector<Names> tries;
  if (role == "arrival" || role.ends_with("scored_at") ||
      role == "read_start" || role == "read_end") {
    tries = {{role + "_date", role + "_time"},
             {role + "_date", role},
             {role, role + "_time"}};
  }
  if (role == "time") tries = {{"date", "time"}};
  if (is_key) tries = {{"join_id"}};
  tries.push_back({own});
  for (const Names& parts : tries) {
    AP_ASSIGN_OR_RETURN(Cells cells, Joined(parts));
    if (!cells.sources.empty()) return cells;
  }
  return Cells();
}

absl::StatusOr<Cells> ColumnLocator::Named(const std::string& text,
                                           bool lenient,
                                           std::string& absent) const {
  Cells cells;
  for (const std::string& choice : SplitList(text, '|')) {
    AP_ASSIGN_OR_RETURN(Cells found, Joined(SplitList(choice, '+')));
    if (found.sources.empty()) {
      AP_ASSIGN_OR_RETURN(found, Joined({choice}));
    }
    if (found.sources.empty()) {
      absent = FirstAbsent(choice);
    } else if (cells.sources.empty()) {
      cells = std::move(found);
    } else {
      cells.name += "|" + found.name;
      cells.fallbacks.push_back(found.sources);
    }
  }
  if (absent.empty()) return cells;
  // A name may hold a bar itself.
  AP_ASSIGN_OR_RETURN(Cells whole, Joined({text}));
  if (!whole.sources.empty() || !lenient) return whole;
  if (!cells.sources.empty()) {
    notes_.push_back("there is no column " + Quoted(absent) + ", so " +
                     Quoted(cells.name) + " was used");
  }
  return cells;
}

// No sources if any of `parts` is absent.
absl::StatusOr<Cells> ColumnLocator::Joined(const Names& parts) const {
  if (parts.size() > 8) return UsageError("--columns joins at most 8 columns");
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

std::string ColumnLocator::FirstAbsent(const std::string& joined) const {
  for (const std::string& part : SplitList(joined, '+')) {
    if (!FindColumn(header_, part).value_or(0)) return part;
  }
  return joined;
}

}  // namespace alphapoint
