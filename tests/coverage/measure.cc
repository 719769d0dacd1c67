// Prints the coverage table of docs/intervals.md.
//
// Usage: measure [LOGS [WORDS]]. There are LOGS logs of 4,000 cases in each
// world (300 by default), and a third as many of 20,000. With WORDS, only the
// worlds whose names hold them are run.

#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "tests/coverage/worlds.h"

namespace alphapoint {
namespace {

struct Row {
  std::string name;
  size_t readers;
  double load;
  World world;
  bool longer_logs_too = false;
};

std::vector<Row> Rows() {
  std::vector<Row> rows;
  const auto add = [&](const char* name, World (*kind)(const std::string&),
                       const std::string& settings, size_t readers, double load,
                       bool longer = false) {
    rows.push_back(
        {name, readers, load,
         kind(absl::StrCat(settings, " readers: ", readers, " load: ", load)),
         longer});
  };
  const std::string exponential = "read_distribution: 'exponential'";
  const std::string scores = exponential + " auc: 0.9";
  for (size_t readers : {1, 3, 10, 30}) {
    for (double load : {0.75, 0.9, 0.95}) {
      add("Exponential reads", Simulated, scores, readers, load, load != 0.9);
    }
  }
  const std::string heavy = "read_distribution: 'lognormal' read_sigma: 1";
  for (const auto& [readers, load] :
       {std::pair(1, 0.95), {20, 0.9}, {30, 0.75}}) {
    add("Fixed reads, flags", Simulated, "", readers, load);
    add("Heavy-tailed reads, flags", Simulated, heavy, readers, load);
    add("Turns of a plain queue", OnTurns, scores, readers, load);
  }
  for (const auto& [readers, load] : {std::pair(2, 0.9), {20, 0.8}}) {
    add("Daily swing of 50%", Simulated, scores + " daily_swing: 0.5", readers,
        load, true);
    add("Truths and flags drawn", AllDrawn, exponential, readers, load);
  }
  for (test_department::Design design : test_department::OrdinaryDesigns()) {
    for (const auto& [load, starts] : {std::pair(0.75, false), {0.95, true}}) {
      design.load = load;
      rows.push_back(
          {absl::StrCat("Turns: ", design.name, starts ? "" : ", ends only"),
           design.readers.size(), load, DepartmentOnTurns(design, starts)});
    }
  }
  return rows;
}

void Print(const Row& row, const Costs& truth, size_t cases, size_t logs) {
  const auto pairs = MeasureCoverage(row.world, truth, cases, logs);
  absl::PrintF(
      "| %s | %d | %.2f | %d | %.0f | %.1f | %.1f | %.1f | %.1f | %.1f | %.1f "
      "|\n",
      row.name, row.readers, row.load, cases, 100 * pairs[1].given,
      100 * pairs[0].held, 100 * pairs[1].held, 100 * pairs[2].held,
      100 * (1 - truth[2] / truth[0]), 100 * pairs[1].width,
      100 * pairs[1].spread);
  std::fflush(stdout);
}

}  // namespace
}  // namespace alphapoint

int main(int argc, char** argv) {
  size_t logs = 300;
  if (argc > 1 && !(absl::SimpleAtoi(argv[1], &logs) && logs >= 3)) {
    std::fputs("Usage: measure [LOGS [WORDS]]\n", stderr);
    return 2;
  }
  std::puts(
      "| World | Readers | Load | Cases | Given | P/F | B/F | B/P | Gain | "
      "Width | Spread |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
  for (const alphapoint::Row& row : alphapoint::Rows()) {
    if (argc > 2 && row.name.find(argv[2]) == std::string::npos) continue;
    const alphapoint::Costs truth =
        alphapoint::LongRun(row.world, row.load > 0.9 ? 2'000'000 : 1'000'000);
    alphapoint::Print(row, truth, 4000, logs);
    if (row.longer_logs_too) alphapoint::Print(row, truth, 20'000, logs / 3);
  }
  return 0;
}
