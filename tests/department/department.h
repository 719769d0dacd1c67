// A made-up radiology department, against which the replay's predictions are
// checked. Its readers work shifts, take breaks, have other duties and differ
// in speed, and it can be run under any of several policies to see what truly
// happens.
//
// It shares no code with the replay or the scheduler, and uses only the
// standard library, so that a mistake there cannot be repeated here.

#ifndef ALPHAPOINT_TESTS_DEPARTMENT_DEPARTMENT_H_
#define ALPHAPOINT_TESTS_DEPARTMENT_DEPARTMENT_H_

#include <cstdint>
#include <string>
#include <vector>

namespace test_department {

// Times are whole seconds from a Monday's midnight.
inline constexpr int64_t kMinute = 60;
inline constexpr int64_t kHour = 60 * kMinute;
inline constexpr int64_t kDay = 24 * kHour;

struct Procedure {
  std::string name;
  double minutes;  // The mean read, at speed 1.
};

struct Section {
  std::string name;
  double prevalence;
  std::vector<Procedure> procedures;  // Equally common.
};

struct Radiologist {
  std::vector<int> sections;
  int start_hour;
  int hours;
  double speed = 1;
  int days = 7;  // From Monday.
};

struct Design {
  std::string name;
  std::vector<Section> sections;
  std::vector<Radiologist> readers;
  // Reading over the time that readers have left for it.
  double load = 0.8;
  // Arrivals in each hour follow the readers on duty, but for this share, which
  // is spread evenly over the week.
  double even_share = 0.2;
  // Calls, teaching and procedures come at random, and take this share of a
  // shift. They wait for the read in hand to end, as lunch does.
  double duty_share = 0.25;
  double duty_minutes = 8;
  double minutes_between_reads = 0.5;
  double auc = 0.92;

  // What follows are ways in which a department can differ from what recorded
  // turns assume. They are all off by default.

  // An urgent case takes this many times as long to read.
  double urgent_read_factor = 1;
  // So does a flagged one, under a policy that shows the flag.
  double flagged_read_factor = 1;
  // Work left takes this many times as long after a set-aside.
  double resume_factor = 1;
  // A reader who is shown a flagged case drops other duties for it.
  bool flags_cut_duties = false;
  // Reports are signed together, on the next multiple of this many minutes.
  int signing_minutes = 0;
};

// Departments that turns should predict, and then some that they may not.
std::vector<Design> OrdinaryDesigns();
std::vector<Design> AwkwardDesigns();

// Those of docs/policies.md, with a look at 40% of a read that is never wrong.
enum class Policy { kFifo, kPriority, kHybrid, kPreemptive, kBeta };

struct Study {
  int64_t arrival;
  int section;
  int procedure;
  bool urgent;
  double score;  // The true chance that it is urgent, given what the AI saw.
  double work;   // Seconds, at speed 1.
  // What happened to it.
  int reader = -1;
  int64_t start = 0;
  int64_t end = 0;
};

// The studies of so many days, in order of arrival, and all read. One seed
// gives the same studies and the same duties under every policy.
std::vector<Study> Run(const Design& design, Policy policy, int days,
                       uint64_t seed);

// In minutes, with a weight of 20 for an urgent study and 1 for another.
double WeightedTurnaround(const std::vector<Study>& studies);

}  // namespace test_department

#endif  // ALPHAPOINT_TESTS_DEPARTMENT_DEPARTMENT_H_
