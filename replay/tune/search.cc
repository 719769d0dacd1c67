#include "replay/tune/search.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "replay/analysis/words.h"
#include "replay/tune/book.h"
#include "replay/tune/plans.h"
#include "replay/tune/trials.h"

namespace alphapoint {
namespace {

// A log with at most this many earlier cases is searched in full.
constexpr size_t kFullSearchCases = 30'000;

// A policy is worse than the cheapest, however unsure the difference, where it
// costs this much more.
constexpr double kIntolerable = 0.1;
// That figure where the log gives no interval.
constexpr double kIntolerableUnmeasured = 0.03;

// The first index that passes, or `count`, where all after it pass too. It
// walks from a guess where there is one, and otherwise halves the range.
size_t FirstPassing(size_t count, std::optional<size_t> guess,
                    const std::function<bool(size_t)>& passes) {
  size_t low = 0;
  size_t high = count;
  while (low < high) {
    const size_t k =
        guess ? std::clamp(*guess, low, high - 1) : (low + high) / 2;
    if (passes(k)) {
      high = k;
    } else {
      low = k + 1;
    }
  }
  return low;
}

// Whether, on a sample, `one` costs more than `leader` by over three standard
// errors, beyond the share that is allowed.
bool ClearlyBehind(const Trial& one, const Trial& leader, double allowed) {
  if (!(one.cost > 0 && leader.cost > 0)) return false;
  double variance = 0;
  for (size_t k = 0; k < one.costs.size(); ++k) {
    const double pull = one.costs[k] / one.cost - leader.costs[k] / leader.cost;
    variance += pull * pull;
  }
  return std::log(one.cost / leader.cost) - 3 * std::sqrt(variance) > allowed;
}

class Searcher {
 public:
  Searcher(const Scenario& earlier, const TuneOptions& options,
           std::optional<Ground> sample)
      : earlier_(earlier),
        options_(options),
        full_(options.full_search || earlier.size() <= kFullSearchCases),
        policies_(PoliciesToTry(earlier, options)),
        whole_(Ground(earlier), policies_, options, status_) {
    if (sample)
      sample_.emplace(*std::move(sample), policies_, options, status_);
  }

  absl::Status Run(Tuning& tuning) {
    const std::optional<Variant> found =
        sample_ ? ChooseWithSample() : ChooseAmongAll();
    AP_RETURN_IF_ERROR(status_);
    if (!found) return NoneWithinCaps();
    const Variant gentlest = *found;
    const Variant cheapest = *whole_.Cheapest();
    const Variant chosen = options_.cheapest ? gentlest : Limited(gentlest);
    AP_RETURN_IF_ERROR(status_);

    for (const auto& [variant, trial] : whole_.trials()) {
      if (variant == cheapest) tuning.cheapest = tuning.candidates.size();
      if (variant == gentlest) tuning.gentlest = tuning.candidates.size();
      if (variant == chosen) tuning.chosen = tuning.candidates.size();
      tuning.candidates.push_back(whole_.CandidateOf(variant));
    }
    AddDropped(tuning);
    const auto interval = IntervalOf(gentlest, cheapest);
    if (interval.ok()) tuning.interval_to_cheapest = *interval;
    return absl::OkStatus();
  }

 private:
  bool TakesLimit(size_t policy) const {
    return TakesALimit(earlier_, policies_[policy]);
  }

  std::vector<Variant> Unlimited() const {
    std::vector<Variant> variants(policies_.size());
    for (size_t k = 0; k < variants.size(); ++k) variants[k].policy = k;
    return variants;
  }

