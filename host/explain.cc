#include "host/explain.h"

#include <cstdint>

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

// Such as "45 min", "3 h 5 min" or "2 d 4 h".
std::string Span(double minutes) {
  const auto whole = static_cast<int64_t>(minutes);
  const bool days = whole >= 48 * 60;
  const int64_t large = whole / (days ? 24 * 60 : 60);
  const int64_t small = days ? whole / 60 % 24 : whole % 60;
  if (large == 0) return absl::StrFormat("%d min", small);
  const std::string head = absl::StrFormat("%d %s", large, days ? "d" : "h");
  return small == 0
             ? head
             : absl::StrFormat("%s %d %s", head, small, days ? "h" : "min");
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
    case Reason::kLate:
      return Compare("%s minutes old, past its level's target of %s", decision);
    case Reason::kLevelHolds:
      return Compare("the next case's weight, %s, is not above this case's %s",
                     decision);
    case Reason::kBetterFlag:
      return "a device of higher rank flagged it";
    case Reason::kFifoOrder:
      return "first by level and arrival";
  }
  return "unknown reason";
}

std::string ExplainPlainly(const Decision& decision) {
  const bool resumes = decision.action == Action::kResume;
  switch (decision.reason) {
    case Reason::kNothingToRead:
      return "nothing is waiting for you";
    case Reason::kFirstInOrder:
      return "it is first on your list";
    case Reason::kNothingUnopened:
      return "no new study is waiting for you";
    case Reason::kStat:
      return "it was ordered STAT";
    case Reason::kKnownUrgent:
      return "this study is urgent";
    case Reason::kOverdue:
      return absl::StrFormat("it has waited %s, and the limit is %s",
                             Span(decision.value), Span(decision.threshold));
    case Reason::kLate:
      return absl::StrFormat("it has waited %s, and its target is %s",
                             Span(decision.value), Span(decision.threshold));
    case Reason::kNoSwitchHere:
      return "this list does not ask you to switch after a first look";
    case Reason::kGoingOffDuty:
      return "it is your last study before you leave";
    case Reason::kAboveThreshold:
    case Reason::kHigherRank:
      return decision.set_aside
                 ? "it is more pressing than the rest of the study you had open"
                 : "it is more pressing than what was set aside";
    case Reason::kNotAboveThreshold:
    case Reason::kNoHigherRank:
    case Reason::kLevelHolds:
      return resumes ? "no waiting study is more pressing than finishing it"
                     : "no waiting study is pressing enough to switch for";
    case Reason::kResumingCostsMore:
      return "coming back to this study later would cost more than it saves";
    case Reason::kNextFlagged:
      return "the AI flagged it";
    case Reason::kNextNotFlagged:
      return "the AI has not flagged the next study";
    case Reason::kCasesUnopened:
      return "nobody has looked at it yet, and it may be urgent";
    case Reason::kLikelyUrgent:
      return "this study is probably urgent";
    case Reason::kReadersChoice:
      return "you chose it";
    case Reason::kBetterFlag:
      return "the AI flagged it for a more pressing finding";
    case Reason::kFifoOrder:
      return "it is next by its order level and its age";
  }
  return "no reason is known";
}

}  // namespace alphapoint
