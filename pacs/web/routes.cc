#include <charconv>
#include <optional>
#include <utility>

#include "absl/time/time.h"
#include "base/status.h"
#include "nlohmann/json.hpp"
#include "pacs/guard.h"
#include "pacs/web/page.h"
#include "pacs/web/site.h"

namespace alphapoint::web {
namespace {

using nlohmann::json;

// By Action, and by StudyState.
constexpr const char* kActions[] = {"idle", "open", "continue", "resume"};
constexpr const char* kStates[] = {"unknown", "expected",  "refused", "waiting",
                                   "in_hand", "set_aside", "finished"};

// One request, and the id or name that stands for its route's '*'.
struct Call {
  Worklist& worklist;
  const Request& request;
  std::string_view name;
  json body;
};
using Reply = absl::StatusOr<Response>;

// Answers.

Response Json(const json& value, uint16_t status = 200) {
  return {.status = status,
          .body = value.dump(-1, ' ', false, json::error_handler_t::replace) +
                  "\n"};
}

Response Refusal(uint16_t status, const std::string& why) {
  return Json({{"error", why}}, status);
}

uint16_t HttpStatus(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kInvalidArgument:
      return 400;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kFailedPrecondition:
      return 409;
    case absl::StatusCode::kUnavailable:
      return 503;
    default:
      return 500;
  }
}

json OrNull(const std::string& text) {
  return text.empty() ? json() : json(text);
}

template <typename T>
json OrNull(const std::optional<T>& value) {
  return value ? json(*value) : json();
}

std::string Date(Micros time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%E6SZ",
                          absl::FromUnixMicros(time.count),
                          absl::UTCTimeZone());
}

json ToJson(const Advice& advice) {
  return {{"action", kActions[static_cast<int>(advice.action)]},
          {"case", OrNull(advice.id)},
          {"set_aside", OrNull(advice.set_aside)},
          {"reason", advice.reason}};
}

json ToJson(const ListedStudy& listed, Micros now) {
  const Study& study = listed.study;
  json row;
  row["id"] = study.id;
  row["state"] = kStates[static_cast<int>(listed.state)];
  row["probability"] = OrNull(listed.probability);
  row["score"] = OrNull(listed.score);
  row["flagged"] = OrNull(listed.flagged);
  row["stat"] = study.stat;
  row["procedure"] = OrNull(study.procedure);
  row["accession"] = OrNull(study.label);
  row["orthanc_id"] = study.reference;
  row["arrival"] = Date(study.arrived);
  row["age_minutes"] = (now - study.arrived).minutes();
  row["read_minutes"] = listed.worked.minutes();
  row["reader"] = OrNull(listed.reader);
  row["finding"] = OrNull(listed.finding);
  row["reason"] = OrNull(listed.reason);
  return row;
}

Reply Decided(const absl::StatusOr<Advice>& advice) {
  AP_RETURN_IF_ERROR(advice.status());
  return Json(ToJson(*advice));
}

Reply Stands(std::string_view id, const absl::StatusOr<StudyState>& state) {
  AP_RETURN_IF_ERROR(state.status());
  return Json({{"case", id}, {"state", kStates[static_cast<int>(*state)]}});
}

// Requests.

std::string_view Lookup(const std::map<std::string, std::string>& map,
                        const std::string& key) {
  const auto found = map.find(key);
  return found == map.end() ? std::string_view() : found->second;
}

// Browsers say where a request comes from, and a page cannot make them lie.
// Other clients say nothing.
bool FromAnotherSite(const Request& request) {
  const std::string_view site = Lookup(request.headers, "sec-fetch-site");
  if (!site.empty()) return site != "same-origin";
  std::string_view source = Lookup(request.headers, "origin");
  if (source.empty()) source = Lookup(request.headers, "referer");
  if (source.empty()) return false;
  const size_t scheme = source.find("://");
  if (scheme == std::string_view::npos) return true;
  source.remove_prefix(scheme + 3);
  return source.substr(0, source.find('/')) != Lookup(request.headers, "host");
}

absl::StatusOr<std::string> CaseOf(const Call& call) {
  const json& id = call.body.contains("case") ? call.body["case"] : call.body;
  if (id.is_string()) return id.get<std::string>();
  return absl::InvalidArgumentError("\"case\" must be a case's id, as text");
}