  // The policy's cheapest variant within the caps. A shorter limit costs more
  // and shortens the worst wait, so short of a full search that is taken to be
  // the longest limit that meets the cap.
  std::optional<Variant> MeetCaps(Book& book, size_t policy) {
    if (!options_.cap_wait || !TakesLimit(policy)) {
      book.Run({{policy}});
      return book.Cheapest(policy);
    }
    std::vector<Variant> variants = {{policy}};
    for (double limit : LimitsUnder(*options_.cap_wait)) {
      variants.push_back({policy, limit});
    }
    if (full_) {
      book.Run(variants);
      return book.Cheapest(policy);
    }
    const auto meets = [&](Book& on, size_t k) {
      return on[variants[k]].worst_wait <= *options_.cap_wait;
    };
    // Policies need much the same limit, so each starts from the last one's.
    Book& first = sample_ ? *sample_ : book;
    needed_ = FirstPassing(variants.size(), needed_,
                           [&](size_t k) { return meets(first, k); });
    // The sample holds the worst backlogs, so what fails there fails on all.
    size_t k = std::min(*needed_, variants.size() - 1);
    while (k < variants.size() && !meets(book, k)) ++k;
    return book.Cheapest(policy);
  }

  absl::StatusOr<Interval> IntervalOf(Variant one, Variant other) {
    return RatioInterval(whole_.ground().blocks(), whole_[one].costs,
                         whole_[other].costs);
  }

  bool AsGoodAsTheCheapest(Variant variant) {
    const Variant cheapest = *whole_.Cheapest();
    const double cost = whole_[variant].cost;
    const double least = whole_[cheapest].cost;
    if (cost <= least * (1 + kNegligible)) return true;
    const auto interval = IntervalOf(variant, cheapest);
    return interval.ok() ? interval->low <= 1 + kNegligible &&
                               cost <= least * (1 + kIntolerable)
                         : cost <= least * (1 + kIntolerableUnmeasured);
  }

  // The least disruptive first: no reordering, then the fewest set-asides. A
  // policy that interrupts in the middle of a read comes after all others.
  void SortByDisruption(Book& book, std::vector<Variant>& variants) {
    std::ranges::sort(variants, {}, [&](Variant each) {
      const Policy policy = policies_[each.policy].strategy.policy;
      return std::tuple(policy != Policy::kFifo, policy == Policy::kWsrpt,
                        book[each].set_asides, each.policy);
    });
  }

  // Runs `entrants` on all the cases, in order, until one is good enough.
  std::optional<Variant> FirstGoodEnough(const std::vector<Variant>& entrants) {
    std::vector<Variant> tried;
    for (Variant entrant : entrants) {
      const std::optional<Variant> met = MeetCaps(whole_, entrant.policy);
      if (!status_.ok()) return std::nullopt;
      if (!met) continue;
      tried.push_back(*met);
      if (options_.cheapest || !AsGoodAsTheCheapest(*met)) continue;
      // It may have passed only because its interval is wide, so a gentler one
      // that costs no more takes its place.
      return *std::ranges::find_if(tried, [&](Variant each) {
        return whole_[each].cost <= whole_[*met].cost;
      });
    }
    return whole_.Cheapest();
  }

  // These two choose the policy. None where nothing meets the caps.
  std::optional<Variant> ChooseAmongAll() {
    whole_.Run(Unlimited());
    std::vector<Variant> entrants;
    for (size_t policy = 0; policy < policies_.size(); ++policy) {
      if (const auto met = MeetCaps(whole_, policy)) entrants.push_back(*met);
    }
    if (entrants.empty() || !status_.ok()) return std::nullopt;
    SortByDisruption(whole_, entrants);
    return FirstGoodEnough(entrants);
  }

  // Where the sample proves to have misled about the caps, it is put aside.
  std::optional<Variant> ChooseWithSample() {
    std::vector<Variant> entrants = Screen();
    if (entrants.empty()) {
      const double wait = whole_[sample_->LowestWorstWait()].worst_wait;
      if (wait > options_.cap_wait.value_or(HUGE_VAL)) return std::nullopt;
      return ChooseAmongAll();
    }
    if (!MeetCaps(whole_, sample_->Cheapest()->policy)) return ChooseAmongAll();
    SortByDisruption(*sample_, entrants);
    return FirstGoodEnough(entrants);
  }

