// Puts the runtime's reasons into words.

#ifndef ALPHAPOINT_HOST_EXPLAIN_H_
#define ALPHAPOINT_HOST_EXPLAIN_H_

#include <string>

#include "runtime/events.h"

namespace alphapoint {

// A phrase in UTF-8, such as "next case p = 0.50 is above β = 0.035".
std::string Explain(const Decision& decision);

}  // namespace alphapoint

#endif  // ALPHAPOINT_HOST_EXPLAIN_H_
