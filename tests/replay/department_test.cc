// Sections, speeds, levels and devices, against waits that are known exactly.
// The logs are made here. With ALPHAPOINT_LONG set they are ten times as long.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "gtest/gtest.h"
#include "replay/sim/random.h"
#include "tests/replay/logs.h"

namespace alphapoint {
namespace {

size_t Cases(size_t quick) {
  return std::getenv("ALPHAPOINT_LONG") != nullptr ? 10 * quick : quick;
}

using Table = std::vector<std::map<std::string, std::string>>;

// Empty where there is no public data.
Table ReadPublic(const std::string& name) {
  const char* folder = std::getenv("ALPHAPOINT_PUBLIC_DATA");
  std::ifstream file(absl::StrCat(folder ? folder : "/nonexistent", "/", name));
  std::vector<std::string> header;
  Table table;
  for (std::string line; std::getline(file >> std::ws, line);) {
    const std::vector<std::string> cells =
        absl::StrSplit(line, absl::ByAnyChar(",\r"));
    if (header.empty()) {
      header = cells;
      continue;
    }
    table.emplace_back();
    for (size_t k = 0; k < cells.size(); ++k)
      table.back()[header[k]] = cells[k];
  }
  return table;
}

// Poisson arrivals of several kinds, with exponential reads.
struct Kind {
  double rate;  // A minute.
  double read_minutes = 10;
};

// `kind_of` gets the kind of each case.
Log PoissonLog(const std::vector<Kind>& kinds, size_t cases,
               std::vector<uint32_t>& kind_of) {
  Random random(7, Stream::kArrivals);
  double total = 0;
  for (const Kind& kind : kinds) total += kind.rate;
  Log log;
  double minutes = 0;
  for (size_t i = 0; i < cases; ++i) {
    uint32_t k = 0;
    for (double rest = random.Uniform() * total;
         k + 1 < kinds.size() && rest >= kinds[k].rate;) {
      rest -= kinds[k++].rate;
    }
    minutes += random.Exponential() / total;
    kind_of.push_back(k);
    log.arrival.push_back(minutes * kMicrosPerMinute);
    log.read.push_back(random.Exponential() * kinds[k].read_minutes *
                       kMicrosPerMinute);
  }
  log.truth.assign(cases, 1);
  log.predicted.assign(cases, 1);
  return log;
}

// Sampling error comes from the means of 40 stretches of the log.
void ExpectWaits(const Department& department, const std::string& policy,
                 const std::vector<uint32_t>& kind_of,
                 const std::vector<double>& exact, const std::string& label) {
  constexpr size_t kStretches = 40;
  const Scenario& scenario = department.scenario;
  const Schedule schedule = Simulate(scenario, Named(policy)).value();
  const int64_t* arrival = scenario.log().arrival.data();
  const int64_t* read = ReadsOf(scenario, schedule).data();
  std::vector<double> sums(exact.size() * kStretches);
  std::vector<double> counts(sums.size());
  for (size_t i = 0, cases = kind_of.size(); i < cases; ++i) {
    const size_t cell = kind_of[i] * kStretches + i * kStretches / cases;
    sums[cell] += schedule.finish[i] - arrival[i] - read[i];
    ++counts[cell];
  }
  for (size_t k = 0; k < exact.size(); ++k) {
    double mean = 0;
    double square = 0;
    for (size_t cell = k * kStretches; cell < (k + 1) * kStretches; ++cell) {
      const double wait = ToMinutes(sums[cell] / counts[cell]);
      mean += wait / kStretches;
      square += wait * wait / kStretches;
    }
    const double error = std::sqrt((square - mean * mean) / (kStretches - 1));
    std::printf("%s, kind %zu: %.3f ± %.3f, exactly %.3f\n", label.c_str(), k,
                mean, error, exact[k]);
    EXPECT_NEAR(mean, exact[k], 4 * error) << label << ", kind " << k;
    EXPECT_LT(error, 0.1 * exact[k]) << label << ", kind " << k;
  }
}

TEST(Sections, WaitsAreThoseOfTheMarkovChain) {
  struct Example {
    std::vector<Kind> sections;
    const char* roster;
    std::vector<double> waits;
  };
  for (const Example& example : std::vector<Example>{
           {{{0.1}}, "x,a,1.5\ny,a,0.5", {3.33333}},
           {{{0.1}}, "x,a,0.5\ny,a,1.5", {3.84615}},
           {{{0.06}, {0.08}}, "x,a/b,1\ny,b,1", {26.06653, 8.83455}},
           {{{0.04}, {0.08}, {0.04}},
            "x,a/b,1\ny,b/c,1",
            {25.04517, 17.14286, 24.47864}}}) {
    std::vector<uint32_t> kind_of;
    Log log = PoissonLog(example.sections, Cases(500'000), kind_of);
    log.section = {{"a", "b", "c"}, kind_of};
    ExpectWaits(
        Department(std::move(log), {},
                   absl::StrCat("reader,sections,speed\n", example.roster)),
        "fifo", kind_of, example.waits, "sections");
  }
}

TEST(Levels, FifoWaitsAreCobhams) {
  std::vector<uint32_t> kind_of;
  Log log = PoissonLog({{0.016}, {0.024}, {0.04}}, Cases(500'000), kind_of);
  log.level = {{"E", "inpatient", ""}, kind_of};
  ExpectWaits(
      Department(std::move(log),
                 Parse("levels [{name: 'ed|e' weight: 8}, {name: "
                       "'Inpatient' weight: 3}, {name: 'op' weight: 1}]")),
      "fifo", kind_of, {9.5238, 15.8730, 66.6667}, "levels");
}

// Three readers at a load of 0.995. The scores are the public chest X-rays'
// where those are at hand.
Log BacklogLog() {
  Log log = Generate(Parse("cases: 1000000 load: 0.995 readers: 3 auc: 0.88 "
                           "prevalence: 0.05 read_distribution: 'lognormal'"))
                .value();
  std::vector<std::pair<double, uint8_t>> real;
  for (auto& row : ReadPublic("chest_xray_scores.csv")) {
    real.emplace_back(std::stod(row.at("score")), row.at("urgent") != "1");
  }
  Random random(1, Stream::kTruths);
  log.level.names = {"ed", "ip", "op"};
  for (size_t i = 0; i < log.size(); ++i) {
    log.level.index.push_back(std::min(random.Below(4), 2U));
    if (real.empty()) continue;
    std::tie(log.score[i], log.truth[i]) = real[random.Below(real.size())];
  }
  return log;
}

TEST(Levels, LateCasesGainGroundWithoutTurningTriageOff) {
  const Log log = BacklogLog();
  struct Figures {
    double flagged = 0;
    double top = 0;
    double lowest_worst = 0;
    uint64_t passed_over = 0;
  };
  const auto replay = [&](const char* rule, bool targets, const char* more) {
    Settings settings = Parse(absl::StrCat(
        "readers: 3 levels [{name: 'ed' weight: 8 target_minutes: 60}, "
        "{name: 'ip' weight: 3 target_minutes: 240}, "
        "{name: 'op' weight: 1 target_minutes: 720}] ",
        more));
    for (auto& level : *settings.mutable_levels()) {
      if (!targets) level.clear_target_minutes();
    }
    const Scenario scenario = Department(log, settings).scenario;
    const Schedule schedule = Simulate(scenario, Named("priority")).value();
    Figures out = {.passed_over = schedule.flagged_passed_over};
    double flagged = 0;
    double top = 0;
    for (size_t i = 0; i < log.size(); ++i) {
      const double minutes = ToMinutes(schedule.finish[i] - log.arrival[i]);
      if (log.score[i] >= 0.5)
        out.flagged += (minutes - out.flagged) / ++flagged;
      if (log.level.index[i] == 0) out.top += (minutes - out.top) / ++top;
      if (log.level.index[i] == 2) {
        out.lowest_worst = std::max(out.lowest_worst, minutes);
      }
    }
    std::printf("| %s | %.1f | %.1f | %.0f |\n", rule, out.flagged, out.top,
                out.lowest_worst);
    return out;
  };
  const Figures none = replay("none", false, "");
  const Figures targets = replay("targets", true, "");
  const Figures limit = replay("max_wait", false, "max_wait: 720");
  EXPECT_LT(targets.flagged, 1.1 * none.flagged);
  EXPECT_LT(targets.top, 1.1 * none.top);
  EXPECT_LT(targets.lowest_worst, none.lowest_worst / 4);
  EXPECT_EQ(targets.passed_over, 0U);
  EXPECT_GT(limit.flagged, 3 * none.flagged);
  EXPECT_GT(limit.passed_over, 1000U);
}

// A true condition of one group of studies. It has a device if it has rates.
struct Condition {
  std::string group;
  int rank;
  Kind kind;
  double sensitivity = 0;
  double false_positives = 0;
};

// The conditions that have a device, in the order of their ranks.
std::vector<size_t> DevicesOf(const std::vector<Condition>& conditions) {
  std::vector<size_t> devices;
  for (size_t c = 0; c < conditions.size(); ++c) {
    if (conditions[c].sensitivity > 0) devices.push_back(c);
  }
  std::ranges::sort(devices, {}, [&](size_t c) { return conditions[c].rank; });
  return devices;
}

double FlagChance(const std::vector<Condition>& conditions, size_t device,
                  size_t condition) {
  const Condition& aim = conditions[device];
  if (aim.group != conditions[condition].group) return 0;
  return device == condition ? aim.sensitivity : aim.false_positives;
}

Log DeviceLog(const std::vector<Condition>& conditions, size_t cases,
              std::vector<uint32_t>& kind_of) {
  std::vector<Kind> kinds(conditions.size());
  std::ranges::transform(conditions, kinds.begin(), &Condition::kind);
  Log log = PoissonLog(kinds, cases, kind_of);
  log.predicted = {};
  Random random(8, Stream::kPredictions);
  for (size_t device : DevicesOf(conditions)) {
    std::vector<double> chances(conditions.size());
    for (size_t c = 0; c < conditions.size(); ++c) {
      chances[c] = FlagChance(conditions, device, c);
    }
    DeviceColumns columns = {.name = absl::StrCat("d", device)};
    for (uint32_t c : kind_of) {
      columns.predicted.push_back(chances[c] == 0 ? kNoClass
                                                  : !random.Chance(chances[c]));
    }
    log.devices.push_back(std::move(columns));
  }
  for (size_t i = 0; i < cases; ++i) {
    log.truth[i] = conditions[kind_of[i]].rank == 0;
  }
  return log;
}

// The textbook waits of one reader's priority queue, averaged over the ranks
// that each condition may be given.
std::vector<double> ExactWaits(const std::vector<Condition>& conditions,
                               bool ranked, bool interrupts) {
  const std::vector<size_t> devices = DevicesOf(conditions);
  std::vector<std::vector<double>> shares(
      devices.size() + 1, std::vector<double>(conditions.size()));
  double all_residual = 0;
  for (size_t c = 0; c < conditions.size(); ++c) {
    double unflagged = 1;
    for (size_t d = 0; d < devices.size(); ++d) {
      const double chance = FlagChance(conditions, devices[d], c);
      shares[ranked ? d : 0][c] += unflagged * chance;
      unflagged *= 1 - chance;
    }
    shares.back()[c] = unflagged;
    const auto [rate, read] = conditions[c].kind;
    all_residual += rate * read * read;
  }
  std::vector<double> waits(conditions.size());
  double load = 0;
  double residual = 0;
  for (const std::vector<double>& share : shares) {
    const double above = load;
    for (size_t c = 0; c < conditions.size(); ++c) {
      const auto [rate, read] = conditions[c].kind;
      load += share[c] * rate * read;
      residual += share[c] * rate * read * read;
    }
    for (size_t c = 0; c < conditions.size(); ++c) {
      const double queueing =
          (interrupts ? residual : all_residual) / (1 - above) / (1 - load);
      const double displaced =
          conditions[c].kind.read_minutes * above / (1 - above);
      waits[c] += share[c] * (queueing + (interrupts ? displaced : 0));
    }
  }
  return waits;
}

TEST(Devices, WaitsAreThoseOfAPriorityQueue) {
  const std::vector<Condition> conditions = {{"ct", 2, {0.02, 8}, 0.9, 0.15},
                                             {"ct", 1, {0.01, 12}, 0.8, 0.05},
                                             {"ct", 0, {0.05, 4}},
                                             {"xr", 3, {0.02, 5}, 0.7, 0.2},
                                             {"xr", 0, {0.08, 2}}};
  std::vector<uint32_t> kind_of;
  const Log log = DeviceLog(conditions, Cases(300'000), kind_of);
  for (const std::string protocol : {"pooled", "ranked"}) {
    Settings settings;
    settings.set_protocol(protocol);
    const Department department(log, settings);
    for (const std::string policy : {"priority", "interrupt"}) {
      ExpectWaits(
          department, policy, kind_of,
          ExactWaits(conditions, protocol == "ranked", policy == "interrupt"),
          absl::StrCat(protocol, " ", policy));
    }
  }
}

TEST(Devices, WaitsAreThoseOfThePublicTable) {
  // By configuration, and then by discipline and protocol.
  std::map<std::string, std::map<std::string, Table>> groups;
  for (auto& row : ReadPublic("several_devices.csv")) {
    groups[row["config"]][row["discipline"] + " " + row["protocol"]].push_back(
        row);
  }
  if (groups.empty()) GTEST_SKIP() << "ALPHAPOINT_PUBLIC_DATA names no folder";
  const auto number = [](const std::string& text) {
    return text.empty() ? 0 : std::stod(text);
  };
  for (auto& [config, runs] : groups) {
    std::vector<Condition> conditions;
    for (auto& row : runs.begin()->second) {
      conditions.push_back(
          {row["group"],
           static_cast<int>(number(row["rank"])),
           {number(row["arrivals_per_minute"]) * number(row["group_share"]) *
                number(row["prevalence_in_group"]),
            number(row["mean_read_minutes"])},
           number(row["device_sensitivity"]),
           number(row["device_false_positive_rate"])});
    }
    std::vector<uint32_t> kind_of;
    const Log log = DeviceLog(conditions, Cases(300'000), kind_of);
    for (auto& [name, rows] : runs) {
      const bool fifo = rows[0]["protocol"] == "fifo";
      Settings settings;
      settings.set_readers(std::stoi(rows[0]["readers"]));
      if (!fifo) settings.set_protocol(rows[0]["protocol"]);
      std::vector<double> exact;
      for (auto& row : rows) exact.push_back(std::stod(row["exact_wait"]));
      ExpectWaits(Department(log, settings),
                  fifo                                    ? "fifo"
                  : rows[0]["discipline"] == "preemptive" ? "interrupt"
                                                          : "priority",
                  kind_of, exact, absl::StrCat(config, " ", name));
    }
  }
}

}  // namespace
}  // namespace alphapoint