  // The variants that meet the caps on the sample, and are not clearly behind.
  std::vector<Variant> Screen() {
    Book& sample = *sample_;
    std::vector<Variant> unlimited = Unlimited();
    sample.Run(unlimited);
    std::ranges::stable_sort(unlimited, {},
                             [&](Variant each) { return sample[each].cost; });
    const auto behind = [&](Variant each) {
      const std::optional<Variant> leader = sample.Cheapest();
      return leader && ClearlyBehind(sample[each], sample[*leader],
                                     options_.cheapest ? 0 : kNegligible);
    };
    std::vector<Variant> entrants;
    for (Variant each : unlimited) {
      // One that is behind with no limit cannot catch up by having one.
      if (behind(each)) continue;
      if (const auto met = MeetCaps(sample, each.policy)) {
        entrants.push_back(*met);
      }
    }
    std::erase_if(entrants, behind);
    return entrants;
  }

  // `start` with the shortest limit that is within the caps and the price.
  Variant Limited(Variant start) {
    if (!TakesLimit(start.policy) || !WantsALimit(earlier_)) return start;
    std::vector<Variant> variants;
    for (double limit : RoundLimits(whole_[start].worst_wait)) {
      if (limit < start.limit) variants.push_back({start.policy, limit});
    }
    const auto cheap = [&](Book& book, size_t k) {
      return book[variants[k]].cost <=
             book[{start.policy}].cost * (1 + kLimitPrice);
    };
    size_t first = 0;
    if (full_) {
      whole_.Run(variants);
    } else {
      std::optional<size_t> guess;
      if (sample_) {
        guess = FirstPassing(variants.size(), {},
                             [&](size_t k) { return cheap(*sample_, k); });
      }
      first = FirstPassing(variants.size(), guess,
                           [&](size_t k) { return cheap(whole_, k); });
    }
    for (size_t k = first; k < variants.size(); ++k) {
      if (cheap(whole_, k) && whole_.WithinCaps(variants[k])) {
        return variants[k];
      }
    }
    return start;
  }

  // One variant of each policy that ran only on the sample.
  void AddDropped(Tuning& tuning) {
    if (!sample_) return;
    std::set<size_t> ran;
    double scale = 0;
    for (const auto& [variant, trial] : whole_.trials()) {
      ran.insert(variant.policy);
      const auto found = sample_->trials().find(variant);
      if (found != sample_->trials().end() && found->second.cost > 0) {
        scale = std::max(scale, trial.cost / found->second.cost);
      }
    }
    for (Variant each : Unlimited()) {
      if (ran.contains(each.policy)) continue;
      Tuning::Candidate& added = tuning.candidates.emplace_back(
          sample_->CandidateOf(sample_->Cheapest(each.policy).value_or(each)));
      added.weighted_turnaround *= scale;
      added.dropped = true;
    }
  }

  absl::Status NoneWithinCaps() {
    const Variant variant = whole_.LowestWorstWait();
    const Trial& trial = whole_[variant];
    return absl::FailedPreconditionError(absl::StrCat(
        "no policy meets the caps on the earlier part of the log. The lowest "
        "worst wait is ",
        Figure(trial.worst_wait), " minutes, under ",
        policies_[variant.policy].strategy.name, " with ",
        Figure(trial.SetAsidesPerHour().value_or(0)),
        " set-asides a reader-hour; raise a cap, or add readers."));
  }

  const Scenario& earlier_;
  const TuneOptions& options_;
  const bool full_;
  const std::vector<Plan> policies_;
  absl::Status status_;
  Book whole_;
  std::optional<Book> sample_;
  // Which of the limits for the cap the latest policy needed.
  std::optional<size_t> needed_;
};

}  // namespace

absl::Status Search(const Scenario& earlier, const TuneOptions& options,
                    Tuning& tuning) {
  // How many replays a search will need is not known beforehand. The meter is
  // given a guess, and what is left of it counts as done at the end.
  Progress* progress = options.progress;
  const bool sampled =
      !options.full_search && earlier.size() > kFullSearchCases;
  const size_t replays = sampled ? 12 : options.cap_wait ? 100 : 35;
  if (progress) progress->total += replays * earlier.size();

  std::optional<Ground> sample;
  if (sampled) {
    AP_ASSIGN_OR_RETURN(
        sample,
        Ground::Sample(earlier, options.cap_wait.has_value(), progress));
  }
  AP_RETURN_IF_ERROR(Searcher(earlier, options, std::move(sample)).Run(tuning));
  if (progress) progress->total = progress->done.load();
  return absl::OkStatus();
}

}  // namespace alphapoint
