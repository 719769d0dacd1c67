// Checks what callers say of a study, and writes it into a draft of its record.
// Nothing here knows of other studies.

#ifndef ALPHAPOINT_PACS_INTERNAL_DRAFTS_H_
#define ALPHAPOINT_PACS_INTERNAL_DRAFTS_H_

#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "pacs/hosting.h"
#include "pacs/worklist.h"
#include "proto/journal.pb.h"

namespace alphapoint::pacs {

absl::Status CheckTime(std::optional<Micros> time);
absl::Status CheckTimes(const Study& study);
absl::Status CheckDeviceCount(const journal::Study& draft);

// All but the device's name.
absl::StatusOr<journal::DeviceAnswer> AnswerOf(const ResultReport& report,
                                               Micros now);
std::string DescribeAnswer(const journal::DeviceAnswer& answer);

// All that a study brings but its STAT, level and section.
void SetDescription(const Study& study, journal::Study& draft);
// Those three, where no order has settled them.
void SetOrderOfArrival(const Study& study, journal::Study& draft);

// Keeps only the history of a cancelled study, and the results since.
void StartAfresh(journal::Study& draft);

// Adds the results and the order that had come under another name.
void MergeExpected(const journal::Study& expected, journal::Study& draft);

// These two say what changed, for the history. Empty means that nothing did.
std::string ApplyOrder(const OrderChange& change, journal::Study& draft);
std::string ApplyAmendment(const Amendment& amendment, journal::Study& draft);

void SetEnding(journal::Study& draft, journal::Study::Stage stage, Micros time,
               const Cause& cause);

// Adds an act to the history, with its cause.
void Sign(journal::Study& draft, journal::Act::What what, Micros now,
          const Cause& cause, const std::string& detail = "");

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_DRAFTS_H_
