#include "replay/theory/queueing.h"

#include <optional>

namespace alphapoint {
namespace {

// Erlang's C formula, by the recurrence for B, which cannot overflow.
double ChanceOfWaiting(uint32_t readers, double load) {
  const double offered = readers * load;
  double blocked = 1;
  for (uint32_t k = 1; k <= readers; ++k) {
    blocked = offered * blocked / (k + offered * blocked);
  }
  return blocked / (1 - load * (1 - blocked));
}

// The cases of a process that are flagged, or all of them.
struct Traffic {
  Traffic(const Process& process, double urgent_share, double routine_share) {
    const auto& classes = process.config.classes;
    const double shares[] = {urgent_share, routine_share};
    double mean_read = 0;
    for (size_t c = 0; c < 2; ++c) {
      const double read = process.read_minutes[c];
      mean_read += classes[c].prevalence * read;
      load += shares[c] * classes[c].prevalence * read;
      residual += shares[c] * classes[c].prevalence * read * read;
    }
    load *= *process.load / mean_read;
    residual = process.readers == 1 ? residual * *process.load / mean_read *
                                          process.SecondMoment() / 2
                                    : ChanceOfWaiting(process.readers, load) *
                                          mean_read / process.readers;
  }

  // Alone, and first come first served: Pollaczek-Khinchine, or Erlang.
  double Wait() const { return residual / (1 - load); }

  double load = 0;
  double residual = 0;  // The mean time until a reader ends the read in hand.
};

const char* WhyNoFormula(const Process& process) {
  if (*process.load >= 1) {
    return "At a load of 1 or more the queue grows without end, so there is no "
           "mean wait.";
  }
  if (process.daily_swing != 0 || process.weekend_share != 1 ||
      process.stat_share > 0 || process.ai_delay > 0) {
    return "No formula for the waits applies with an arrival pattern, STAT "
           "cases or a delayed AI. Replay a generated log.";
  }
  if (process.readers > 1 &&
      (process.distribution != ReadDistribution::kExponential ||
       process.read_minutes[0] != process.read_minutes[1])) {
    return "No formula for the waits applies to several readers unless reads "
           "are exponential, with one mean for both classes. Replay a "
           "generated log.";
  }
  return nullptr;
}

}  // namespace

void AddWaits(const Process& process, Theory& theory) {
  theory.waits = {{"fifo"}, {"priority"}, {"interrupt"}};
  if (const char* why = WhyNoFormula(process)) {
    theory.notes.emplace_back(why);
    return;
  }
  const Traffic all(process, 1, 1);
  theory.waits[0].urgent = theory.waits[0].routine = all.Wait();
  if (theory.p_flagged <= theory.p_unflagged) {
    theory.notes.emplace_back(
        "The flag is no better than chance, so it does not order the cases and "
        "no formula for priority or interrupt applies.");
    return;
  }

  const double flag_rates[] = {process.config.sensitivity,
                               1 - process.config.specificity};
  const Traffic flagged(process, flag_rates[0], flag_rates[1]);
  // Cobham's formula: later flagged arrivals stretch an unflagged case's wait.
  const double overtaken = all.Wait() / (1 - flagged.load);
  const auto set = [&](Theory::Waits& waits, double first, auto behind) {
    waits.urgent = flag_rates[0] * first + (1 - flag_rates[0]) * behind(0);
    waits.routine = flag_rates[1] * first + (1 - flag_rates[1]) * behind(1);
  };
  set(theory.waits[1], all.residual / (1 - flagged.load),
      [&](size_t) { return overtaken; });

  // Flagged cases never meet the others. With one reader they also stretch an
  // unflagged read; with several, the mean over all cases is that of fifo.
  set(theory.waits[2], flagged.Wait(), [&](size_t c) {
    if (process.readers == 1) {
      return overtaken +
             process.read_minutes[c] * flagged.load / (1 - flagged.load);
    }
    const double share = flagged.load / all.load;
    return (all.Wait() - share * flagged.Wait()) / (1 - share);
  });
}

}  // namespace alphapoint
