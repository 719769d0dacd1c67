#include "host/explain.h"

#include "absl/strings/str_format.h"

namespace alphapoint {
namespace {

// Fills two %s with as many digits as it takes to tell the numbers apart.
std::string Compare(const absl::FormatSpec<std::string, std::string>& format,
                    const Decision& decision) {
  const auto print = [](double x, int digits) {
    return x >= 10 ? absl::StrFormat("%.*f", digits - 2, x)
                   : absl::StrFormat("%#.*g", digits, x);
  };
  int digits = 2;
  while (digits < 9 && decision.value != decision.threshold &&
         print(decision.value, digits) == print(decision.threshold, digits)) {
    ++digits;
  }
  return absl::StrFormat(format, print(decision.value, digits),
                         print(decision.threshold, digits));
}

}  // namespace

std::string Explain(const Decision& decision) {
  switch (decision.reason) {
    case Reason::kNothingToRead:
      return "nothing is waiting";
    case Reason::kFirstInOrder:
      return absl::StrFormat("first in the list, with p = %#.2g",
                             decision.value);
    case Reason::kNothingUnopened:
      return "no case is unopened";
    case Reason::kStat:
      return "ordered as STAT";
    case Reason::kKnownUrgent:
      return "this case is known to be urgent";
    case Reason::kOverdue:
      return Compare("%s minutes old, past the limit of %s", decision);
    case Reason::kNoSwitchHere:
      return "this policy does not switch at a look";
    case Reason::kGoingOffDuty:
      return "the reader finishes this case before leaving";
    case Reason::kAboveThreshold:
      return Compare("next case p = %s is above β = %s", decision);
    case Reason::kNotAboveThreshold:
      return decision.threshold >= 1
                 ? "no unopened case could be worth the switch"
                 : Compare("next case p = %s is not above β = %s", decision);
    case Reason::kResumingCostsMore:
      return Compare("setting aside would gain %s, but resuming would cost %s",
                     decision);
    case Reason::kNextFlagged:
      return "the next case is flagged";
    case Reason::kNextNotFlagged:
      return "the next case is not flagged";
    case Reason::kCasesUnopened:
      return "an unopened case may be urgent";
    case Reason::kLikelyUrgent:
      return absl::StrFormat("this case is likely urgent, with θ = %#.2g",
                             decision.value);
    case Reason::kHigherRank:
      return Compare("its rank of %s is above the other case's %s", decision);
    case Reason::kNoHigherRank:
      return Compare("the next rank, %s, is not above this case's %s",
                     decision);
    case Reason::kReadersChoice:
      return "the reader chose it";
  }
  return "unknown reason";
}

}  // namespace alphapoint
