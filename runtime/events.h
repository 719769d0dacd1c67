// What goes into a scheduler's events, and what comes out.

#ifndef ALPHAPOINT_RUNTIME_EVENTS_H_
#define ALPHAPOINT_RUNTIME_EVENTS_H_

#include <cstdint>
#include <optional>
#include <span>

#include "runtime/types.h"

namespace alphapoint {

// Sections and levels count from 0, and level 0 is the highest.
inline constexpr uint32_t kMaxSections = 64;
inline constexpr uint32_t kNoSection = ~uint32_t{0};
inline constexpr uint32_t kLowestLevel = ~uint32_t{0};

// The sections that a reader reads. The default is all of them.
struct SectionSet {
  static constexpr SectionSet All() { return {}; }
  static constexpr SectionSet Empty() { return {0, false}; }
  // Here and below, `section` is below kMaxSections or is kNoSection.
  static constexpr SectionSet Only(uint32_t section) {
    return Empty().Add(section);
  }

  constexpr SectionSet& Add(uint32_t section) {
    named |= section < kMaxSections ? uint64_t{1} << section : 0;
    none |= section == kNoSection;
    return *this;
  }
  constexpr bool Contains(uint32_t section) const {
    return section < kMaxSections ? (named >> section & 1) != 0
                                  : section == kNoSection && none;
  }
  friend constexpr bool operator==(SectionSet, SectionSet) = default;

  uint64_t named = ~uint64_t{0};  // Bit i is for section i.
  bool none = true;               // Whether cases with no section are in it.
};

// Fixed ranks go from 0, the best, to 15 for flagged cases. Then comes the rank
// of all the rest.
inline constexpr uint8_t kUnflaggedRank = 16;
inline constexpr uint8_t kNoRank = 255;

// The classifier's answer. The default is none: the case has the prevalence.
struct Prediction {
  enum class Kind : uint8_t { kNone, kFlag, kScore, kClasses };

  static constexpr Prediction Flag(bool flagged) {
    return {Kind::kFlag, flagged, 0, {}};
  }
  // From 0 to 1; higher is more likely urgent.
  static constexpr Prediction Score(double score) {
    return {Kind::kScore, false, score, {}};
  }
  // A chance for each class, scaled to sum to 1. Read only during the event.
  static constexpr Prediction Classes(std::span<const double> chances,
                                      bool flagged) {
    return {Kind::kClasses, flagged, 0, chances};
  }

  // Adds a fixed rank. `priority` and `interrupt` then go by it, oldest first,
  // and ignore the chances. Other policies ignore the rank. Give one to every
  // case of a list, or to none.
  constexpr Prediction WithRank(uint8_t fixed_rank) const {
    return {kind, flagged, score, chances, fixed_rank};
  }

  Kind kind = Kind::kNone;
  bool flagged = false;
  double score = 0;
  std::span<const double> chances;
  uint8_t rank = kNoRank;
};

// What the order says of a case. Case explains the fields.
struct Order {
  friend constexpr bool operator==(Order, Order) = default;

  bool stat = false;
  uint32_t level = kLowestLevel;
  uint32_t section = kNoSection;
};

// All that is known of a case when it arrives.
struct Case {
  Prediction prediction;
  // Ordered as STAT: opened before all others, and never set aside.
  bool stat = false;
  // 0 takes the configuration's.
  Micros expected_read;
  // The one look of this case. 0 takes the configuration's looks.
  double alpha = 0;
  // For a case that is admitted late; its age counts from here. Ties still go
  // by the order of admission.
  std::optional<Micros> arrived;
  // An index into Config::levels.
  uint32_t level = kLowestLevel;
  // Below Capacity::sections. Only a reader of this section is given the case.
  uint32_t section = kNoSection;
};

// What the reader makes of a case at an α-point.
struct Finding {
  // The look names this class, and is right as often as `look_accuracy` says.
  static constexpr Finding Class(uint32_t index) { return {index, 0}; }
  // The look leaves this chance that the case is urgent.
  static constexpr Finding Posterior(double chance) {
    return {std::nullopt, chance};
  }

  std::optional<uint32_t> class_index;
  double posterior = 0;
};

enum class Action : uint8_t {
  kIdle,      // Nothing to do.
  kOpen,      // Start a case that is unopened.
  kContinue,  // Go on with the case in hand.
  kResume,    // Go back to a case that was set aside.
};

// Why a decision was made. Where a reason comes with numbers, its comment says
// what the Decision's `value` is, and then its `threshold`.
enum class Reason : uint8_t {
  kNothingToRead,
  kFirstInOrder,  // The case's p.
  kNothingUnopened,
  kStat,
  kKnownUrgent,
  kOverdue,  // The case's age and the limit, in minutes.
  kNoSwitchHere,
  kGoingOffDuty,
  kAboveThreshold,     // The next case's p, and the β that it had to beat.
  kNotAboveThreshold,  // The same.
  kResumingCostsMore,  // What setting aside would gain, and cost.
  kNextFlagged,
  kNextNotFlagged,
  kCasesUnopened,
  kLikelyUrgent,  // The opened case's θ.
  kHigherRank,    // The other case's rank, and that of the case it beats.
  kNoHigherRank,  // The other case's rank, and that of the case that stays.
  kReadersChoice,
  kLate,        // The case's age and its level's target, in minutes.
  kLevelHolds,  // The next case's weight, and that of the case that stays.
  kBetterFlag,  // The fixed ranks of the case, and of the one that it beats.
  kFifoOrder,
};

// The best unopened case that the waiting limit kept a reader from. Where this
// is often a flagged case, the limit is cancelling triage.
enum class Passed : uint8_t {
  kNothing,      // The limit cost no case its turn.
  kBetter,       // One that the policy prefers, but neither of those below.
  kHigherLevel,  // One of a higher level.
  kFlagged,      // One with a flag, or a better fixed rank, that this lacks.
};

struct Decision {
  Action action = Action::kIdle;
  Reason reason = Reason::kNothingToRead;
  ReaderId reader = 0;
  CaseHandle read;       // Now in the reader's hand; none where idle.
  CaseHandle set_aside;  // What the reader put down for it, if anything.
  double value = 0;
  double threshold = 0;
  Passed passed_over = Passed::kNothing;  // Set with Reason::kOverdue.
};

enum class Stage : uint8_t { kWaiting, kInHand, kSetAside };

// Where a case stands. With more than two classes, `probability` and
// `posterior` are expected weights, scaled from 0 (the least) to 1 (the most).
struct CaseState {
  Stage stage = Stage::kWaiting;
  ReaderId reader = 0;  // Who has it, or last had it.
  double probability = 0;
  double posterior = 0;  // `probability` until a look.
  uint32_t looks = 0;
  Micros expected_left;  // 0 or less once the read overruns.
  bool was_set_aside = false;
  std::optional<Order> order;  // Describe always gives it.

  // These follow from the rest, so Restore ignores them.
  bool flagged = false;
  bool late = false;  // Older than its level's target.
  double weight = 0;  // As expected now, with its level's floor.
};

// What a scheduler has learnt of the classifier and the load. Opaque; a host
// stores it to carry it over a restart.
struct Experience {
  double values[9] = {};
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_RUNTIME_EVENTS_H_