// Empty where the body has none.
absl::StatusOr<std::string> FindingOf(const Call& call) {
  const auto urgent = call.body.find("urgent");
  const auto name = call.body.find("class");
  const auto none = call.body.end();
  if (urgent == none && name == none) return "";
  if (urgent == none && name->is_string()) return name->get<std::string>();
  if (name == none && urgent->is_boolean()) {
    return urgent->get<bool>() ? call.worklist.classes().front()
                               : call.worklist.classes().back();
  }
  return absl::InvalidArgumentError(
      "give \"urgent\" as true or false, or else \"class\" as a name");
}

// The routes.

Reply GetWorklist(const Call& call) {
  size_t limit = SIZE_MAX;
  const std::string_view text = Lookup(call.request.query, "limit");
  const auto [end, error] = std::from_chars(text.begin(), text.end(), limit);
  if (!text.empty() && (error != std::errc() || end != text.end())) {
    return absl::InvalidArgumentError("limit must be a whole number");
  }
  AP_ASSIGN_OR_RETURN(const Listing listing,
                      call.worklist.List(call.name, limit));
  json answer;
  json& cases = answer["cases"] = json::array();
  for (const ListedStudy& listed : listing.studies) {
    cases.push_back(ToJson(listed, listing.now));
  }
  answer["next"] = ToJson(listing.next);
  answer["now"] = Date(listing.now);
  answer["policy"] = call.worklist.policy();
  answer["classes"] = call.worklist.classes();
  answer["waiting"] = listing.waiting;
  answer["refused"] = listing.refused;
  answer["oldest_wait_minutes"] = listing.oldest_wait.minutes();
  return Json(answer);
}

Reply GetTrace(const Call& call) {
  const std::string text(Lookup(call.request.query, "since"));
  absl::Time since = absl::UnixEpoch();
  if (!text.empty() && !absl::ParseTime("%Y-%m-%d", text, &since, nullptr)) {
    return absl::InvalidArgumentError("since must be a date, as 2030-12-31");
  }
  AP_ASSIGN_OR_RETURN(std::string bytes,
                      call.worklist.Trace({absl::ToUnixMicros(since)}));
  return Response{.type = "application/octet-stream", .body = std::move(bytes)};
}

Reply GetCase(const Call& call) {
  AP_ASSIGN_OR_RETURN(const StudyState state, call.worklist.Find(call.name));
  if (state == StudyState::kUnknown) return Refusal(404, "no such case");
  return Stands(call.name, state);
}

Reply PostScore(const Call& call) {
  const auto score = call.body.find("score");
  const auto flag = call.body.find("flagged");
  const auto none = call.body.end();
  if (score != none && score->is_number()) {
    return Stands(call.name, call.worklist.Score(call.name, *score));
  }
  if (score == none && flag != none && flag->is_boolean()) {
    return Stands(call.name, call.worklist.Flag(call.name, *flag));
  }
  return absl::InvalidArgumentError(
      "give \"score\" as a number from 0 to 1, or \"flagged\" as true or "
      "false");
}

Reply PostNext(const Call& call) {
  return Decided(call.worklist.Next(call.name));
}

Reply PostTake(const Call& call) {
  AP_ASSIGN_OR_RETURN(const std::string id, CaseOf(call));
  return Decided(call.worklist.Take(call.name, id));
}

Reply PostLook(const Call& call) {
  AP_ASSIGN_OR_RETURN(const std::string id, CaseOf(call));
  AP_ASSIGN_OR_RETURN(const std::string finding, FindingOf(call));
  if (finding.empty()) return Refusal(400, "a look needs \"urgent\"");
  return Decided(call.worklist.Look(call.name, id, finding));
}

Reply PostFinish(const Call& call) {
  AP_ASSIGN_OR_RETURN(const std::string id, CaseOf(call));
  AP_ASSIGN_OR_RETURN(const std::string finding, FindingOf(call));
  AP_RETURN_IF_ERROR(call.worklist.Finish(call.name, id, finding));
  return Stands(id, StudyState::kFinished);
}

Reply PostPutBack(const Call& call) {
  AP_ASSIGN_OR_RETURN(const std::string id, CaseOf(call));
  AP_RETURN_IF_ERROR(call.worklist.PutBack(call.name, id));
  return Stands(id, call.worklist.Find(id));
}

