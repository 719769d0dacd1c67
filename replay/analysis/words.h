// Numbers as people read them.

#ifndef ALPHAPOINT_REPLAY_ANALYSIS_WORDS_H_
#define ALPHAPOINT_REPLAY_ANALYSIS_WORDS_H_

#include <string>
#include <vector>

namespace alphapoint {

// "0.25", "12.8" or "1,293": about three digits, and never an exponent.
std::string Figure(double value);

// A share: "6.2%" for 0.062.
std::string Percent(double share);

// A ratio as a change: "-6.2%" for 0.938.
std::string Change(double ratio);

// "urgent", but "class 5": "5 cases" would read as a count.
std::string ClassLabel(const std::string& name);

// The name of a section or a procedure, or "(none)" for the empty one.
std::string NameOrNone(const std::string& name);

// "a", "a and b" or "a, b and c".
std::string Listed(const std::vector<std::string>& items);

}  // namespace alphapoint

#endif  // ALPHAPOINT_REPLAY_ANALYSIS_WORDS_H_
