// The entry points that Orthanc calls. No exception leaves this file.
//
// Orthanc's SDK header is under GPL-3.0-or-later, and so is a binary built with
// it. Nothing outside this folder depends on either.

#include <orthanc/OrthancCPlugin.h>

#include <memory>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "base/status.h"
#include "nlohmann/json.hpp"
#include "pacs/c_api.h"
#include "pacs/guard.h"
#include "pacs/orthanc/intake.h"
#include "pacs/web/site.h"
#include "pacs/worklist.h"

namespace alphapoint::orthanc {
namespace {

using nlohmann::json;
using web::Request;
using web::Response;

// Set from initialisation to finalisation. /tools/reset goes through both.
struct Plugin {
  OrthancPluginContext* context;
  std::unique_ptr<Worklist> worklist;
  std::unique_ptr<Intake> intake;
  web::Site site;
};
Plugin* plugin = nullptr;

OrthancPluginErrorCode Boundary(OrthancPluginContext* context,
                                absl::FunctionRef<absl::Status()> work) {
  try {
    const absl::Status status = pacs::Guard(work);
    if (status.ok()) return OrthancPluginErrorCode_Success;
    OrthancPluginLogError(
        context, absl::StrCat("Alphapoint: ", status.message()).c_str());
    return OrthancPluginErrorCode_InternalError;
  } catch (...) {
    return OrthancPluginErrorCode_NotEnoughMemory;
  }
}

Request RequestOf(const OrthancPluginHttpRequest& http) {
  Request request = {
      .method = http.method == OrthancPluginHttpMethod_Get    ? "GET"
                : http.method == OrthancPluginHttpMethod_Post ? "POST"
                                                              : "",
      .path = http.groupsCount > 0 ? http.groups[0] : "",
      .body = {static_cast<const char*>(http.body), http.bodySize}};
  for (uint32_t i = 0; i < http.getCount; ++i) {
    request.query[http.getKeys[i]] = http.getValues[i];
  }
  for (uint32_t i = 0; i < http.headersCount; ++i) {
    request.headers[http.headersKeys[i]] = http.headersValues[i];
  }
  return request;
}

OrthancPluginErrorCode OnRequest(OrthancPluginRestOutput* output, const char*,
                                 const OrthancPluginHttpRequest* http) {
  OrthancPluginContext* context = plugin->context;
  return Boundary(context, [&] {
    const Response response = plugin->site.Answer(RequestOf(*http));
    const std::string& body = response.body;
    const char* allow = "";
    for (const auto& [name, value] : response.headers) {
      if (name == "Allow") {
        allow = value.c_str();
        continue;
      }
      OrthancPluginSetHttpHeader(context, output, name.c_str(), value.c_str());
    }
    if (response.status == 200) {
      OrthancPluginAnswerBuffer(context, output, body.data(), body.size(),
                                response.type.c_str());
    } else if (response.status == 405) {  // Orthanc lets this have no body.
      OrthancPluginSendMethodNotAllowed(context, output, allow);
    } else {
      OrthancPluginSetHttpHeader(context, output, "Content-Type",
                                 response.type.c_str());
      OrthancPluginSendHttpStatus(context, output, response.status, body.data(),
                                  body.size());
    }
    if (response.status >= 500) {
      OrthancPluginLogError(context, ("Alphapoint: " + body).c_str());
    }
    return absl::OkStatus();
  });
}

OrthancPluginErrorCode OnChange(OrthancPluginChangeType change,
                                OrthancPluginResourceType type,
                                const char* id) {
  return Boundary(plugin->context, [&] {
    Intake& intake = *plugin->intake;
    if (change == OrthancPluginChangeType_OrthancStarted) intake.Start();
    if (change == OrthancPluginChangeType_OrthancStopped) intake.Stop();
    if (change == OrthancPluginChangeType_NewInstance) {
      intake.InstanceStored(id);
    }
    if (change == OrthancPluginChangeType_Deleted &&
        type == OrthancPluginResourceType_Study) {
      intake.StudyDeleted(id);
    }
    return absl::OkStatus();
  });
}

void OnMetrics() {
  Boundary(plugin->context, []() -> absl::Status {
    for (const web::Metric& metric : plugin->site.Metrics()) {
      OrthancPluginSetMetricsValue(plugin->context, metric.name.c_str(),
                                   metric.value,
                                   OrthancPluginMetricsType_Default);
    }
    return absl::OkStatus();
  });
}

// Reads our section of Orthanc's configuration. `since` is made YYYYMMDD.
absl::Status Configure(const json& section, WorklistOptions& options,
                       std::string& since) {
  if (!section.contains("Directory")) {
    return absl::InvalidArgumentError(
        R"(the configuration needs "Alphapoint": {"Directory": "…"})");
  }
  for (const auto& [key, value] : section.items()) {
    const bool count = value.is_number_unsigned() && value <= UINT32_MAX;
    absl::Time date;
    if (key == "Directory" && value.is_string()) {
      options.directory = value;
    } else if (key == "Config" && value.is_string()) {
      options.config_path = value;
    } else if (key == "Capacity" && count) {
      options.capacity = value;
    } else if (key == "Overflow" && count) {
      options.overflow = value;
    } else if (key == "Readers" && count) {
      options.readers = value;
    } else if (key == "AbsentAfterMinutes" && count) {
      options.absent_after = Micros::Minutes(value);
    } else if (key == "Since" && value.is_string() &&
               absl::ParseTime("%Y-%m-%d", value.get<std::string>(), &date,
                               nullptr)) {
      since = absl::FormatTime("%E4Y%m%d", date, absl::UTCTimeZone());
    } else {
      return absl::InvalidArgumentError(absl::StrCat(
          "\"", key,
          "\" is unknown or has a wrong value. Directory and Config are paths; "
          "Capacity, Overflow, Readers and AbsentAfterMinutes are whole "
          "numbers; Since "
          "is a date, as \"2030-12-31\""));
    }
  }
  return absl::OkStatus();
}

absl::Status Initialize(OrthancPluginContext* context) {
  if (OrthancPluginCheckVersion(context) == 0) {
    return absl::FailedPreconditionError(
        "this Orthanc is older than the one the plugin was built for");
  }
  char* text = OrthancPluginGetConfiguration(context);
  json orthanc = json::parse(text == nullptr ? "{}" : text, nullptr, false);
  OrthancPluginFreeString(context, text);
  WorklistOptions options;
  options.warn = [context](const std::string& warning) {
    OrthancPluginLogWarning(context, ("Alphapoint: " + warning).c_str());
  };
  std::string since;
  AP_RETURN_IF_ERROR(Configure(orthanc["Alphapoint"], options, since));
  const json& guarded = orthanc["AuthenticationEnabled"];
  if (guarded == false ||
      (guarded.is_null() && orthanc["RemoteAccessAllowed"] != true)) {
    options.warn(
        "Orthanc asks for no password, so whoever reaches it can change the "
        "worklist. Set AuthenticationEnabled");
  }
  AP_ASSIGN_OR_RETURN(auto worklist, Worklist::Open(std::move(options)));
  auto intake = std::make_unique<Intake>(context, *worklist, since);
  web::Site site(worklist.get(), {.metrics = [intake = intake.get()] {
                   return std::vector<web::Metric>{
                       {"alphapoint_intake_pending",
                        static_cast<double>(intake->pending())}};
                 }});
  plugin = new Plugin{context, std::move(worklist), std::move(intake),
                      std::move(site)};

  OrthancPluginSetDescription(
      context, "A reading worklist that is ordered by predicted urgency.");
  OrthancPluginSetRootUri(context, "/alphapoint/ui");
  OrthancPluginRegisterRestCallbackNoLock(context, "/alphapoint/(.*)",
                                          OnRequest);
  OrthancPluginRegisterOnChangeCallback(context, OnChange);
  OrthancPluginRegisterRefreshMetricsCallback(context, OnMetrics);
  return absl::OkStatus();
}

}  // namespace

extern "C" {

ORTHANC_PLUGINS_API int32_t
OrthancPluginInitialize(OrthancPluginContext* context) {
  return Boundary(context, [&] { return Initialize(context); });
}

ORTHANC_PLUGINS_API void OrthancPluginFinalize() {
  delete std::exchange(plugin, nullptr);
}

ORTHANC_PLUGINS_API const char* OrthancPluginGetName() { return "alphapoint"; }

ORTHANC_PLUGINS_API const char* OrthancPluginGetVersion() {
  return ALPHAPOINT_VERSION;
}

}  // extern "C"
}  // namespace alphapoint::orthanc