Reply PostLeave(const Call& call) {
  AP_RETURN_IF_ERROR(call.worklist.Leave(call.name));
  return Json(json::object());
}

Reply File(const char* type, std::string_view text) {
  return Response{.type = type, .body = std::string(text)};
}

struct Route {
  const char* method;
  std::string_view pattern;
  Reply (*answer)(const Call&);
};

constexpr Route kRoutes[] = {
    {"GET", "worklist", GetWorklist},
    {"GET", "trace", GetTrace},
    {"POST", "cases/*/score", PostScore},
    {"GET", "cases/*", GetCase},
    {"GET", "readers/*/worklist", GetWorklist},
    {"POST", "readers/*/next", PostNext},
    {"POST", "readers/*/take", PostTake},
    {"POST", "readers/*/look", PostLook},
    {"POST", "readers/*/finish", PostFinish},
    {"POST", "readers/*/put_back", PostPutBack},
    {"POST", "readers/*/leave", PostLeave},
    {"GET", "ui",
     [](const Call&) {
       return File("text/html; charset=utf-8", embedded::kHtml);
     }},
    {"GET", "ui.css",
     [](const Call&) {
       return File("text/css; charset=utf-8", embedded::kStyle);
     }},
    {"GET", "ui.js",
     [](const Call&) {
       return File("text/javascript; charset=utf-8", embedded::kScript);
     }},
};

// The part of `path` that stands for the '*', if it matches.
std::optional<std::string_view> Match(std::string_view pattern,
                                      std::string_view path) {
  const size_t star = pattern.find('*');
  if (star == std::string_view::npos) {
    if (path == pattern) return "";
    return std::nullopt;
  }
  if (path.size() < pattern.size() ||
      !path.starts_with(pattern.substr(0, star)) ||
      !path.ends_with(pattern.substr(star + 1))) {
    return std::nullopt;
  }
  return path.substr(star, path.size() - pattern.size() + 1);
}

Reply Follow(const Route& route, Call call) {
  const Request& request = call.request;
  if (request.method != route.method) {
    return Response{.status = 405, .headers = {{"Allow", route.method}}};
  }
  if (request.method == "GET") return route.answer(call);
  if (FromAnotherSite(request)) {
    return Refusal(403, "a page of another site cannot change the worklist");
  }
  if (request.body.size() > kMaxBodyBytes) {
    return Refusal(413, "a body is at most 16 KiB");
  }
  call.body = json::parse(request.body.empty() ? "{}" : request.body, nullptr,
                          /*allow_exceptions=*/false);
  if (!call.body.is_object()) {
    return Refusal(400, "the body must be a JSON object, such as {}");
  }
  return route.answer(call);
}

}  // namespace

Response Site::Answer(const Request& request) const {
  Response response;
  const absl::Status status = pacs::Guard([&]() -> absl::Status {
    if (!worklist_.ok()) {
      return absl::UnavailableError(worklist_.status().message());
    }
    for (const Route& route : kRoutes) {
      const auto name = Match(route.pattern, request.path);
      if (!name) continue;
      AP_ASSIGN_OR_RETURN(response,
                          Follow(route, {**worklist_, request, *name}));
      return absl::OkStatus();
    }
    return absl::NotFoundError("no such route");
  });
  if (!status.ok()) {
    response =
        Refusal(HttpStatus(status.code()), std::string(status.message()));
  }
  response.headers.insert(
      response.headers.end(),
      {{"Cache-Control", "no-store"},
       {"X-Content-Type-Options", "nosniff"},
       {"Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src "
        "'self'; img-src data:; form-action 'none'; frame-ancestors 'self'"}});
  return response;
}

std::vector<Metric> Site::Metrics() const {
  std::vector<Metric> metrics;
  if (host_.metrics) metrics = host_.metrics();
  if (!worklist_.ok()) return metrics;
  const absl::StatusOr<Listing> listing = (*worklist_)->List("", 0);
  if (!listing.ok()) return metrics;
  const auto add = [&](const char* name, double value) {
    metrics.push_back({name, value});
  };
  add("alphapoint_backlog", listing->backlog);
  add("alphapoint_waiting", listing->waiting);
  add("alphapoint_oldest_wait_seconds", listing->oldest_wait.minutes() * 60);
  add("alphapoint_refused", listing->refused);
  add("alphapoint_refusals_total", listing->refusals);
  return metrics;
}

}  // namespace alphapoint::web
