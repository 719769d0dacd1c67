// What goes into a scheduler's events, and what comes out.

#ifndef ALPHAPOINT_RUNTIME_EVENTS_H_
#define ALPHAPOINT_RUNTIME_EVENTS_H_

#include <cstdint>
#include <optional>
#include <span>

#include "runtime/types.h"

namespace alphapoint {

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

  Kind kind = Kind::kNone;
  bool flagged = false;
  double score = 0;
  std::span<const double> chances;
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

// Why. The comments give a Decision's `value` and `threshold`, where set.
enum class Reason : uint8_t {
  kNothingToRead,
  kFirstInOrder,  // The case's p.
  kNothingUnopened,
  kStat,
  kKnownUrgent,
  kOverdue,  // The case's age and the limit, in minutes.
  kNoSwitchHere,
  kGoingOffDuty,
  kAboveThreshold,     // The next case's p and β, as raised by doubt and γ.
  kNotAboveThreshold,  // The same.
  kResumingCostsMore,  // What setting aside would gain, and cost.
  kNextFlagged,
  kNextNotFlagged,
  kCasesUnopened,
  kLikelyUrgent,  // The opened case's θ.
  kHigherRank,    // The other case's rank, and that of the case it beats.
  kNoHigherRank,  // The other case's rank, and that of the case that stays.
  kReadersChoice,
};

struct Decision {
  Action action = Action::kIdle;
  Reason reason = Reason::kNothingToRead;
  ReaderId reader = 0;
  CaseHandle read;       // Now in the reader's hand; none where idle.
  CaseHandle set_aside;  // What the reader put down for it, if anything.
  double value = 0;
  double threshold = 0;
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
};

// What a scheduler has learnt of the classifier and the load. Opaque; a host
// stores it to carry it over a restart.
struct Experience {
  double values[9] = {};
};

}  // namespace alphapoint

#endif  // ALPHAPOINT_RUNTIME_EVENTS_H_
