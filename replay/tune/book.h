// The record of a search: each variant that has been tried, and how it did.

#ifndef ALPHAPOINT_REPLAY_TUNE_BOOK_H_
#define ALPHAPOINT_REPLAY_TUNE_BOOK_H_

#include <cmath>
#include <compare>
#include <cstddef>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "replay/tune/trials.h"
#include "replay/tune/tuning.h"

namespace alphapoint {

inline constexpr double kNoLimit = HUGE_VAL;

// One of the policies, by its index, with a waiting limit.
struct Variant {
  // NOLINTNEXTLINE(modernize-use-nullptr): it is the compiler's own `<=> 0`.
  auto operator<=>(const Variant&) const = default;
  size_t policy = 0;
  double limit = kNoLimit;
};

// The trials on one ground, each run at most once. After an error it runs no
// more and answers with empty trials, so a search need check only at its end.
class Book {
 public:
  Book(Ground ground, const std::vector<Plan>& policies,
       const TuneOptions& options, absl::Status& status)
      : ground_(std::move(ground)),
        policies_(policies),
        options_(options),
        status_(status) {}

  const Ground& ground() const { return ground_; }
  const std::map<Variant, Trial>& trials() const { return trials_; }

  Plan PlanOf(Variant variant) const;

  // Runs those that are new, on all cores.
  void Run(std::vector<Variant> variants);

  // These three run the variant if it is new.
  const Trial& operator[](Variant variant);
  bool WithinCaps(Variant variant);
  Tuning::Candidate CandidateOf(Variant variant);

  // Of those run so far that are within the caps, of one policy or of all. The
  // earlier policy wins a tie, and then the longer limit.
  std::optional<Variant> Cheapest(std::optional<size_t> policy = {});

  // Of those run so far, which are at least one.
  Variant LowestWorstWait() const;

 private:
  const Ground ground_;
  const std::vector<Plan>& policies_;
  const TuneOptions& options_;
  absl::Status& status_;
  std::map<Variant, Trial> trials_;
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_TUNE_BOOK_H_
