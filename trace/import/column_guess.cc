#include "trace/import/column_guess.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "base/suggest.h"
#include "base/text.h"
#include "trace/cells/class_columns.h"
#include "trace/cells/numbers.h"
#include "trace/cells/stamp.h"

namespace alphapoint {
namespace {

struct UsualNames {
  std::string_view role;
  std::string_view names;  // The likeliest first.
  // A name that holds one of these means something else.
  std::string_view unless;
};

constexpr std::string_view kNotARead =
    "wait,turnaround,tat,delay,queue,completed,arriv,order,exam,scan,stay,"
    "latency,expected,target,since,age,to";

constexpr UsualNames kUsualNames[] = {
    {"case_id",
     "accession number,accession no,accession,acc no,study instance uid,study "
     "uid,study id,exam id,order id,case,id"},
    {"arrival",
     "exam completed date,exam completed,exam complete,completed,end exam,exam "
     "end,arrived,received,study date,exam date,acquired,arrival date,arrival "
     "time,arrival,study time",
     "report,dictat"},
    {"read_start",
     "report created date,report created,dictation start,report start,read "
     "start,opened,started,start",
     "exam,scan,shift"},
    {"read_end",
     "report finalized "
     "date,finalized,finalised,signed,final,verified,dictation "
     "end,report end,read end,reported,finished,closed,preliminary,end",
     "exam,scan,shift,addend"},
    {"read_seconds", "duration s,seconds,secs", kNotARead},
    {"read_minutes", "read time,reading time,duration,minutes", kNotARead},
    {"score", "ai score,probability,confidence,likelihood,prob,score",
     "pain,coma,calcium,quality"},
    {"flagged", "ai flag,ai result,ai positive,prediction,flagged,alert,flag",
     "stat,critical"},
    {"predicted_class", "ai class,prediction,predicted"},
    {"urgent",
     "critical finding,critical result,critical,ground truth,truth,is urgent,"
     "label,outcome,finding,urgent"},
    {"class", "true class,urgency,acuity,ground truth,truth,label"},
    {"stat", "is stat,stat order,order priority"},
    {"scored_at", "ai result time,ai time,result time,processed at,scored at"},
    {"procedure", "modality,exam code,exam type,procedure", "date,time"},
    {"reader",
     "radiologist,signed by,read by,reading physician,dictated by,reported by,"
     "reader,user",
     "referring,ordering,tech"},
    {"early_reader", "resident,trainee,fellow,registrar,prelim"},
    {"section", "subspecialty,reading section,division"},
    {"level", "order level,patient class,patient type,patient status"},
    {"event", "status,state,event,action,activity", "patient"},
    {"time", "timestamp,event time,status time,changed at,date time,date"},
    {"device", "device,algorithm,model,vendor"},
};

bool HoldsAny(const std::string& name, std::string_view words) {
  const std::string key = NameKey(name);
  const std::string spaced = " " + Lower(name) + " ";
  for (const std::string& word : SplitList(words, ',')) {
    if (word.size() > 3) {
      if (key.find(word) != std::string::npos) return true;
      continue;
    }
    // A short word turns up by chance inside longer ones.
    for (size_t at = 0;
         (at = spaced.find(word, at + 1)) != std::string::npos;) {
      if (!IsLetter(spaced[at - 1]) && !IsLetter(spaced[at + word.size()])) {
        return true;
      }
    }
  }
  return false;
}

bool AreSexes(const ColumnLook& look) {
  return std::ranges::all_of(look.values, [](const std::string& value) {
    const std::string word = Lower(value);
    return word == "m" || word == "f" || word == "male" || word == "female";
  });
}

// As "Doe, Jane", "DOE^JANE" or "Jane Doe".
bool ArePeople(const ColumnLook& look) {
  const size_t names =
      std::ranges::count_if(look.values, [](const std::string& value) {
        return !value.empty() && IsLetter(value[0]) && IsLetter(value.back()) &&
               value.find_first_of(std::ranges::any_of(value, IsDigit)
                                       ? ",^"
                                       : ",^ ") != std::string::npos;
      });
  return 2 * names > look.values.size();
}

bool Suits(const std::string& role, const ColumnLook& look) {
  if (look.filled == 0) return role == "urgent" || role == "flagged";
  // A long number may be an id as well as a date.
  const bool label = (!look.clocks || look.numbers) && look.whole;
  const bool few = look.values.size() <= std::max<size_t>(20, look.filled / 4);
  if (role == "case_id") {
    return label && 50 * look.values.size() >= look.filled && !ArePeople(look);
  }
  if (role == "arrival" || role == "time") return look.dates;
  if (role == "read_start" || role == "read_end" || role == "scored_at") {
    return look.clocks;
  }
  if (role == "read_minutes" || role == "read_seconds") {
    return look.durations && look.least >= 0;
  }
  if (role == "score")
    return look.numbers && look.least >= 0 && look.most <= 100;
  if (role == "urgent" || role == "flagged" || role == "stat") {
    return look.yes_no || (label && (!look.numbers || few));
  }
  if (role.ends_with("reader")) return label && !look.yes_no && !AreSexes(look);
  return label && (few || role == "procedure");
}

}  // namespace

std::vector<std::string> UsualColumnNames(bool of_results) {
  std::vector<std::string> names;
  for (const UsualNames& usual : kUsualNames) {
    if (of_results && usual.role != "case_id" && usual.role != "score" &&
        usual.role != "flagged" && usual.role != "scored_at" &&
        usual.role != "device") {
      continue;
    }
    for (std::string& name : SplitList(usual.names, ',')) {
      names.push_back(std::move(name));
    }
  }
  // These are as likely to be values in a row.
  for (const char* value : {"final", "preliminary", "verified", "reported"}) {
    std::erase(names, value);
  }
  return names;
}

ColumnLook::ColumnLook(const std::vector<Record>& cases, size_t place) {
  size_t dated = 0, clocked = 0, numbered = 0, lasting = 0, answered = 0;
  absl::flat_hash_set<std::string_view> seen;
  for (const Record& row : cases) {
    const std::string_view cell = Trim(row[place]);
    if (IsMissing(cell)) continue;
    ++filled;
    if (seen.insert(cell).second) values.emplace_back(cell);
    if (const std::optional<Stamp> stamp = ParseStamp(cell)) {
      ++clocked;
      dated += stamp->form != Stamp::Form::kTimeOnly;
    }
    if (const std::optional<double> number = ParseFraction(cell)) {
      least = numbered == 0 ? *number : std::min(least, *number);
      most = numbered == 0 ? *number : std::max(most, *number);
      whole &= *number == std::floor(*number);
      ++numbered;
    }
    lasting += ParseDuration(cell, 1, '.') || ParseDuration(cell, 1, ',');
    answered += UsualYesNo(std::string(cell), "stat").has_value();
  }
  const auto most_are = [&](size_t count) { return 3 * count > 2 * filled; };
  dates = most_are(dated);
  clocks = most_are(clocked);
  numbers = most_are(numbered);
  durations = most_are(lasting);
  yes_no = answered == filled;
}

bool IsAboutPatient(const std::string& name) {
  return HoldsAny(name, "patient,pat,pt,mrn,birth,dob,gender,sex,subject") &&
         !HoldsAny(name, "class,type,status");
}

std::vector<size_t> GuessColumns(const std::string& role,
                                 const std::vector<std::string>& header,
                                 const std::vector<Record>& cases,
                                 const std::vector<bool>& free) {
  const std::string known = role == "join_id" ? "case_id" : role;
  const auto usual = std::ranges::find(kUsualNames, known, &UsualNames::role);
  const bool listed = usual != std::end(kUsualNames);
  const auto suiting = [&](auto matches) {
    std::vector<size_t> places;
    for (size_t place = 0; place < header.size(); ++place) {
      const std::string& name = header[place];
      if (free[place] && matches(NameKey(name)) && !IsAboutPatient(name) &&
          !(listed && HoldsAny(name, usual->unless)) &&
          (!NameKey(name).ends_with("by") || role.ends_with("reader")) &&
          Suits(known, ColumnLook(cases, place))) {
        places.push_back(place);
      }
    }
    return places;
  };
  // Nothing in the cells tells one duration, score or truth from another, so
  // there every name that fits is a rival.
  const bool rivals = role == "read_minutes" || role == "score" ||
                      role == "urgent" || role == "flagged";
  std::vector<size_t> found;
  for (const bool whole : {true, false}) {
    for (const std::string& name : SplitList(listed ? usual->names : "", ',')) {
      const std::string key = NameKey(name);
      for (const size_t place : suiting([&](const std::string& theirs) {
             // A short word turns up by chance: "id" in "Reader ID".
             return whole ? theirs == key
                          : key.size() > 4 &&
                                theirs.find(key) != std::string::npos;
           })) {
        if (std::ranges::count(found, place) == 0) found.push_back(place);
      }
      if (!found.empty() && !rivals) return found;
    }
    if (!found.empty()) return found;
  }
  // A slip of the finger in our own name, but no other word that is near it.
  const std::string own = NameKey(known);
  return suiting([&](const std::string& theirs) {
    return own.size() > 4 && theirs.size() <= own.size() + 1 &&
           theirs.starts_with(own.substr(0, 2)) &&
           !NearestName(own, {theirs}).empty();
  });
}

}  // namespace alphapoint
