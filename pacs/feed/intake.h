// Takes frames from the wire to the worklist: reads their messages, files the
// facts in the ledger, tells the worklist what has changed, and only then, with
// all of that on disk, writes the acknowledgements.

#ifndef ALPHAPOINT_PACS_FEED_INTAKE_H_
#define ALPHAPOINT_PACS_FEED_INTAKE_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "hl7/framing.h"
#include "hl7/interpret.h"
#include "hl7/mapping.h"
#include "pacs/feed/teller.h"
#include "pacs/feed/watch.h"
#include "pacs/hosting.h"

namespace alphapoint::feed {

// Only OnChange may be called by several threads.
class Intake {
 public:
  // `watch` and the worklist must outlive it.
  Intake(Worklist& worklist, hl7::Mapping mapping, bool images_admit,
         Watch& watch);

  // Catches up with the configuration, which may have changed since the last
  // run, and with the cases that images made while there was no feed.
  absl::Status Resume();

  // The bytes to send back for each frame. After an error, none of them may be
  // acknowledged, though some may have had their effect.
  absl::StatusOr<std::vector<std::string>> Receive(
      const std::vector<hl7::Frame>& frames, int64_t now);

  // Joins a case that images made to its order. For the worklist's observer.
  absl::Status OnChange(pacs::Batch& batch, const std::string& id) const;

  // Raises an alarm for each completed exam whose images are overdue.
  absl::Status CheckImages();

 private:
  std::string Read(const hl7::Frame& frame, int64_t now,
                   std::vector<hl7::Meaning>& meanings);
  absl::Status Apply(std::span<const hl7::Meaning> meanings, int64_t now);

  const pacs::Hosting hosting_;
  const hl7::Mapping mapping_;
  const Rules rules_;
  Watch& watch_;
  hl7::Message message_;
  int64_t last_control_id_ = 0;
};

}  // namespace alphapoint::feed

#endif  // ALPHAPOINT_PACS_FEED_INTAKE_H_
