#include "replay/sim/generate.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "base/status.h"
#include "replay/sim/generate_department.h"
#include "replay/sim/process.h"
#include "replay/sim/random.h"

namespace alphapoint {
namespace {

void DrawTruths(const Process& process, Random random, Log& log) {
  const auto& classes = process.config.classes;
  for (uint8_t& truth : log.truth) {
    double draw = random.Uniform();
    while (truth + 1U < classes.size() && draw >= classes[truth].prevalence) {
      draw -= classes[truth++].prevalence;
    }
  }
}

void DrawLabels(double sensitivity, double specificity, Random random,
                Log& log) {
  log.predicted.resize(log.size());
  for (size_t i = 0; i < log.size(); ++i) {
    log.predicted[i] =
        random.NoisyClass(log.truth[i], log.class_names.size(),
                          log.truth[i] == 0 ? sensitivity : specificity);
  }
}

void DrawScores(double auc, double prevalence, Random random, Log& log) {
  const Scorer scorer(auc);
  log.score.resize(log.size());
  for (size_t i = 0; i < log.size(); ++i) {
    log.score[i] = scorer.Draw(log.truth[i] == 0, prevalence, random);
  }
}

void DrawRows(const Log& source, Random random, Log& log) {
  const auto copy = [&](const auto& from, size_t row, auto& to) {
    const size_t width = from.size() / source.size();
    to.reserve(width * log.size());
    to.insert(to.end(), from.begin() + row * width,
              from.begin() + (row + 1) * width);
  };
  for (const DeviceColumns& device : source.devices) {
    log.devices.push_back({.name = device.name});
  }
  for (uint8_t& truth : log.truth) {
    const size_t row = random.Below(source.size());
    truth = source.truth[row];
    copy(source.score, row, log.score);
    copy(source.predicted, row, log.predicted);
    copy(source.class_scores, row, log.class_scores);
    for (size_t d = 0; d < log.devices.size(); ++d) {
      copy(source.devices[d].score, row, log.devices[d].score);
      copy(source.devices[d].predicted, row, log.devices[d].predicted);
    }
  }
}

// Returns the total, in microseconds.
double DrawReads(const Process& process, Random random, Log& log) {
  double total = 0;
  for (size_t i = 0; i < log.size(); ++i) {
    double micros = process.read_minutes[log.truth[i]] * kMicrosPerMinute;
    if (process.distribution == ReadDistribution::kExponential) {
      micros *= random.Exponential();
    } else if (process.distribution == ReadDistribution::kLognormal) {
      micros *= std::exp(process.sigma * (random.Normal() - process.sigma / 2));
    }
    log.read[i] = std::llround(std::clamp<double>(micros, 1, kMaxLogWork));
    total += log.read[i];
  }
  return total;
}

// The arrival rate at a time, relative to a weekday's mean. It peaks at 14:00.
double Pattern(const Process& process, double micros) {
  const double days = micros / kMicrosPerDay;
  const double hour_angle = 2 * std::numbers::pi * (days - 14.0 / 24);
  return (std::fmod(days, 7) < 5 ? 1 : process.weekend_share) *
         (1 + process.daily_swing * std::cos(hour_angle));
}

// Thins a Poisson process at the peak rate. False where time runs out.
bool DrawArrivals(const Process& process, double mean_read, Random random,
                  Log& log) {
  const bool steady = process.daily_swing == 0 && process.weekend_share == 1;
  const double peak =
      std::max(1.0, process.weekend_share) * (1 + process.daily_swing);
  const double mean = (5 + 2 * process.weekend_share) / 7;
  const double gap = mean_read * kMicrosPerMinute /
                     (*process.load * process.readers) * mean / peak;
  int64_t time = 0;
  for (int64_t& arrival : log.arrival) {
    do {
      const double step = gap * random.Exponential();
      if (time + step > kMaxLogTime / 2.0) return false;
      // Rounding at random keeps the rate true for gaps under a microsecond.
      time += static_cast<int64_t>(step + random.Uniform());
    } while (!steady && !random.Chance(Pattern(process, time) / peak));
    arrival = time;
  }
  return true;
}

void DrawDelays(double minutes, Random random, Log& log) {
  const auto draw = [&](std::vector<int64_t>& times) {
    times = log.arrival;
    for (int64_t& time : times) {
      time += std::llround(minutes * kMicrosPerMinute * random.Exponential());
    }
  };
  if (log.devices.empty()) draw(log.scored_at);
  for (DeviceColumns& device : log.devices) draw(device.scored_at);
}

double MeanReadMinutes(const Process& process, const Log* source) {
  double mean = 0;
  for (size_t c = 0; c < process.read_minutes.size(); ++c) {
    const double share =
        source == nullptr
            ? process.config.classes[c].prevalence
            : static_cast<double>(std::ranges::count(source->truth, c)) /
                  source->size();
    mean += share * process.read_minutes[c];
  }
  return mean;
}

}  // namespace

absl::StatusOr<Log> Generate(const Settings& settings, const Log* source) {
  AP_ASSIGN_OR_RETURN(const Process process,
                      MakeProcess(settings, kDefaultGeneratedCases));
  const auto stream = [&](Stream use) { return Random(settings.seed(), use); };
  const Config& config = process.config;
  Log log = {.class_names = process.class_names};
  log.arrival.resize(process.cases);
  log.read.resize(process.cases);
  log.truth.resize(process.cases);
  const bool several = source == nullptr && settings.devices_size() > 0;

  if (source != nullptr) {
    if (source->class_names.size() != log.class_names.size()) {
      return UsageError(
          "the log of --from has other classes; name them with --classes");
    }
    if (source->truth.empty() ||
        std::ranges::count(source->truth, kNoClass) > 0) {
      return absl::FailedPreconditionError(
          "the log of --from needs a truth for every case");
    }
    DrawRows(*source, stream(Stream::kTruths), log);
  } else {
    DrawTruths(process, stream(Stream::kTruths), log);
    if (!several && process.auc) {
      DrawScores(*process.auc, config.classes[0].prevalence,
                 stream(Stream::kPredictions), log);
    } else if (!several) {
      DrawLabels(config.sensitivity, config.specificity,
                 stream(Stream::kPredictions), log);
    }
  }
  if (DrawReads(process, stream(Stream::kReads), log) > kMaxLogWork ||
      (process.load && !DrawArrivals(process, MeanReadMinutes(process, source),
                                     stream(Stream::kArrivals), log))) {
    return UsageError(
        "such a log would last thousands of years; ask for fewer cases or "
        "shorter reads");
  }
  if (process.stat_share > 0) {
    Random random = stream(Stream::kStat);
    log.stat.resize(log.size());
    for (uint8_t& stat : log.stat) stat = random.Chance(process.stat_share);
  }
  AP_RETURN_IF_ERROR(DrawOrders(settings, log));
  if (several) {
    AP_RETURN_IF_ERROR(DrawDevices(settings, process, log));
  } else if (process.ai_delay > 0) {
    DrawDelays(process.ai_delay, stream(Stream::kDelays), log);
  }
  return log;
}

void RedrawPredictions(double epsilon, uint64_t seed, Log& log) {
  log.score = {};
  log.class_scores = {};
  log.devices = {};
  DrawLabels(1 - epsilon, 1 - epsilon, Random(seed, Stream::kRedrawnFlags),
             log);
}

}  // namespace alphapoint
