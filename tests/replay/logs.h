// Small logs for the replay's tests.

#ifndef ALPHAPOINT_TESTS_REPLAY_LOGS_H_
#define ALPHAPOINT_TESTS_REPLAY_LOGS_H_

#include <string>
#include <utility>
#include <vector>

#include "host/settings.h"
#include "replay/analysis/comparison.h"
#include "replay/sim/generate.h"
#include "replay/sim/prepare.h"

namespace alphapoint {

// Each throws where it is refused, which fails the test.

inline Settings Parse(const std::string& text) {
  return ParseSettings(text, "test").value();
}

inline Strategy Named(const std::string& name) {
  return StrategyNamed(name).value();
}

// A scenario, with short ways to replay it.
struct Department {
  Department(Log log, const Settings& settings)
      : scenario(Prepare(std::move(log), settings).value()) {}
  // `roster` is the text of a roster file.
  Department(Log log, Settings settings, const std::string& roster) {
    const RosterFile file =
        RosterFile::Read({"roster", Input::FromBytes(roster)}, {}).value();
    settings.set_roster("roster");
    scenario = Prepare(std::move(log), settings, &file).value();
  }
  explicit Department(const Settings& settings)
      : Department(Generate(settings).value(), settings) {}

  double Cost(const std::string& policy) const {
    return Evaluate(scenario, Named(policy)).value().weighted_turnaround;
  }
  Schedule Run(const std::string& policy) const {
    return Simulate(scenario, Named(policy),
                    {.per_case = true,
                     .segments_from = -1,
                     .segments_to = kMaxLogTime})
        .value();
  }

  Scenario scenario;
};

struct Row {
  int arrival_minutes;
  int read_minutes;
  int truth;
  double score;
};

inline Log LogOf(const std::vector<Row>& rows) {
  Log log;
  for (const Row& row : rows) {
    log.arrival.push_back(row.arrival_minutes * kMicrosPerMinute);
    log.read.push_back(row.read_minutes * kMicrosPerMinute);
    log.truth.push_back(row.truth);
    log.score.push_back(row.score);
  }
  return log;
}

}  // namespace alphapoint

#endif  // ALPHAPOINT_TESTS_REPLAY_LOGS_H_
