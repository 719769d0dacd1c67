// Questions and small changes on the stored record of one study.

#ifndef ALPHAPOINT_PACS_INTERNAL_RECORD_H_
#define ALPHAPOINT_PACS_INTERNAL_RECORD_H_

#include <array>
#include <string>
#include <string_view>

#include "pacs/worklist.h"
#include "proto/journal.pb.h"

namespace alphapoint::pacs {

StudyState StateOf(const journal::Study& study);

inline bool HasEnded(const journal::Study& study) {
  return study.stage() >= journal::Study::FINISHED;
}

// Whether it is cancelled or kept out.
inline bool IsWithdrawn(const journal::Study& study) {
  return study.stage() > journal::Study::FINISHED;
}

// When a study that has ended did so, and by whose act.
Micros EndOf(const journal::Study& study);
const std::string& EnderOf(const journal::Study& study);

// Its names apart from its id. Some may be empty.
inline std::array<std::string_view, 3> AliasesOf(const journal::Study& study) {
  return {study.label(), study.reference(), study.uid()};
}

void AddAct(journal::Study& study, journal::Act::What what, Micros time,
            std::string_view by = {}, std::string_view detail = {});

// Adds the bytes of a History. A history that grows very long loses its middle,
// and gets a GAP in its place.
void AddHistory(journal::Study& study, const std::string& history);

// Its acts, in the order in which they were added.
journal::History HistoryOf(const journal::Study& study);

// The result of that device which is, or is not, late. Null where it has none.
const journal::DeviceAnswer* ResultOf(const journal::Study& study,
                                      std::string_view device, bool late);

// Replaces the result that ResultOf would give, or adds one.
void SetResult(journal::Study& study, const journal::DeviceAnswer& result);

bool SameValue(const journal::DeviceAnswer& a, const journal::DeviceAnswer& b);

// Lets the late results count, for a study that returns to the list.
void PromoteLateResults(journal::Study& study);

// Brings a record of version 1 to version 2, and leaves a newer one alone.
void Upgrade(journal::Study& study);

// The PUT that stands for version 1's ARRIVE, AMEND or SCORE. `known` is the
// study so far, or null.
journal::Event Upgraded(const journal::Event& old, const journal::Study* known);

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_RECORD_H_
