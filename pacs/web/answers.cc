#include "pacs/web/answers.h"

#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/time/time.h"
#include "nlohmann/json.hpp"

namespace alphapoint::web {
namespace {

using nlohmann::json;

// In the order of Action, and of StudyState.
constexpr const char* kActions[] = {"idle", "open", "continue", "resume"};
constexpr const char* kStates[] = {"unknown",  "expected",  "refused",
                                   "waiting",  "in_hand",   "set_aside",
                                   "finished", "cancelled", "kept_out"};

template <typename T>
json ValueOrNull(const std::optional<T>& value) {
  return value ? json(*value) : json();
}

std::string Date(Micros time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E6SZ",
                          absl::FromUnixMicros(time.count),
                          absl::UTCTimeZone());
}

// Spells `text` so that it is only a value in any part of an address.
std::string PercentEncoded(const std::string& text) {
  std::string encoded;
  for (const char c : text) {
    if (absl::ascii_isalnum(c) || c == '-' || c == '.' || c == '_') {
      encoded += c;
    } else {
      absl::StrAppendFormat(&encoded, "%%%02X", static_cast<uint8_t>(c));
    }
  }
  return encoded;
}

// Empty where the study lacks something that the address needs. A viewer that
// is asked for an empty accession might show anybody.
std::string ViewerAddress(const std::string& pattern, const Study& study) {
  const std::vector<std::pair<std::string, std::string>> values = {
      {"{id}", PercentEncoded(study.id)},
      {"{uid}", PercentEncoded(study.uid.empty() ? study.id : study.uid)},
      {"{accession}", PercentEncoded(study.label)},
      {"{orthanc_id}", PercentEncoded(study.reference)}};
  for (const auto& [place, value] : values) {
    if (value.empty() && absl::StrContains(pattern, place)) return "";
  }
  return absl::StrReplaceAll(pattern, values);
}

json EndOf(const ListedStudy& listed) {
  if (listed.state < StudyState::kFinished) return nullptr;
  return {{"what", listed.closed ? "closed" : StateName(listed.state)},
          {"time", Date(listed.ended)},
          {"by", OrNull(listed.ended_by)},
          {"why", OrNull(listed.why_ended)}};
}

}  // namespace

absl::Status CheckViewer(std::string_view address) {
  const std::string pattern(address);
  const std::string sample =
      ViewerAddress(pattern, {.id = "1", .label = "2", .reference = "3"});
  if (sample == pattern || absl::StrContains(sample, '{')) {
    return absl::InvalidArgumentError(
        "the viewer's address must name the study by {id}, {uid}, {accession} "
        "or {orthanc_id}");
  }
  const size_t end = sample.find_first_of(":/?#");
  if (end != std::string::npos && sample[end] == ':' &&
      !sample.starts_with("http://") && !sample.starts_with("https://")) {
    return absl::InvalidArgumentError(
        "the viewer's address must start with http:// or https://, or be a "
        "path on this server");
  }
  return absl::OkStatus();
}

Response JsonResponse(const json& value, uint16_t status) {
  return {.status = status,
          .body = value.dump(-1, ' ', false, json::error_handler_t::replace) +
                  "\n"};
}

Response Refusal(uint16_t status, std::string_view why) {
  return JsonResponse({{"error", why}}, status);
}

const char* StateName(StudyState state) {
  return kStates[static_cast<int>(state)];
}

json OrNull(const std::string& text) {
  return text.empty() ? json() : json(text);
}

json ToJson(const Advice& advice) {
  return {{"action", kActions[static_cast<int>(advice.action)]},
          {"case", OrNull(advice.id)},
          {"set_aside", OrNull(advice.set_aside)},
          {"reason", advice.reason}};
}

json ToJson(const Alarm& alarm) {
  return {{"kind", alarm.kind},
          {"text", alarm.text},
          {"subject", OrNull(alarm.subject)},
          {"dismissible", alarm.dismissible}};
}

json ToJson(const CaseEvent& event) {
  return {{"time", Date(event.time)},
          {"what", event.what},
          {"by", OrNull(event.by)},
          {"detail", OrNull(event.detail)}};
}

json ToJson(const ListedStudy& listed, Micros now, const Host& host) {
  const Study& study = listed.study;
  json row;
  row["id"] = study.id;
  row["state"] = StateName(listed.state);
  row["probability"] = ValueOrNull(listed.probability);
  row["calibrated"] = listed.calibrated;
  row["score"] = ValueOrNull(listed.score);
  row["flagged"] = ValueOrNull(listed.flagged);
  row["stat"] = study.stat;
  row["level"] = OrNull(study.level);
  row["section"] = OrNull(study.section);
  row["late"] = listed.late;
  row["procedure"] = OrNull(study.procedure);
  row["accession"] = OrNull(study.label);
  row["orthanc_id"] = study.reference;
  row["viewer"] = OrNull(ViewerAddress(host.viewer, study));
  const bool arrived = listed.state != StudyState::kExpected;
  row["arrival"] = arrived ? json(Date(study.arrived)) : json();
  row["age_minutes"] = arrived ? json((now - study.arrived).minutes()) : json();
  row["read_minutes"] = listed.worked.minutes();
  row["reader"] = OrNull(listed.reader);
  row["finding"] = OrNull(listed.finding);
  row["reason"] = OrNull(listed.reason);
  row["plain_reason"] = OrNull(listed.plain_reason);
  row["ended"] = EndOf(listed);
  json& results = row["results"] = json::array();
  for (const DeviceResult& result : listed.results) {
    results.push_back({{"device", OrNull(result.device)},
                       {"score", ValueOrNull(result.score)},
                       {"flagged", result.flagged},
                       {"time", Date(result.time)}});
  }
  json& marks = row["marks"] = study.marks;
  if (host.marks) {
    for (const std::string& mark : host.marks(study)) marks.push_back(mark);
  }
  return row;
}

json ToJson(const Listing& listing, const Host& host) {
  const auto rows = [&](const std::vector<ListedStudy>& studies) {
    json all = json::array();
    for (const ListedStudy& listed : studies) {
      all.push_back(ToJson(listed, listing.now, host));
    }
    return all;
  };
  json answer;
  answer["cases"] = rows(listing.studies);
  answer["recent"] = rows(listing.recent);
  answer["next"] = ToJson(listing.next);
  answer["plain_next_reason"] = listing.plain_next_reason;
  answer["now"] = Date(listing.now);
  answer["waiting"] = listing.waiting;
  answer["refused"] = listing.refused;
  answer["oldest_wait_minutes"] = listing.oldest_wait.minutes();
  answer["sections"] = listing.sections;
  answer["reader_sections"] = listing.reader_sections;
  json& alarms = answer["alarms"] = json::array();
  for (const Alarm& alarm : listing.alarms) alarms.push_back(ToJson(alarm));
  return answer;
}

}  // namespace alphapoint::web
