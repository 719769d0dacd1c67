#include "pacs/web/site.h"

#include <algorithm>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/status.h"
#include "base/text.h"
#include "nlohmann/json.hpp"
#include "pacs/guard.h"
#include "pacs/web/answers.h"
#include "pacs/web/page.h"
#include "pacs/web/routes.h"

namespace alphapoint::web {
namespace {

using nlohmann::json;

constexpr char kHtmlType[] = "text/html; charset=utf-8";

// The kind of the one alarm that there is while the list cannot be opened.
constexpr char kDownAlarm[] = "list_down";

constexpr std::pair<const char*, const char*> kHeaders[] = {
    {"Cache-Control", "no-store"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "same-origin"},
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; connect-src "
     "'self'; img-src data:; base-uri 'none'; form-action 'none'; "
     "frame-ancestors 'self'"},
};

uint16_t HttpStatus(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kInvalidArgument:
      return 400;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kFailedPrecondition:
      return 409;
    case absl::StatusCode::kUnavailable:
    case absl::StatusCode::kDataLoss:
      return 503;
    default:
      return 500;
  }
}

Response WrongMethod(std::string_view allowed) {
  Response response = Refusal(405, absl::StrCat("use ", std::string(allowed)));
  response.headers = {{"Allow", std::string(allowed)}};
  return response;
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

// In DNS rebinding, another site points its own name at this server, so that a
// browser takes the two for one site. The Host header then has that name. A
// numeric address cannot be pointed elsewhere.
bool ForThisHost(const Request& request, const Host& host) {
  const std::string_view header = Lookup(request.headers, "host");
  if (header.starts_with('[')) return true;
  const std::string name = Lower(header.substr(0, header.find(':')));
  return name == "localhost" ||
         name.find_first_not_of("0123456789.") == std::string::npos ||
         std::ranges::any_of(host.host_names, [&](const std::string& known) {
           return Lower(known) == name;
         });
}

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

absl::StatusOr<Response> Follow(const Route& route, std::string_view name,
                                const Request& request, const Host& host,
                                Worklist& worklist) {
  if (request.method != route.method) return WrongMethod(route.method);
  if (request.method == "GET") {
    return route.answer({worklist, host, request, name, json::object()});
  }
  if (FromAnotherSite(request)) {
    return Refusal(403, "a page of another site cannot change the worklist");
  }
  if (host.reader_is_login) {
    if (request.login.empty()) {
      return Refusal(403, "a change needs a login, by user and password");
    }
    if (route.pattern.starts_with("readers/") && name != request.login) {
      return Refusal(403, absl::StrCat("you are logged in as ", request.login,
                                       ", and can read only under that name"));
    }
  }
  if (request.body.size() > kMaxBodyBytes) {
    return Refusal(413, "a body is at most 16 KiB");
  }
  const json body = json::parse(request.body.empty() ? "{}" : request.body,
                                nullptr, /*allow_exceptions=*/false);
  if (!body.is_object()) {
    return Refusal(400, "the body must be a JSON object, such as {}");
  }
  return route.answer({worklist, host, request, name, body});
}

// The page's files need no worklist, so the page can say why there is none.
std::optional<Response> PageFile(std::string_view path) {
  const auto file = [](const char* type, std::string_view text) {
    return Response{.type = type, .body = std::string(text)};
  };
  if (path == "ui") return file(kHtmlType, embedded::kHtml);
  if (path == "ui-blank") return file(kHtmlType, embedded::kBlankHtml);
  if (path == "ui.css")
    return file("text/css; charset=utf-8", embedded::kStyle);
  if (path != "ui.js") return std::nullopt;
  Response script = file("text/javascript; charset=utf-8", "");
  for (const std::string_view part :
       {embedded::kDomScript, embedded::kServerScript, embedded::kCaseScript,
        embedded::kViewerScript, embedded::kDetailsScript,
        embedded::kDeskScript, embedded::kListScript, embedded::kMainScript}) {
    script.body += part;
  }
  return script;
}

Response Prometheus(const std::vector<Metric>& metrics) {
  Response response = {.type = "text/plain; version=0.0.4; charset=utf-8"};
  for (const Metric& metric : metrics) {
    absl::StrAppendFormat(&response.body, "%s %.15g\n", metric.name,
                          metric.value);
  }
  return response;
}

Response Down(const absl::Status& why) {
  const Alarm alarm = {
      .kind = kDownAlarm,
      .text = absl::StrCat("The worklist is down: ", why.message())};
  return JsonResponse(
      {{"error", alarm.text}, {"alarms", json::array({ToJson(alarm)})}}, 503);
}

}  // namespace

absl::StatusOr<Response> Site::Dispatch(const Request& request) const {
  if (host_.check_host_name && !ForThisHost(request, host_)) {
    return Refusal(403, absl::StrCat("this server is not configured to answer "
                                     "to the name ",
                                     Quoted(Lookup(request.headers, "host"))));
  }
  std::optional<Response> file = request.path == "metrics"
                                     ? Prometheus(Metrics())
                                     : PageFile(request.path);
  if (file) {
    return request.method == "GET" ? *std::move(file) : WrongMethod("GET");
  }
  for (const Route& route : Routes()) {
    const auto name = Match(route.pattern, request.path);
    if (!name) continue;
    if (!worklist_.ok()) return Down(worklist_.status());
    return Follow(route, *name, request, host_, **worklist_);
  }
  return Refusal(404, "no such route");
}

Response Site::Answer(const Request& request) const {
  Response response;
  const absl::Status status = pacs::Guard([&]() -> absl::Status {
    AP_ASSIGN_OR_RETURN(response, Dispatch(request));
    return absl::OkStatus();
  });
  if (!status.ok()) {
    response =
        Refusal(HttpStatus(status.code()), std::string(status.message()));
  }
  for (const auto& [name, value] : kHeaders) {
    response.headers.emplace_back(name, value);
  }
  return response;
}

std::vector<Metric> Site::Metrics() const {
  std::vector<Metric> metrics;
  if (host_.metrics) metrics = host_.metrics();
  const auto add = [&](std::string name, double value) {
    metrics.push_back({std::move(name), value});
  };
  absl::StatusOr<Listing> listing;
  if (worklist_.ok()) listing = (*worklist_)->List("", 0);
  add("alphapoint_up", listing.ok() ? 1 : 0);
  std::vector<Alarm> alarms = {{.kind = kDownAlarm}};
  if (listing.ok()) {
    add("alphapoint_backlog", listing->backlog);
    add("alphapoint_waiting", listing->waiting);
    add("alphapoint_oldest_wait_seconds", listing->oldest_wait.minutes() * 60);
    add("alphapoint_refused", listing->refused);
    add("alphapoint_refusals_total", listing->refusals);
    alarms = std::move(listing->alarms);
  }
  add("alphapoint_alarms", alarms.size());
  std::map<std::string, int> by_kind;
  for (const Alarm& alarm : alarms) ++by_kind[alarm.kind];
  for (const auto& [kind, count] : by_kind) {
    add(absl::StrCat("alphapoint_alarms_by_kind{kind=\"", kind, "\"}"), count);
  }
  return metrics;
}

}  // namespace alphapoint::web
