#include "tests/department/department.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <numbers>
#include <random>
#include <set>
#include <utility>

namespace test_department {
namespace {

constexpr double kUrgentWeight = 20;
constexpr double kLookShare = 0.4;
constexpr double kFlagScore = 0.5;
constexpr double kBeta = kLookShare / (1 - kLookShare) / (kUrgentWeight - 1);
constexpr double kReadSigma = 0.5;
constexpr int64_t kLunch = 40 * kMinute;

// The standard's distributions differ between libraries; its engine does not.
class Dice {
 public:
  Dice(uint64_t seed, uint64_t use) : engine_(seed * 1'000'003 + use) {}
  double Uniform() { return ((engine_() >> 11) + 0.5) * 0x1p-53; }
  double Exponential(double mean) { return -mean * std::log(Uniform()); }
  double Normal() {
    const double angle = 2 * std::numbers::pi * Uniform();
    return std::sqrt(Exponential(2)) * std::sin(angle);
  }

 private:
  std::mt19937_64 engine_;
};

// How far apart two unit normal curves lie if they give this AUC.
double Separation(double auc) {
  double low = 0;
  double high = 10;
  for (int step = 0; step < 40; ++step) {
    const double middle = (low + high) / 2;
    ((1 + std::erf(middle / 2)) / 2 < auc ? low : high) = middle;
  }
  return low;
}

// How many studies of a section the readers could get through in each hour of
// the week. A reader's time is split evenly among their sections.
std::vector<double> HourlyCapacity(const Design& design, int section) {
  const auto& procedures = design.sections[section].procedures;
  double minutes = 0;
  for (const Procedure& each : procedures) {
    minutes += each.minutes / procedures.size();
  }
  std::vector<double> capacity(7 * 24);
  for (const Radiologist& reader : design.readers) {
    if (std::ranges::count(reader.sections, section) == 0) continue;
    const double share = 1 - design.duty_share -
                         static_cast<double>(kLunch) / (reader.hours * kHour);
    const double each = minutes / reader.speed + design.minutes_between_reads;
    for (int day = 0; day < reader.days; ++day) {
      for (int hour = 0; hour < reader.hours; ++hour) {
        capacity[(24 * day + reader.start_hour + hour) % capacity.size()] +=
            60 * share / each / reader.sections.size();
      }
    }
  }
  return capacity;
}

std::vector<Study> MakeStudies(const Design& design, int days, uint64_t seed) {
  std::vector<Study> studies;
  const double separation = Separation(design.auc);
  for (int s = 0; std::cmp_less(s, design.sections.size()); ++s) {
    const Section& section = design.sections[s];
    const std::vector<double> capacity = HourlyCapacity(design, s);
    double mean = 0;
    for (double each : capacity) mean += each / capacity.size();
    Dice dice(seed, s);
    for (int64_t hour = 0; hour < 24 * days; ++hour) {
      const double rate =
          design.load *
          std::lerp(capacity[hour % capacity.size()], mean, design.even_share);
      for (double at = dice.Exponential(1); at < rate;
           at += dice.Exponential(1)) {
        const bool urgent = dice.Uniform() < section.prevalence;
        const double seen = dice.Normal() + (urgent ? separation : 0);
        const double odds = section.prevalence / (1 - section.prevalence) *
                            std::exp(separation * (seen - separation / 2));
        const int procedure = dice.Uniform() * section.procedures.size();
        studies.push_back(
            {.arrival = static_cast<int64_t>((hour + at / rate) * kHour),
             .section = s,
             .procedure = procedure,
             .urgent = urgent,
             .score = std::round(odds / (1 + odds) * 1e4) / 1e4,
             .work = section.procedures[procedure].minutes * kMinute *
                     std::exp(kReadSigma * (dice.Normal() - kReadSigma / 2)) *
                     (urgent ? design.urgent_read_factor : 1)});
      }
    }
  }
  std::ranges::stable_sort(studies, {}, &Study::arrival);
  return studies;
}

struct Duty {
  int64_t due;
  int64_t length;
  bool lunch;
};

struct Worker {
  Radiologist who;
  Dice duty_dice;
  Dice pause_dice;
  int64_t day = -1;
  int64_t shift_start = 0;
  int64_t shift_end = 0;
  std::deque<Duty> duties;
  int hand = -1;
  int64_t after_look = 0;  // Seconds of the read that follow the coming look.
  std::map<int, int64_t> set_aside;  // The seconds left of each study.
  int64_t alarm = 0;                 // When they next do something.
  bool interruptible = false;        // In a duty that a flag may cut short.
  bool idle = false;
};

class World {
 public:
  World(const Design& design, Policy policy, int days, uint64_t seed)
      : design_(design),
        policy_(policy),
        studies_(MakeStudies(design, days, seed)),
        lists_(design.sections.size()) {
    for (const Radiologist& who : design.readers) {
      const uint64_t use = 100 + 2 * workers_.size();
      workers_.push_back({who, Dice(seed, use), Dice(seed, use + 1)});
    }
  }

