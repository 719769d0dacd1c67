// Keeps C++ binaries that were compiled against release 1.0 running.
//
// Three methods of Worklist pass structs that have grown since. Their link
// names have changed, so this file defines the old names, on the old layouts.
// In the Itanium C++ ABI a method is called as a function whose first parameter
// is `this`.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/status.h"
#include "pacs/guard.h"
#include "pacs/worklist.h"

namespace alphapoint::pacs::abi_1_0 {

struct Options {
  std::string directory, config_path;
  uint32_t capacity, overflow, readers;
  Micros absent_after;
  uint64_t snapshot_after_bytes;
  std::function<Micros()> clock;
  std::function<void(const std::string&)> warn;
};

struct Offer {
  std::string id, procedure, label, reference;
  bool stat;
  Micros expected_read, arrived;
};

struct Row {
  Offer study;
  StudyState state;
  std::optional<double> probability, score;
  std::optional<bool> flagged;
  std::string reader, finding, reason;
  Micros worked;
};

struct Rows {
  Micros now;
  std::vector<Row> studies;
  Advice next;
  uint32_t backlog, waiting, refused;
  uint64_t refusals;
  Micros oldest_wait;
};

absl::StatusOr<std::unique_ptr<Worklist>> Open(Options old) __asm__(
    "_ZN10alphapoint8Worklist4OpenENS_15WorklistOptionsE");
absl::StatusOr<StudyState> Admit(Worklist* list, const Offer& old) __asm__(
    "_ZN10alphapoint8Worklist5AdmitERKNS_5StudyE");
absl::StatusOr<Rows>
List(const Worklist* list, std::string_view reader, size_t limit) __asm__(
    "_ZNK10alphapoint8Worklist4ListESt17basic_string_viewIcSt11char_"
    "traitsIcEEm");

absl::StatusOr<std::unique_ptr<Worklist>> Open(Options old) {
  return Worklist::Open({std::move(old.directory), std::move(old.config_path),
                         old.capacity, old.overflow, old.readers,
                         old.absent_after, old.snapshot_after_bytes,
                         std::move(old.clock), std::move(old.warn)});
}

absl::StatusOr<StudyState> Admit(Worklist* list, const Offer& old) {
  Study study;
  AP_RETURN_IF_ERROR(Guard([&] {
    study = {old.id,   old.procedure,     old.label,  old.reference,
             old.stat, old.expected_read, old.arrived};
    return absl::OkStatus();
  }));
  return list->Admit(study);
}

absl::StatusOr<Rows> List(const Worklist* list, std::string_view reader,
                          size_t limit) {
  Rows rows = {};
  AP_RETURN_IF_ERROR(Guard([&]() -> absl::Status {
    AP_ASSIGN_OR_RETURN(const Listing all, list->List(reader, limit));
    rows = {all.now,     {},          all.next,     all.backlog,
            all.waiting, all.refused, all.refusals, all.oldest_wait};
    for (const ListedStudy& each : all.studies) {
      const Study& study = each.study;
      rows.studies.push_back(
          {{study.id, study.procedure, study.label, study.reference, study.stat,
            study.expected_read, study.arrived},
           each.state,
           each.probability,
           each.score,
           each.flagged,
           each.reader,
           each.finding,
           each.reason,
           each.worked});
    }
    return absl::OkStatus();
  }));
  return rows;
}

}  // namespace alphapoint::pacs::abi_1_0
