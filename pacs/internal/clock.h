// Puts stored times right after the clock has been wrong.
//
// Time on the list never falls, so after a small step back it stands still. A
// large step is taken at once, and stored times are moved so that ages stay
// true. If the step undoes an earlier leap forward, only the times since that
// leap move. Otherwise all do, and they move back if the clock does.

#ifndef ALPHAPOINT_PACS_INTERNAL_CLOCK_H_
#define ALPHAPOINT_PACS_INTERNAL_CLOCK_H_

#include <optional>
#include <span>
#include <vector>

#include "proto/journal.pb.h"
#include "runtime/types.h"

namespace alphapoint::pacs {

// A step of the clock that is longer than this is a large one.
inline constexpr Micros kLargeStep = Micros::Minutes(60);

// Adds the step, if it is a large one forward. Older leaps that were shorter
// are dropped, which keeps the list short.
void NoteLeap(Micros from, Micros to, std::vector<journal::Leap>& leaps);

// What to do where the clock read `was` and then `now`, if anything.
std::optional<journal::ClockCorrection> CorrectionFor(
    Micros was, Micros now, std::span<const journal::Leap> leaps,
    std::span<const journal::ClockCorrection> earlier);

Micros Corrected(Micros time, const journal::ClockCorrection& correction);

// Applies those of the corrections that the study has not had.
void CatchUp(journal::Study& study,
             std::span<const journal::ClockCorrection> corrections);

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_CLOCK_H_
