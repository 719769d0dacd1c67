// The worklist's stored state apart from its studies and desks: readers'
// sections, notices, hosts' notes, and when each device last spoke.

#ifndef ALPHAPOINT_PACS_INTERNAL_REGISTRY_H_
#define ALPHAPOINT_PACS_INTERNAL_REGISTRY_H_

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "proto/journal.pb.h"
#include "runtime/types.h"

namespace alphapoint::pacs {

// Notes that the archive lacks. A note with no value has been erased.
using NoteChanges =
    std::map<std::string, std::optional<std::string>, std::less<>>;

struct Registry {
  void Load(const journal::Snapshot& snapshot);
  // Saves all but `notes`, which go to the archive.
  void Save(journal::Snapshot& snapshot) const;

  // Applies the event if it is of a kind that concerns only the registry.
  bool Apply(const journal::Event& event);

  // Moves the times that are kept here, and adds to `corrections`.
  void Correct(const journal::ClockCorrection& correction);

  void NoteHeard(const std::string& device, Micros time);
  void NoteEnd(const std::string& id, const std::string& by);

  const journal::Notice* FindNotice(std::string_view kind,
                                    std::string_view subject) const;

  std::map<std::string, std::vector<std::string>, std::less<>> sections;
  // By kind, oldest first.
  std::map<std::string, std::deque<journal::Notice>, std::less<>> notices;
  NoteChanges notes;
  std::map<std::string, journal::DeviceHeard> heard;  // By name in lower case.
  uint64_t arrivals = 0;
  std::deque<journal::RecentEnd> recent;  // Newest first.
  std::vector<journal::Leap> leaps;
  std::vector<journal::ClockCorrection> corrections;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_REGISTRY_H_
