// The kinds of alarm that the feed raises. docs/alarms.md explains each.

#ifndef ALPHAPOINT_PACS_FEED_ALARMS_H_
#define ALPHAPOINT_PACS_FEED_ALARMS_H_

namespace alphapoint::feed {

// These tell of an event, so they outlast a restart and can be dismissed.
inline constexpr char kUnreadableMessage[] = "unreadable_message";
inline constexpr char kUnknownSender[] = "unknown_sender";
inline constexpr char kNoImages[] = "no_images";
inline constexpr char kCancelledWithImages[] = "cancelled_with_images";
inline constexpr char kReportedBeforeImages[] = "reported_before_images";
inline constexpr char kAccessionReused[] = "accession_reused";

// These tell of a state.
inline constexpr char kFeedSilent[] = "feed_silent";
inline constexpr char kFeedClock[] = "feed_clock";
inline constexpr char kFeedMapping[] = "feed_mapping";
inline constexpr char kFeedStalled[] = "feed_stalled";
inline constexpr char kNotifyFailing[] = "notify_failing";

}  // namespace alphapoint::feed

#endif  // ALPHAPOINT_PACS_FEED_ALARMS_H_
