#include "tests/runtime/backlog.h"

#include <algorithm>
#include <array>
#include <random>
#include <stdexcept>

#include "host/owning_scheduler.h"

namespace alphapoint {
namespace {

constexpr uint32_t kReaders = 3;

struct MadeUpCase {
  Micros arrival;
  Micros read;
  double score;
  uint32_t level;
};

std::vector<MadeUpCase> MakeStudies(const std::vector<double>& scores,
                                    uint32_t cases) {
  std::mt19937_64 random(1);
  std::exponential_distribution<> gap(0.995 * kReaders / 10);
  std::lognormal_distribution<> read(-0.125, 0.5);  // Its mean is 1.
  std::vector<MadeUpCase> studies;
  for (Micros now; studies.size() < cases;) {
    now = now + Micros::Minutes(gap(random));
    studies.push_back({now, Micros::Minutes(10 * read(random)),
                       scores[random() % scores.size()],
                       std::min<uint32_t>(random() % 4, 2)});
  }
  return studies;
}

void Require(bool ok) {
  if (!ok) throw std::logic_error("the scheduler refused an event");
}

void Summarise(const std::vector<MadeUpCase>& studies,
               const std::vector<Micros>& finishes, BacklogResult& result) {
  int flagged = 0;
  int top = 0;
  for (size_t i = 0; i < studies.size(); ++i) {
    const double minutes = (finishes[i] - studies[i].arrival).minutes();
    if (studies[i].score >= 0.5) {
      result.flagged_mean += (minutes - result.flagged_mean) / ++flagged;
    }
    if (studies[i].level == 0) {
      result.top_level_mean += (minutes - result.top_level_mean) / ++top;
    } else if (studies[i].level == 2) {
      result.lowest_level_worst = std::max(result.lowest_level_worst, minutes);
    }
  }
}

}  // namespace

BacklogResult RunBacklog(const Config& config,
                         const std::vector<double>& scores, uint32_t cases,
                         bool as_fifo) {
  const std::vector<MadeUpCase> studies = MakeStudies(scores, cases);
  OwningScheduler list;
  Require(list.InitGrowing(config, {cases, kReaders}).ok());
  BacklogResult result;
  std::vector<Micros> finishes(cases);
  std::array<Micros, kReaders> ends;
  ends.fill(kMaxTime);
  for (size_t arrived = 0; arrived < cases || list.size() > 0;) {
    const auto first = std::ranges::min_element(ends);
    Micros now = *first;
    if (arrived < cases && studies[arrived].arrival < now) {
      const MadeUpCase& study = studies[arrived++];
      now = study.arrival;
      Require(list.Arrive(now, {.prediction = Prediction::Score(study.score),
                                .level = study.level})
                  .ok());
    } else {
      const ReaderId reader = first - ends.begin();
      Require(list.Finish(now, reader, list.InHand(reader)) == Error::kOk);
      *first = kMaxTime;
    }
    for (ReaderId reader = 0; reader < kReaders; ++reader) {
      if (list.InHand(reader)) continue;
      const auto told =
          as_fifo ? list.NextAsFifo(now, reader) : list.Next(now, reader);
      Require(told.ok());
      if (!told->read) break;
      const size_t index = told->read.serial() - 1;
      ends[reader] = finishes[index] = now + studies[index].read;
      result.opened.push_back(told->read.serial());
      result.flagged_passed_over += told->passed_over == Passed::kFlagged;
    }
  }
  Summarise(studies, finishes, result);
  return result;
}

}  // namespace alphapoint
