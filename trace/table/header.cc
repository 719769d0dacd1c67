#include "trace/table/header.h"

#include <string_view>
#include <utility>

#include "base/text.h"

namespace alphapoint {

HeaderFinder::HeaderFinder(const std::vector<std::string>& likely_names) {
  for (const std::string& name : likely_names) likely_.insert(NameKey(name));
  likely_.erase("");
}

HeaderPlace HeaderFinder::Find(Records& records) const {
  constexpr int kMaxTitleRows = 100;
  HeaderPlace best;
  for (int i = 0; i <= kMaxTitleRows && records.Next().value_or(false); ++i) {
    HeaderPlace place = {.record = i};
    absl::flat_hash_set<std::string> found;
    for (const std::string_view cell : records.cells()) {
      if (cell.empty() || IsDigit(cell[0])) continue;
      ++place.words;
      if (cell.size() > 200) continue;
      std::string key = NameKey(cell);
      if (likely_.contains(key)) found.insert(std::move(key));
    }
    // One likely word could as well be a title, or a value such as "urgent".
    if (found.size() > 1) place.likely = found.size();
    if (place.Beats(best)) best = place;
  }
  return best;
}

}  // namespace alphapoint
