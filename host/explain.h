// Puts the runtime's reasons into words.

#ifndef ALPHAPOINT_HOST_EXPLAIN_H_
#define ALPHAPOINT_HOST_EXPLAIN_H_

#include <string>

#include "runtime/events.h"

namespace alphapoint {

// A phrase in UTF-8, such as "next case p = 0.50 is above β = 0.035".
std::string Explain(const Decision& decision);

// The same in a radiologist's words, with no symbol and no chance, such as "the
// next study is more pressing than the rest of this one".
std::string ExplainPlainly(const Decision& decision);

}  // namespace alphapoint

#endif  // ALPHAPOINT_HOST_EXPLAIN_H_
