// Gives the sections of the cases on the list the indexes that the scheduler
// knows them by. An index is free again once its last case has gone.

#ifndef ALPHAPOINT_PACS_INTERNAL_SECTION_TABLE_H_
#define ALPHAPOINT_PACS_INTERNAL_SECTION_TABLE_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "base/text.h"
#include "runtime/events.h"

namespace alphapoint::pacs {

class SectionTable {
 public:
  // Counts one more case in the section, whatever the case of its letters.
  // kNoSection where the name is empty, or every index is taken.
  uint32_t Acquire(const std::string& name) {
    if (name.empty()) return kNoSection;
    const std::string key = Lower(name);
    auto found = index_.find(key);
    if (found == index_.end()) {
      const auto unused = std::ranges::find(rows_, 0U, &Row::cases);
      if (unused == rows_.end()) return kNoSection;
      unused->name = name;
      found = index_.emplace(key, unused - rows_.begin()).first;
    }
    ++rows_[found->second].cases;
    return found->second;
  }

  void Release(uint32_t index) {
    if (index != kNoSection && --rows_[index].cases == 0) {
      index_.erase(Lower(rows_[index].name));
    }
  }

  // These sections, and the cases that have none.
  SectionSet SetOf(const std::vector<std::string>& names) const {
    SectionSet set = SectionSet::Only(kNoSection);
    for (const std::string& name : names) {
      const auto found = index_.find(Lower(name));
      if (found != index_.end()) set.Add(found->second);
    }
    return set;
  }

  bool InUse(uint32_t index) const { return rows_[index].cases > 0; }
  const std::string& NameOf(uint32_t index) const { return rows_[index].name; }

 private:
  struct Row {
    std::string name;
    uint32_t cases = 0;
  };
  std::array<Row, kMaxSections> rows_;
  absl::flat_hash_map<std::string, uint32_t> index_;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_SECTION_TABLE_H_
