// Finds the name that a user probably meant.

#ifndef ALPHAPOINT_BASE_SUGGEST_H_
#define ALPHAPOINT_BASE_SUGGEST_H_

#include <string>
#include <string_view>
#include <vector>

namespace alphapoint {

// The one of `names` that is fewest slips of the finger from `typed`, whatever
// the case and punctuation; else one that starts with it; else "".
std::string NearestName(std::string_view typed,
                        const std::vector<std::string>& names);

}  // namespace alphapoint

#endif  // ALPHAPOINT_BASE_SUGGEST_H_
