#include "trace/import/column_guess.h"

#include <string_view>

#include "base/suggest.h"
#include "base/text.h"

namespace alphapoint {
namespace {

// For each role, the likeliest first.
constexpr std::string_view kUsualNames[][2] = {
    {"case_id",
     "accession number,accession no,accession,acc no,study instance uid,study "
     "uid,study id,exam id,order id,case,id"},
    {"arrival",
     "exam completed date,exam completed,exam complete,completed,end exam,exam "
     "end,arrived,received,study date,exam date,acquired,arrival date,arrival "
     "time"},
    {"read_start",
     "report created date,report created,dictation start,report start,opened,"
     "started,start"},
    {"read_end",
     "report finalized date,finalized,finalised,signed,dictation end,report "
     "end,finished,closed,end"},
    {"read_seconds", "duration s,seconds,secs"},
    {"read_minutes", "read time,reading time,duration,minutes"},
    {"score", "ai score,probability,confidence,likelihood,prob,score"},
    {"flagged", "ai flag,ai result,ai positive,prediction,alert,flag"},
    {"predicted_class", "ai class,prediction,predicted"},
    {"urgent",
     "critical finding,critical result,critical,ground truth,truth,is urgent,"
     "label,outcome,finding,urgent"},
    {"class", "true class,urgency,acuity,ground truth,truth,label,level"},
    {"stat", "is stat,stat order,order priority"},
    {"scored_at", "ai result time,ai time,result time,processed at"},
    {"procedure", "modality,exam code,exam type,procedure"},
    {"reader", "radiologist,signed by,read by,reading physician,dictated by"},
};

// "Study Date" goes with "Study Time".
std::string WithTime(const std::string& date,
                     const std::vector<std::string>& unused) {
  std::string key = NameKey(date);
  if (!key.ends_with("date")) return date;
  key.replace(key.size() - 4, 4, "time");
  for (const std::string& name : unused) {
    if (NameKey(name) == key) return std::string(date).append("+").append(name);
  }
  return date;
}

}  // namespace

std::vector<std::string> UsualColumnNames() {
  std::vector<std::string> names;
  for (const auto& [role, list] : kUsualNames) {
    for (std::string& name : SplitList(list, ','))
      names.push_back(std::move(name));
  }
  return names;
}

std::string GuessColumn(const std::string& role,
                        const std::vector<std::string>& unused) {
  for (const auto& [known, list] : kUsualNames) {
    if (known != (role == "join_id" ? "case_id" : role)) continue;
    for (const bool whole : {true, false}) {
      for (const std::string& usual : SplitList(list, ',')) {
        const std::string key = NameKey(usual);
        for (const std::string& name : unused) {
          const std::string theirs = NameKey(name);
          if (theirs.ends_with("by") && role != "reader") continue;
          // A short word turns up by chance: "id" in "Patient ID".
          if (whole ? theirs == key
                    : key.size() > 4 && theirs.find(key) != std::string::npos) {
            return WithTime(name, unused);
          }
        }
      }
    }
  }
  return NearestName(role, unused);
}

}  // namespace alphapoint
