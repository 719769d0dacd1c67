#include "serve/serve.h"

#include <csignal>
#include <cstdio>
#include <ctime>
#include <filesystem>
#include <memory>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "base/status.h"
#include "base/text.h"
#include "pacs/feed/address.h"
#include "pacs/feed/feed.h"
#include "pacs/web/site.h"
#include "pacs/worklist.h"
#include "serve/bounded_server.h"
#include "serve/passwords.h"
#include "serve/routes.h"

namespace alphapoint::serve {
namespace {

void Log(const std::string& line) {
  absl::FPrintF(stderr, "alphapoint: %s\n", line);
}

absl::StatusOr<double> Number(Flags& flags, const char* name, double most) {
  double number = 0;
  if (absl::SimpleAtod(flags[name], &number) && number > 0 && number <= most) {
    return number;
  }
  return UsageError(
      absl::StrCat("--", name, " must be above 0 and at most ", Grouped(most)));
}

absl::StatusOr<WorklistOptions> ListOptions(Flags& flags) {
  constexpr double kYear = 365 * 24 * 60;
  if (flags["directory"].empty()) return UsageError("serve needs --directory");
  WorklistOptions options = {.directory = flags["directory"],
                             .config_path = flags["config"],
                             .warn = Log};
  AP_ASSIGN_OR_RETURN(options.capacity, Number(flags, "capacity", 1e6));
  AP_ASSIGN_OR_RETURN(const double absent,
                      Number(flags, "absent_minutes", kYear));
  AP_ASSIGN_OR_RETURN(const double long_wait,
                      Number(flags, "long_wait_minutes", kYear));
  options.absent_after = Micros::Minutes(absent);
  options.long_wait = Micros::Minutes(long_wait);
  return options;
}

absl::StatusOr<web::Host> HostOptions(Flags& flags) {
  web::Host host = {.viewer = flags["viewer"],
                    .reader_is_login = flags["reader_is_login"] == "true",
                    .check_host_name = true,
                    .host_names = SplitList(flags["hosts"], ','),
                    .backup_directory = flags["backups"]};
  if (const absl::Status status = web::CheckViewer(host.viewer);
      !host.viewer.empty() && !status.ok()) {
    return UsageError(absl::StrCat("--viewer: ", status.message()));
  }
  if (host.backup_directory.empty()) {
    host.backup_directory = flags["directory"] + "/backups";
  }
  if (host.reader_is_login && flags["passwords"].empty()) {
    return UsageError("--reader_is_login needs --passwords");
  }
  for (const std::string& name : host.host_names) {
    if (name.find_first_of(":/*") == std::string::npos) continue;
    return UsageError("--hosts takes whole names with no port, not " +
                      Quoted(name));
  }
  return host;
}

}  // namespace

absl::Status Serve(Flags flags) {
  AP_ASSIGN_OR_RETURN(WorklistOptions options, ListOptions(flags));
  AP_ASSIGN_OR_RETURN(web::Host host, HostOptions(flags));
  AP_ASSIGN_OR_RETURN(feed::Endpoint http,
                      feed::Endpoint::ParseLocal(flags["http"], "--http"));
  AP_RETURN_IF_ERROR(
      feed::Endpoint::ParseLocal(flags["mllp"], "--mllp").status());
  std::unique_ptr<Passwords> passwords;
  if (!flags["passwords"].empty()) {
    AP_ASSIGN_OR_RETURN(passwords, Passwords::Read(flags["passwords"]));
  } else if (!http.IsLoopback()) {
    return UsageError(absl::StrCat(
        "HTTP on ", http.Text(),
        " needs --passwords=FILE. Make the file with `alphapoint serve "
        "--passwords=FILE --add_user=NAME`"));
  }

  // Threads inherit the mask, so these signals wait for the loop below.
  sigset_t stops;
  sigemptyset(&stops);
  sigaddset(&stops, SIGINT);
  sigaddset(&stops, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &stops, nullptr);
  // A write that fails is an error like any other, and must not end us.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  std::error_code unreadable;
  const bool is_new =
      !std::filesystem::exists(options.directory + "/journal", unreadable);
  absl::StatusOr<std::unique_ptr<Worklist>> worklist =
      Worklist::Open(std::move(options));
  // The flags have been checked, so a failure is the folder's or the file's.
  if (!worklist.ok()) {
    return absl::FailedPreconditionError(worklist.status().message());
  }
  if (is_new) Log("starting a new, empty list in " + flags["directory"]);
  AP_ASSIGN_OR_RETURN(const std::unique_ptr<feed::Feed> feed,
                      feed::Feed::Start(**worklist, {.listen = flags["mllp"],
                                                     .notify = flags["notify"],
                                                     .peers = flags["peers"],
                                                     .log = Log}));
  host.metrics = [&feed] {
    std::vector<web::Metric> metrics;
    for (auto& [name, value] : feed->Metrics()) {
      metrics.push_back({std::move(name), value});
    }
    return metrics;
  };
  const web::Site site(worklist->get(), std::move(host));
  BoundedServer server;
  AddRoutes(site, passwords.get(), server);
  AP_ASSIGN_OR_RETURN(http, server.Start(http));
  Log("taking HL7 over MLLP at " + feed->address());
  Log("serving http://" + http.Text() + "/alphapoint/ui");

  const timespec second = {.tv_sec = 1};
  while (sigtimedwait(&stops, nullptr, &second) < 0) {
    if (!server.is_running()) {
      return absl::InternalError("the HTTP port has failed");
    }
    // The worklist raises an alarm of its own when the disk fails.
    (*worklist)->Tick().IgnoreError();
  }
  Log("stopping");
  return absl::OkStatus();
}

}  // namespace alphapoint::serve
