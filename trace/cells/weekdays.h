// Days of the week, as a roster spells them.

#ifndef ALPHAPOINT_TRACE_CELLS_WEEKDAYS_H_
#define ALPHAPOINT_TRACE_CELLS_WEEKDAYS_H_

#include <string_view>

namespace alphapoint {

// A bit for each day that `text` names, from Monday, as in "Mon-Fri", "Sat/Sun"
// or "daily". 0 if it is not days.
int ParseWeekdays(std::string_view text);

}  // namespace alphapoint

#endif  // ALPHAPOINT_TRACE_CELLS_WEEKDAYS_H_
