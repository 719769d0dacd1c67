#include "base/suggest.h"

#include <algorithm>
#include <numeric>

#include "base/text.h"

namespace alphapoint {
namespace {

// Insertions, deletions, changes and swaps of neighbours.
size_t EditDistance(const std::string& a, const std::string& b) {
  std::vector<size_t> older(b.size() + 1), old(older), now(older);
  std::iota(now.begin(), now.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(now);
    now[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      now[j] = std::min(
          {old[j] + 1, now[j - 1] + 1, old[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        now[j] = std::min(now[j], older[j - 2] + 1);
      }
    }
  }
  return now.back();
}

}  // namespace

std::string NearestName(std::string_view typed,
                        const std::vector<std::string>& names) {
  const std::string key = NameKey(typed);
  if (key.empty() || key.size() > 100) return "";
  const size_t allowed = std::min<size_t>(key.size() / 3, 3);
  std::string nearest;
  size_t least = allowed + 2;
  for (const std::string& name : names) {
    const std::string other = NameKey(name);
    size_t distance = other.size() > key.size() + allowed
                          ? allowed + 1
                          : EditDistance(key, other);
    if (distance > allowed) {
      if (key.size() < 3 || !other.starts_with(key)) continue;
      distance = allowed + 1;
    }
    if (distance < least) {
      least = distance;
      nearest = name;
    }
  }
  return nearest;
}

}  // namespace alphapoint