  std::vector<Study> Run() && {
    size_t arrived = 0;
    while (signed_ < studies_.size()) {
      Worker& worker = *std::ranges::min_element(workers_, {}, &Worker::alarm);
      if (arrived < studies_.size() &&
          studies_[arrived].arrival <= worker.alarm) {
        Arrive(arrived++);
        continue;
      }
      now_ = worker.alarm;
      worker.idle = worker.interruptible = false;
      if (worker.hand < 0) {
        Decide(worker);
      } else if (worker.after_look > 0) {
        Look(worker);
      } else {
        Sign(worker);
      }
    }
    return std::move(studies_);
  }

 private:
  // The lowest comes first.
  using Place = std::pair<double, int>;

  bool ShowsFlag(int study) const {
    return policy_ != Policy::kFifo && studies_[study].score >= kFlagScore;
  }

  Place PlaceOf(int study) const {
    return {policy_ == Policy::kFifo ? 0 : -studies_[study].score, study};
  }

  // Idle readers take a moment to notice a new study.
  void Arrive(int index) {
    const Study& study = studies_[index];
    lists_[study.section].insert(PlaceOf(index));
    for (Worker& worker : workers_) {
      const bool called = worker.interruptible && ShowsFlag(index);
      if ((!worker.idle && !called) ||
          std::ranges::count(worker.who.sections, study.section) == 0) {
        continue;
      }
      worker.idle = worker.interruptible = false;
      worker.alarm = std::min(worker.alarm, study.arrival + Pause(worker));
    }
  }

  int64_t Pause(Worker& worker) const {
    return worker.pause_dice.Exponential(design_.minutes_between_reads *
                                         kMinute);
  }

  // The best unopened study of the reader's sections, or -1.
  int Best(const Worker& worker) const {
    Place best = {1, -1};
    for (int section : worker.who.sections) {
      if (!lists_[section].empty()) {
        best = std::min(best, *lists_[section].begin());
      }
    }
    return best.second;
  }

  // Whether a study that is known to be routine should wait for this one.
  bool WorthSwitchingTo(int study) const {
    if (study < 0) return false;
    const double score = studies_[study].score;
    return policy_ == Policy::kPreemptive ||
           (policy_ == Policy::kHybrid && score >= kFlagScore) ||
           (policy_ == Policy::kBeta && score > kBeta);
  }

  // A reader opens no more once the work that they owe fills their shift, so
  // that switching does not simply make them work longer hours.
  bool HasTime(const Worker& worker, int64_t owed) const {
    for (const auto& [study, left] : worker.set_aside) owed += left;
    for (const Duty& duty : worker.duties) owed += duty.length;
    return now_ + owed < worker.shift_end;
  }

