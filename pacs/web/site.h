// The live list's web site: the routes under /alphapoint/, the reader's page
// and the metrics. It opens no port. A host, such as the Orthanc plugin or
// `alphapoint serve`, checks passwords, hands each request to Site::Answer and
// sends the response back. docs/routes.md describes the routes.

#ifndef ALPHAPOINT_PACS_WEB_SITE_H_
#define ALPHAPOINT_PACS_WEB_SITE_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "pacs/worklist.h"

namespace alphapoint::web {

// A longer body is refused, so a host need read no more than this.
inline constexpr size_t kMaxBodyBytes = 16 << 10;

struct Request {
  std::string method;
  std::string path;  // What follows "/alphapoint/", decoded.
  std::map<std::string, std::string> query;    // Decoded.
  std::map<std::string, std::string> headers;  // By their lower-case names.
  std::string_view body;
  // The user whose password the host has checked. Empty where it asks for none.
  std::string login;
};

// An error has the body {"error": why}.
struct Response {
  uint16_t status = 200;
  std::string type = "application/json";
  std::string body;
  // All of these must be sent. They include "Allow" with status 405.
  std::vector<std::pair<std::string, std::string>> headers;
};

struct Patient {
  std::string name;
  std::string id;
};

struct Metric {
  std::string name;  // As "alphapoint_backlog", with any labels.
  double value = 0;
};

// What differs from host to host. Every field may be left empty. Any thread may
// call the functions, and they may call the worklist.
struct Host {
  // The address of a study in the site's viewer, in which {id}, {uid},
  // {accession} and {orthanc_id} stand for the study's. It may be relative to
  // the page.
  std::string viewer;

  // A reader may act only under the name that they logged in with.
  bool reader_is_login = false;

  // The names, without ports, by which browsers may reach the host, beside
  // "localhost" and numeric addresses. With `check_host_name`, a request for
  // any other name is refused, which stops DNS rebinding.
  bool check_host_name = false;
  std::vector<std::string> host_names;

  // Looks up whose study this is, each time that the page shows it. The answer
  // is never stored. Without this the page identifies a case by its accession.
  std::function<absl::StatusOr<Patient>(const Study&)> patient;

  // Words to show beside a study for the time being, such as "arriving".
  std::function<std::vector<std::string>(const Study&)> marks;

  // The host's own metrics, which are reported with the list's.
  std::function<std::vector<Metric>()> metrics;

  // `POST backup` makes its copies in this folder, and is refused without it.
  std::string backup_directory;
};

// Any thread may call any method at any time. None throws.
class Site {
 public:
  // The worklist must outlive the site. Where it could not be opened, pass the
  // reason instead: the page is then still served, and the other routes answer
  // 503 with that reason.
  Site(absl::StatusOr<Worklist*> worklist, Host host)
      : worklist_(std::move(worklist)), host_(std::move(host)) {}

  Response Answer(const Request& request) const;

  // What `GET metrics` reports, for a host that has a place of its own for it.
  std::vector<Metric> Metrics() const;

 private:
  absl::StatusOr<Response> Dispatch(const Request& request) const;

  const absl::StatusOr<Worklist*> worklist_;
  const Host host_;
};

// Says what is wrong with an address for Host::viewer, if anything is.
absl::Status CheckViewer(std::string_view address);

}  // namespace alphapoint::web

#endif  // ALPHAPOINT_PACS_WEB_SITE_H_
