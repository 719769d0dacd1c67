// Alarms. Most are worked out afresh from the list's state by Survey, so they
// clear when their cause does. docs/alarms.md gives each kind's cause and cure.

#ifndef ALPHAPOINT_PACS_INTERNAL_ALARMS_H_
#define ALPHAPOINT_PACS_INTERNAL_ALARMS_H_

#include <cstddef>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "pacs/internal/board.h"
#include "pacs/worklist.h"

namespace alphapoint::pacs {

inline constexpr size_t kMaxAlarmText = 1024;
// A survey runs under the list's lock, so it words no more alarms of one sort.
inline constexpr size_t kMaxSurveyed = 1000;

// The kinds that are named outside the survey.
inline constexpr char kClock[] = "clock";
inline constexpr char kDeviceQuiet[] = "device_quiet";
inline constexpr char kLateFlag[] = "late_flag";
inline constexpr char kAmbiguousName[] = "ambiguous_name";
inline constexpr char kUnmatchedOrder[] = "unmatched_order";
inline constexpr char kUnmatchedResult[] = "unmatched_result";

// "40 seconds", "12 minutes", "5 hours" or "365 days".
std::string Span(Micros duration);

// The alarm's text for a flag that came after its study had ended.
std::string LateFlagText(const journal::Study& study);

// What the survey must know that the journal does not hold.
struct Conditions {
  Micros now;
  Micros reading;  // Of the clock. It is below `now` after a step back.
  Micros opened;
  absl::Status disk;
  // When each reader last called, unless they have left.
  std::map<std::string, Micros, std::less<>> seen;
};

// The list's own alarms, and its notices. Takes time in proportion to the list.
std::vector<Alarm> Survey(const Board& board, const WorklistOptions& options,
                          const Conditions& conditions);

// Holds the hosts' alarms, and logs every alarm as it comes and goes. It has a
// lock of its own, so it may be called with or without the list's.
class AlarmLog {
 public:
  explicit AlarmLog(std::function<void(const std::string&)> warn)
      : warn_(std::move(warn)) {}

  void Raise(std::string_view kind, std::string_view subject,
             std::string_view text);
  void Clear(std::string_view kind, std::string_view subject);

  // Logs how a survey differs from the last, and adds the hosts' alarms to it.
  std::vector<Alarm> Publish(std::vector<Alarm> surveyed);

 private:
  using Key = std::pair<std::string, std::string>;  // Kind and subject.

  void Log(const Key& key, const std::string* text) const;

  const std::function<void(const std::string&)> warn_;
  std::mutex mutex_;
  std::map<Key, std::string> raised_;
  std::set<Key> surveyed_;
};

}  // namespace alphapoint::pacs

#endif  // ALPHAPOINT_PACS_INTERNAL_ALARMS_H_
