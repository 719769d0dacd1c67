#include "pacs/feed/watch.h"

#include <algorithm>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "base/text.h"
#include "pacs/feed/alarms.h"
#include "proto/config.pb.h"

namespace alphapoint::feed {
namespace {

constexpr int64_t kMinute = 60'000'000;
constexpr double kSilentMinutes = 60;
constexpr size_t kMaxSenders = 64;

// So many reports with no completed exam, or with no urgent mark, are no
// accident. With 2% of them urgent, 500 have none once in 24,000 times.
constexpr uint64_t kReportsWithoutCompletion = 50;
constexpr uint64_t kReportsWithoutMark = 500;

}  // namespace

Watch::Watch(pacs::Hosting hosting, bool images_admit, int64_t now)
    : hosting_(hosting), images_admit_(images_admit), last_heard_(now) {}

void Watch::Set(const char* kind, const std::string& subject,
                const std::string& text) {
  if (text.empty()) {
    if (raised_.erase({kind, subject}) > 0) hosting_.ClearAlarm(kind, subject);
  } else if (raised_.emplace(kind, subject).second) {
    hosting_.RaiseAlarm(kind, subject, text);
  }
}

void Watch::Stored(const stored::Totals& totals) {
  if (totals.last_heard() != 0) last_heard_ = totals.last_heard();
  Set(kFeedStalled, "", "");
  const bool no_completion = !images_admit_ && totals.completions() == 0 &&
                             totals.reports() >= kReportsWithoutCompletion;
  Set(kFeedMapping, "complete",
      no_completion ? "The HL7 feed has reports but no completed exam, so no "
                      "case joins the list. Check hl7.codes.complete."
                    : "");
  const bool no_mark =
      totals.urgent_reports() == 0 && totals.reports() >= kReportsWithoutMark;
  Set(kFeedMapping, "urgent",
      no_mark ? "No report in the HL7 feed has been marked urgent, so all "
                "count as routine. Check hl7.fields.urgency and "
                "hl7.codes.urgent."
              : "");
}

void Watch::Failed(const absl::Status& why) {
  Set(kFeedStalled, "",
      absl::StrCat("HL7 messages cannot be stored, so their sender holds them "
                   "and the list is out of date: ",
                   why.message()));
}

void Watch::Heard(const hl7::Meaning& meaning, bool is_new, int64_t now) {
  ++messages_;
  if (!is_new) {
    ++repeated_;
  } else if (!meaning.problem.empty()) {
    ++not_understood_;
  } else if (meaning.statements.empty()) {
    ++passed_over_;
  }
  if (meaning.statements.empty()) return;
  Set(kFeedSilent, "", "");
  if (is_new && meaning.sent) {
    lag_ = now - *meaning.sent;
    CheckClock(meaning.sender, lag_, now);
  }
}

// A feed that catches up is late by less and less. One whose zone is wrong is
// early, or late by the same whole number of half hours for a long time.
void Watch::CheckClock(const std::string& sender, int64_t lag, int64_t now) {
  if (lateness_.size() == kMaxSenders && !lateness_.contains(sender)) return;
  Lateness& run = lateness_[sender];
  int64_t half_hours = (lag + 15 * kMinute) / (30 * kMinute);
  if (std::abs(lag - half_hours * 30 * kMinute) > 2 * kMinute) half_hours = 0;
  if (half_hours != run.half_hours) run = {half_hours, now};
  ++run.messages;
  const bool late =
      half_hours > 0 && run.messages >= 20 && now - run.since >= 10 * kMinute;
  std::string text;
  if (late || lag < -10 * kMinute) {
    text = absl::StrCat(
        "HL7 messages from ", Quoted(sender), " are dated ",
        Counted((std::abs(lag) + kMinute / 2) / kMinute, "minute"),
        late ? " behind" : " ahead of",
        " this machine's clock, so ages are wrong. Check both clocks, and the "
        "timezone in the configuration.");
  }
  Set(kFeedClock, sender, text);
}

void Watch::Tick(int64_t now) {
  // Our own clock may have been set back.
  if (last_heard_ > now) last_heard_ = now;
  const Hl7Settings& settings = hosting_.settings().hl7();
  const double minutes = settings.has_silent_minutes()
                             ? settings.silent_minutes()
                             : kSilentMinutes;
  Set(kFeedSilent, "",
      now - last_heard_ > minutes * kMinute
          ? absl::StrCat("The HL7 feed has gone silent: no order, report or "
                         "result has come for over ",
                         minutes, " minutes, so the list may be out of date.")
          : "");
}

void Watch::AddMetrics(int64_t now, Metrics& metrics) const {
  metrics.insert(metrics.end(),
                 {{"alphapoint_hl7_messages_total", messages_},
                  {"alphapoint_hl7_repeated_total", repeated_},
                  {"alphapoint_hl7_passed_over_total", passed_over_},
                  {"alphapoint_hl7_not_understood_total", not_understood_},
                  {"alphapoint_hl7_lag_seconds", lag_ / 1e6},
                  {"alphapoint_hl7_silent_seconds",
                   std::max<int64_t>(now - last_heard_, 0) / 1e6}});
}

}  // namespace alphapoint::feed
