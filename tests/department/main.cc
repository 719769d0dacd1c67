// Runs a test department.
//
//   run NAME DAYS SEED         prints each policy's weighted turnaround
//   run NAME DAYS SEED POLICY  prints the log that it leaves under that policy

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <string>
#include <utility>
#include <vector>

#include "tests/department/department.h"

namespace test_department {
namespace {

constexpr std::pair<const char*, Policy> kPolicies[] = {
    {"fifo", Policy::kFifo},
    {"priority", Policy::kPriority},
    {"hybrid", Policy::kHybrid},
    {"preemptive", Policy::kPreemptive},
    {"beta", Policy::kBeta}};

std::string Stamp(int64_t seconds) {
  constexpr time_t kMonday = 1'736'121'600;  // 6 January 2025.
  const time_t time = kMonday + seconds;
  tm parts;
  char text[32];
  return {text, strftime(text, sizeof(text), "%F %T", gmtime_r(&time, &parts))};
}

void PrintLog(const Design& design, const std::vector<Study>& studies) {
  std::puts(
      "case_id,section,procedure,arrival,read_start,read_end,reader,score,"
      "urgent");
  int id = 100'000;
  for (const Study& study : studies) {
    const Section& section = design.sections[study.section];
    std::printf("A%d,%s,%s,%s,%s,%s,R%d,%.4f,%d\n", ++id, section.name.c_str(),
                section.procedures[study.procedure].name.c_str(),
                Stamp(study.arrival).c_str(), Stamp(study.start).c_str(),
                Stamp(study.end).c_str(), study.reader + 1, study.score,
                study.urgent);
  }
}

// Returns whether the words make sense.
bool Print(const Design& design, const std::vector<std::string>& words) {
  const int days = std::atoi(words[1].c_str());
  const uint64_t seed = std::strtoull(words[2].c_str(), nullptr, 10);
  if (days < 1) return false;
  for (const auto& [name, policy] : kPolicies) {
    if (words.size() == 3) {
      std::printf("%s %.3f\n", name,
                  WeightedTurnaround(Run(design, policy, days, seed)));
    } else if (words[3] == name) {
      PrintLog(design, Run(design, policy, days, seed));
      return true;
    }
  }
  return words.size() == 3;
}

int Main(const std::vector<std::string>& words) {
  std::string names;
  for (const auto& designs : {OrdinaryDesigns(), AwkwardDesigns()}) {
    for (const Design& design : designs) {
      names += " " + design.name;
      if ((words.size() == 3 || words.size() == 4) && words[0] == design.name &&
          Print(design, words)) {
        return 0;
      }
    }
  }
  std::fprintf(stderr, "usage: run NAME DAYS SEED [POLICY]\nNames:%s\n",
               names.c_str());
  return 2;
}

}  // namespace
}  // namespace test_department

int main(int argc, char** argv) {
  return test_department::Main({argv + 1, argv + argc});
}
