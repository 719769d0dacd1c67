#include "tests/runtime/naive_rank.h"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace alphapoint::naive {
namespace {

double WholeMinutes(const Config& config, const Study& study) {
  return study.expected.minutes() *
         (study.state.was_set_aside ? config.resume_factor : 1);
}

double MinutesLeft(const Config& config, const Study& study) {
  const Micros left = study.state.expected_left;
  return left.count > 0 ? left.minutes() : WholeMinutes(config, study) / 2;
}

}  // namespace

double Judge::Unscaled(double p) const {
  const double routine = config_.classes.back().weight;
  return routine + (config_.classes[0].weight - routine) * p;
}

double Judge::PriorWeight(const Study& study) const {
  return ExpectedWeight(config_, study.prior, study.Floor(config_));
}

double Judge::Weight(Bid bid) const {
  const double floor = bid.study->Floor(config_);
  if (bid.late) return 2 * floor;
  if (floor == Unscaled(0)) return Unscaled(bid.study->state.posterior);
  return ExpectedWeight(config_, bid.study->Posterior(config_), floor);
}

bool Judge::IsRaised(Bid bid) const {
  return bid.late || Weight(bid) > Unscaled(bid.study->state.posterior) + 1e-5;
}

bool Judge::Above(double a, double b) {
  unsettled |= std::abs(a - b) <= 1e-4 * std::abs(a) + 1e-12;
  return a > b;
}

// Whether the rank follows from the chances that the runtime gave, with no sum
// of our own. Such ranks compare exactly.
bool Judge::IsPlain(Bid bid) const {
  return !bid.late && bid.study->Floor(config_) == Unscaled(0) &&
         bid.study->rank == kNoRank && policy != Policy::kFifo &&
         policy != Policy::kGittins;
}

double Judge::PlainRank(const Study& study) const {
  switch (policy) {
    case Policy::kPriority:
      return study.state.probability;
    case Policy::kInterrupt:
      return study.state.probability + (study.flagged ? 2 : 0);
    case Policy::kWsrpt:
      return Weight({&study}) / MinutesLeft(config_, study);
    default:
      return study.state.posterior;
  }
}

Judge::Standing Judge::StandingOf(Bid bid) const {
  const Study& study = *bid.study;
  const double floor = study.Floor(config_);
  const double urgent = config_.classes[0].weight;
  switch (policy) {
    case Policy::kFifo:
      return {.value = study.LevelOf(config_).weight * (bid.late ? 2 : 1),
              .tie = -static_cast<int>(study.level),
              .exact = true};
    case Policy::kPriority:
    case Policy::kInterrupt: {
      const bool flagged = !bid.late && study.FlagRank() < kUnflaggedRank;
      Standing standing = {.value = bid.late ? 2 * floor : floor,
                           .exact = true};
      if (!bid.late && study.rank != kNoRank) {
        standing.value = flagged ? std::max(floor, urgent) : floor;
        standing.tie = kUnflaggedRank - study.rank;
      } else if (!bid.late && floor < urgent) {
        standing = {.value = std::min(PriorWeight(study), urgent)};
      }
      standing.group =
          policy == Policy::kInterrupt && (flagged || standing.value > urgent);
      return standing;
    }
    case Policy::kWsrpt:
      return {.value = Weight(bid) / MinutesLeft(config_, study)};
    case Policy::kGittins: {
      const uint32_t looks = study.state.looks;
      const double rest = looks == 0 ? 1 : 1 - study.alphas[looks - 1];
      return {.value = (bid.late ? Weight(bid) / rest : study.index) /
                       WholeMinutes(config_, study)};
    }
    default:
      if (!bid.late && floor >= urgent) return {.value = floor, .exact = true};
      return {.value = Weight(bid), .exact = bid.late};
  }
}

// Cases that are alike tie exactly, however their ranks are rounded.
bool Judge::AreAlike(Bid a, Bid b) const {
  const auto facts = [&](Bid bid) {
    const Study& study = *bid.study;
    const CaseState& state = study.state;
    return std::tuple(bid.late, study.Floor(config_), study.rank, state.looks,
                      state.probability, state.posterior);
  };
  const auto times = [](const Study& study) {
    return std::tie(study.expected, study.state.expected_left, study.alphas,
                    study.state.was_set_aside);
  };
  const Study& study = *a.study;
  const bool timed = policy == Policy::kWsrpt || policy == Policy::kGittins;
  const bool between_looks =
      study.state.looks > 0 && study.state.looks < study.alphas.size();
  return facts(a) == facts(b) && (!timed || times(study) == times(*b.study)) &&
         !between_looks &&
         (config_.classes.size() == 2 ||
          (study.state.looks == 0 && study.prior == b.study->prior));
}

bool Judge::Outranks(Bid a, Bid b) {
  if (IsPlain(a) && IsPlain(b))
    return PlainRank(*a.study) > PlainRank(*b.study);
  const Standing first = StandingOf(a);
  const Standing second = StandingOf(b);
  if (first.group != second.group) return first.group;
  if (first.exact && second.exact) {
    return std::tie(first.value, first.tie) >
           std::tie(second.value, second.tie);
  }
  return !AreAlike(a, b) && Above(first.value, second.value);
}

bool Judge::AboveBeta(Bid next, Bid opened) {
  const Study& study = *opened.study;
  const double alpha = study.LastAlpha();
  const double theta = study.state.posterior;
  const double resumed = config_.resume_factor * (1 - alpha);
  if (theta == 1 && !IsRaised(opened)) return false;
  if (config_.classes.size() > 2 || IsRaised(opened)) {
    return Above(Weight(next), Weight(opened) / resumed);
  }
  // The paper's threshold for an unsure look, as a weight.
  return Above(Weight(next), Unscaled(0) / resumed + alpha / (1 - alpha) *
                                                         Unscaled(1) * theta /
                                                         (1 - theta));
}

bool Judge::GoesBefore(Bid other, Bid opened) {
  const Study& study = *opened.study;
  if (policy == Policy::kInterrupt && study.state.stage == Stage::kInHand) {
    return other.study->FlagRank() < study.FlagRank() &&
           Outranks(other, opened);
  }
  if (other.study->state.stage != Stage::kWaiting) {
    return Outranks(other, opened);
  }
  switch (policy) {
    case Policy::kBeta:
      return AboveBeta(other, opened);
    case Policy::kPreemptive:
    case Policy::kHybrid:
      return study.state.posterior <= 0.5 &&
             (policy == Policy::kPreemptive || other.study->flagged) &&
             (!IsRaised(opened) || Outranks(other, opened));
    default:
      return Outranks(other, opened);
  }
}

}  // namespace alphapoint::naive