  void PlanNextShift(Worker& worker) const {
    do {
      ++worker.day;
    } while (worker.day % 7 >= worker.who.days);
    Dice& dice = worker.duty_dice;
    const int64_t start = worker.day * kDay + worker.who.start_hour * kHour;
    worker.shift_start = start + dice.Exponential(5 * kMinute);
    worker.shift_end = start + worker.who.hours * kHour;
    const int64_t lunch =
        start + (0.35 + 0.3 * dice.Uniform()) * worker.who.hours * kHour;
    worker.duties = {{lunch, kLunch, true}};
    const double length = design_.duty_minutes * kMinute;
    for (int64_t due = start + dice.Exponential(length / design_.duty_share);
         due < worker.shift_end;
         due += dice.Exponential(length / design_.duty_share)) {
      worker.duties.push_back(
          {due, static_cast<int64_t>(dice.Exponential(length)), false});
    }
    std::ranges::stable_sort(worker.duties, {}, &Duty::due);
  }

  // For a reader with empty hands. They clear their set-asides before going
  // home.
  void Decide(Worker& worker) {
    if (now_ >= worker.shift_end) {
      if (!worker.set_aside.empty()) return Resume(worker);
      PlanNextShift(worker);
      worker.alarm = std::max(now_, worker.shift_start);
      return;
    }
    const int best = Best(worker);
    const bool called =
        design_.flags_cut_duties && best >= 0 && ShowsFlag(best);
    if (!called && !worker.duties.empty() && worker.duties[0].due <= now_) {
      worker.alarm = now_ + worker.duties[0].length;
      worker.interruptible =
          design_.flags_cut_duties && !worker.duties[0].lunch;
      worker.duties.pop_front();
    } else if (!worker.set_aside.empty() &&
               !(WorthSwitchingTo(best) && HasTime(worker, 0))) {
      Resume(worker);
    } else if (best >= 0) {
      Open(worker, best);
    } else {
      worker.idle = true;
      worker.alarm =
          worker.duties.empty() ? worker.shift_end : worker.duties[0].due;
    }
  }

  void Open(Worker& worker, int index) {
    Study& study = studies_[index];
    lists_[study.section].erase(PlaceOf(index));
    study.reader = &worker - workers_.data();
    study.start = now_;
    const int64_t length =
        5 + study.work / worker.who.speed *
                (ShowsFlag(index) ? design_.flagged_read_factor : 1);
    const int64_t to_look = std::llround(kLookShare * length);
    worker.hand = index;
    worker.after_look = length - to_look;
    worker.alarm = now_ + to_look;
  }

  void Look(Worker& worker) {
    const int64_t left = std::exchange(worker.after_look, 0);
    const int best = Best(worker);
    if (!studies_[worker.hand].urgent && WorthSwitchingTo(best) &&
        HasTime(worker, left)) {
      worker.set_aside[worker.hand] = left * design_.resume_factor;
      return Open(worker, best);
    }
    worker.alarm = now_ + left;
  }

  void Resume(Worker& worker) const {
    const auto oldest = worker.set_aside.extract(worker.set_aside.begin());
    worker.hand = oldest.key();
    worker.alarm = now_ + oldest.mapped();
  }

  void Sign(Worker& worker) {
    const int64_t round =
        std::max<int64_t>(design_.signing_minutes * kMinute, 1);
    studies_[std::exchange(worker.hand, -1)].end =
        (now_ + round - 1) / round * round;
    ++signed_;
    worker.alarm = now_ + Pause(worker);
  }

  const Design& design_;
  const Policy policy_;
  std::vector<Study> studies_;
  std::vector<std::set<Place>> lists_;  // By section.
  std::vector<Worker> workers_;
  int64_t now_ = 0;
  size_t signed_ = 0;
};

}  // namespace

std::vector<Study> Run(const Design& design, Policy policy, int days,
                       uint64_t seed) {
  return World(design, policy, days, seed).Run();
}

double WeightedTurnaround(const std::vector<Study>& studies) {
  double total = 0;
  for (const Study& study : studies) {
    total += (study.urgent ? kUrgentWeight : 1) * (study.end - study.arrival);
  }
  return total / kMinute;
}

}  // namespace test_department
