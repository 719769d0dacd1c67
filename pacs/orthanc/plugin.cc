// The entry points that Orthanc calls. No exception leaves this file.
//
// Orthanc's SDK header is under GPL-3.0-or-later, and so is a binary built with
// it. Nothing outside this folder depends on either.

#include <orthanc/OrthancCPlugin.h>

#include <charconv>
#include <chrono>
#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "pacs/c_api.h"
#include "pacs/guard.h"
#include "pacs/orthanc/options.h"
#include "pacs/orthanc/service.h"
#include "pacs/web/site.h"

namespace alphapoint::orthanc {
namespace {

constexpr std::chrono::seconds kTickPause(1);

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

// Orthanc passes a request on only after it has checked the password, so the
// user in the header is true. Where it checks none, anybody can claim any name.
std::string LoginOf(const web::Request& request) {
  const auto header = request.headers.find("authorization");
  std::string pair;
  if (header == request.headers.end() ||
      !header->second.starts_with("Basic ") ||
      !absl::Base64Unescape(header->second.substr(6), &pair)) {
    return "";
  }
  return pair.substr(0, pair.find(':'));
}

// Orthanc 1.10 decodes a request's path for a plugin, but not its parameters.
std::string Decoded(std::string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    uint8_t byte = 0;
    const std::string_view digits = text.substr(i + 1, 2);
    if (text[i] == '%' && digits.size() == 2 &&
        std::from_chars(digits.begin(), digits.end(), byte, 16).ptr ==
            digits.end()) {
      decoded += static_cast<char>(byte);
      i += 2;
    } else {
      decoded += text[i] == '+' ? ' ' : text[i];
    }
  }
  return decoded;
}

web::Request RequestOf(const OrthancPluginHttpRequest& http) {
  web::Request request = {
      .method = http.method == OrthancPluginHttpMethod_Get    ? "GET"
                : http.method == OrthancPluginHttpMethod_Post ? "POST"
                                                              : "",
      .path = http.groupsCount > 0 ? http.groups[0] : "",
      .body = {static_cast<const char*>(http.body), http.bodySize}};
  for (uint32_t i = 0; i < http.getCount; ++i) {
    request.query[http.getKeys[i]] = Decoded(http.getValues[i]);
  }
  for (uint32_t i = 0; i < http.headersCount; ++i) {
    request.headers[http.headersKeys[i]] = http.headersValues[i];
  }
  return request;
}

void Send(OrthancPluginContext* context, OrthancPluginRestOutput* output,
          const web::Response& response) {
  const std::string& body = response.body;
  const char* allow = "";
  for (const auto& [name, value] : response.headers) {
    if (name == "Allow") {
      allow = value.c_str();
    } else {
      OrthancPluginSetHttpHeader(context, output, name.c_str(), value.c_str());
    }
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
}

// Lives from initialisation to finalisation. /tools/reset goes through both.
class Plugin {
 public:
  Plugin(OrthancPluginContext* context, Options options,
         std::shared_ptr<Service> service)
      : context_(context),
        options_(std::move(options)),
        service_(std::move(service)) {}
  ~Plugin() { Stop(); }

  OrthancPluginContext* context() const { return context_; }

  void Answer(OrthancPluginRestOutput* output,
              const OrthancPluginHttpRequest& http) {
    web::Request request = RequestOf(http);
    if (options_.checks_passwords) request.login = LoginOf(request);
    const web::Response response = service()->site().Answer(request);
    Send(context_, output, response);
    // The cause of a 503 is in the log already, as an alarm.
    if (response.status == 500) {
      OrthancPluginLogError(context_, ("Alphapoint: " + response.body).c_str());
    }
  }

  void Change(OrthancPluginChangeType change, OrthancPluginResourceType type,
              const char* id) {
    if (change == OrthancPluginChangeType_OrthancStarted) {
      const std::lock_guard lock(mutex_);
      if (!stopping_) clock_ = std::thread(&Plugin::RunClock, this);
    }
    if (change == OrthancPluginChangeType_OrthancStopped) Stop();
    Intake* intake = service()->intake();
    if (intake == nullptr) return;
    if (change == OrthancPluginChangeType_NewInstance) {
      intake->InstanceStored(id);
    }
    if (change == OrthancPluginChangeType_Deleted &&
        type == OrthancPluginResourceType_Study) {
      intake->StudyDeleted(id);
    }
  }

  // Orthanc goes on reporting any metric that was ever set, so one that is
  // gone, such as a kind of alarm, is set to 0.
  void ReportMetrics() {
    const std::vector<web::Metric> fresh = service()->site().Metrics();
    const std::lock_guard lock(mutex_);
    for (auto& [name, value] : metrics_) value = 0;
    for (const web::Metric& metric : fresh)
      metrics_[metric.name] = metric.value;
    for (const auto& [name, value] : metrics_) {
      OrthancPluginSetMetricsValue(context_, name.c_str(), value,
                                   OrthancPluginMetricsType_Default);
    }
  }

 private:
  // A service that is up is never replaced, so its parts may be kept.
  std::shared_ptr<Service> service() {
    const std::lock_guard lock(mutex_);
    return service_;
  }

  void RunClock() {
    const auto stopping = [&] { return stopping_; };
    std::unique_lock lock(mutex_);
    do {
      lock.unlock();
      pacs::Guard([&] { return Tick(); }).IgnoreError();
      lock.lock();
    } while (!stopped_.wait_for(lock, kTickPause, stopping));
  }

  // A full disk or a busy port may clear by itself, so the list is opened
  // again. Damage is left alone, since somebody may be halfway through
  // restoring the folder.
  absl::Status Tick() {
    std::shared_ptr<Service> current = service();
    if (absl::IsUnavailable(current->trouble())) {
      AP_ASSIGN_OR_RETURN(current, Service::Open(context_, options_));
      if (current->trouble().ok()) {
        options_.worklist.warn("alarm list_down has cleared");
      }
      const std::lock_guard lock(mutex_);
      service_ = current;
    }
    if (!current->trouble().ok()) return current->trouble();
    current->intake()->Start();
    return current->worklist()->Tick();
  }

  void Stop() {
    {
      const std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    stopped_.notify_one();
    if (clock_.joinable()) clock_.join();
    if (Intake* intake = service()->intake()) intake->Stop();
  }

  OrthancPluginContext* const context_;
  const Options options_;
  std::thread clock_;

  std::mutex mutex_;  // Guards all below.
  std::shared_ptr<Service> service_;
  std::map<std::string, double> metrics_;
  std::condition_variable stopped_;
  bool stopping_ = false;
};
Plugin* plugin = nullptr;

OrthancPluginErrorCode OnRequest(OrthancPluginRestOutput* output, const char*,
                                 const OrthancPluginHttpRequest* http) {
  return Boundary(plugin->context(), [&] {
    plugin->Answer(output, *http);
    return absl::OkStatus();
  });
}

OrthancPluginErrorCode OnChange(OrthancPluginChangeType change,
                                OrthancPluginResourceType type,
                                const char* id) {
  return Boundary(plugin->context(), [&] {
    plugin->Change(change, type, id);
    return absl::OkStatus();
  });
}

void OnMetrics() {
  Boundary(plugin->context(), [] {
    plugin->ReportMetrics();
    return absl::OkStatus();
  });
}

absl::Status Initialize(OrthancPluginContext* context) {
  if (OrthancPluginCheckVersion(context) == 0) {
    return absl::FailedPreconditionError(
        "this Orthanc is older than the one the plugin was built for");
  }
  AP_ASSIGN_OR_RETURN(Options options, ReadOptions(context));
  options.worklist.warn = [context](const std::string& warning) {
    OrthancPluginLogWarning(context, ("Alphapoint: " + warning).c_str());
  };
  if (!options.checks_passwords) {
    options.worklist.warn(
        "Orthanc asks for no password, so whoever reaches it can change the "
        "worklist. Set AuthenticationEnabled");
  }
  AP_ASSIGN_OR_RETURN(auto service, Service::Open(context, options));
  if (!service->trouble().ok()) {
    const std::string text = absl::StrCat(
        "Alphapoint: alarm list_down: Orthanc goes on without the worklist: ",
        service->trouble().message());
    OrthancPluginLogError(context, text.c_str());
  }
  plugin = new Plugin(context, std::move(options), std::move(service));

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
