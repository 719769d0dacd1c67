// A case's tier, and the message that tells it to another worklist.

#ifndef ALPHAPOINT_PACS_FEED_TIERS_H_
#define ALPHAPOINT_PACS_FEED_TIERS_H_

#include <string>

#include "absl/status/statusor.h"
#include "pacs/feed/notes.pb.h"
#include "pacs/worklist.h"
#include "proto/config.pb.h"

namespace alphapoint::feed {

class Tiers {
 public:
  // Errors are usage errors.
  static absl::StatusOr<Tiers> From(const Settings& settings);

  // Of a case that is on the list.
  const std::string& Of(const ListedStudy& listed) const;

  // An ORU, with no frame.
  std::string Message(const stored::Tier& tier) const;

  // "STAT; HIGH from a weight of 10.7; ...".
  std::string Describe() const;

 private:
  Hl7Settings::Notify notify_;  // With every default filled in.
};

}  // namespace alphapoint::feed

#endif  // ALPHAPOINT_PACS_FEED_TIERS_H_
