#include "tests/coverage/worlds.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "host/settings.h"
#include "replay/analysis/uncertainty.h"
#include "replay/sim/generate.h"
#include "replay/sim/prepare.h"
#include "replay/sim/simulate.h"

namespace alphapoint {
namespace {

constexpr std::array<const char*, 3> kPolicies = {"fifo", "priority", "beta"};
constexpr std::array<std::pair<size_t, size_t>, 3> kPairs = {
    {{1, 0}, {2, 0}, {2, 1}}};

Settings SettingsOf(const std::string& text, size_t cases, uint64_t seed) {
  return ParseSettings(absl::StrCat(text, " cases: ", cases, " seed: ", seed),
                       "world")
      .value();
}

std::vector<double> Replay(const Scenario& scenario, const Blocks& blocks,
                           const char* policy) {
  return BlockCosts(scenario, blocks,
                    Simulate(scenario, StrategyNamed(policy).value()).value());
}

double Sum(const std::vector<double>& costs) {
  return std::accumulate(costs.begin(), costs.end(), 0.0);
}

double Quantile(std::vector<double> values, double share) {
  if (values.empty()) return 0;
  std::ranges::sort(values);
  return values[static_cast<size_t>(share * values.size())];
}

Log LogOf(const test_department::Design& design,
          const std::vector<test_department::Study>& studies, bool starts) {
  constexpr int64_t kSecond = kMicrosPerMinute / 60;
  Log log = {.dated = true};
  for (const auto& each : design.sections) {
    log.section.names.push_back(each.name);
  }
  for (size_t k = 0; k < design.readers.size(); ++k) {
    log.reader.names.push_back(absl::StrCat("R", k));
  }
  for (const test_department::Study& study : studies) {
    log.arrival.push_back(study.arrival * kSecond);
    log.read_end.push_back(study.end * kSecond);
    log.truth.push_back(study.urgent ? 0 : 1);
    log.score.push_back(study.score);
    log.section.index.push_back(study.section);
    log.reader.index.push_back(study.reader);
    if (!starts) continue;
    log.read_start.push_back(study.start * kSecond);
    log.read.push_back((study.end - study.start) * kSecond);
  }
  return log;
}

}  // namespace

World Simulated(const std::string& settings) {
  return [=](size_t cases, uint64_t seed) {
    const Settings all = SettingsOf(settings, cases, seed);
    return Prepare(Generate(all).value(), all).value();
  };
}

World AllDrawn(const std::string& settings) {
  return [=](size_t cases, uint64_t seed) {
    const Settings all = SettingsOf(
        settings + " prevalence: 0.05 sensitivity: 0.8 specificity: 0.9", cases,
        seed);
    Log log = Generate(all).value();
    log.truth = {};
    log.predicted = {};
    return Prepare(std::move(log), all).value();
  };
}

World OnTurns(const std::string& settings) {
  return [=](size_t cases, uint64_t seed) {
    const Scenario simulated = Simulated(settings)(cases, seed);
    const Schedule fifo = Simulate(simulated, {}, {.per_case = true}).value();
    Log log = simulated.log();
    log.read_start = fifo.start;
    log.read_end = fifo.finish;
    log.reader.index = fifo.reader;
    for (size_t k = 0; k < simulated.staffing->readers(); ++k) {
      log.reader.names.push_back(absl::StrCat("R", k));
    }
    return Prepare(std::move(log), {}).value();
  };
}

World DepartmentOnTurns(const test_department::Design& design, bool starts) {
  constexpr auto kFifo = test_department::Policy::kFifo;
  const size_t weekly = Run(design, kFifo, 28, 0).size() / 4;
  return [=](size_t cases, uint64_t seed) {
    const int days = static_cast<int>((7 * cases + weekly - 1) / weekly);
    return Prepare(LogOf(design, Run(design, kFifo, days, seed), starts), {})
        .value();
  };
}

Costs LongRun(const World& world, size_t cases) {
  const Scenario scenario = world(cases, 0);
  const Blocks one = {.ends = {static_cast<uint32_t>(scenario.size())}};
  Costs costs;
  for (size_t k = 0; k < costs.size(); ++k) {
    costs[k] = Sum(Replay(scenario, one, kPolicies[k]));
  }
  return costs;
}

std::array<Coverage, 3> MeasureCoverage(const World& world, const Costs& truth,
                                        size_t cases, size_t logs) {
  std::array<Coverage, 3> pairs;
  std::array<std::vector<double>, 3> widths;
  std::array<std::vector<double>, 3> ratios;
  for (uint64_t seed = 1; seed <= logs; ++seed) {
    const Scenario scenario = world(cases, seed);
    const Blocks blocks = CutIntoBlocks(scenario);
    if (blocks.ends.empty()) continue;
    std::array<std::vector<double>, 3> costs;
    for (size_t k = 0; k < costs.size(); ++k) {
      costs[k] = Replay(scenario, blocks, kPolicies[k]);
    }
    for (size_t k = 0; k < pairs.size(); ++k) {
      const auto [one, other] = kPairs[k];
      ratios[k].push_back(Sum(costs[one]) / Sum(costs[other]));
      const auto interval = RatioInterval(blocks, costs[one], costs[other]);
      if (!interval.ok()) continue;
      const double ratio = truth[one] / truth[other];
      pairs[k].held += interval->low <= ratio && ratio <= interval->high;
      widths[k].push_back(interval->high - interval->low);
    }
  }
  for (size_t k = 0; k < pairs.size(); ++k) {
    pairs[k].given = static_cast<double>(widths[k].size()) / logs;
    pairs[k].held /= std::max<size_t>(widths[k].size(), 1);
    pairs[k].width = Quantile(widths[k], 0.5);
    pairs[k].spread = Quantile(ratios[k], 0.975) - Quantile(ratios[k], 0.025);
  }
  return pairs;
}

}  // namespace alphapoint
