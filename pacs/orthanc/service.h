// The plugin's parts, put together: the worklist, the intake, the HL7 feed and
// the web site. A list that cannot be opened must not stop the PACS, so a
// Service may also be one that is down, whose site only says why.

#ifndef ALPHAPOINT_PACS_ORTHANC_SERVICE_H_
#define ALPHAPOINT_PACS_ORTHANC_SERVICE_H_

#include <orthanc/OrthancCPlugin.h>

#include <memory>
#include <optional>
#include <utility>

#include "absl/status/statusor.h"
#include "pacs/feed/feed.h"
#include "pacs/orthanc/intake.h"
#include "pacs/orthanc/options.h"
#include "pacs/orthanc/server.h"
#include "pacs/web/site.h"
#include "pacs/worklist.h"

namespace alphapoint::orthanc {

class Service {
 public:
  // Fails only where the configuration is wrong.
  static absl::StatusOr<std::shared_ptr<Service>> Open(
      OrthancPluginContext* context, const Options& options);

  // Why the list is down. OK where it is not.
  const absl::Status& trouble() const { return trouble_; }
  const web::Site& site() const { return *site_; }

  // Null while the list is down.
  Worklist* worklist() { return worklist_.get(); }
  Intake* intake() { return intake_.get(); }

 private:
  explicit Service(Options options) : options_(std::move(options)) {}
  absl::Status Assemble(OrthancPluginContext* context);

  // Each part uses those above it.
  Options options_;
  absl::Status trouble_;
  std::unique_ptr<Worklist> worklist_;
  std::unique_ptr<feed::Feed> feed_;
  std::optional<Server> server_;
  std::unique_ptr<Intake> intake_;
  std::optional<web::Site> site_;
};

}  // namespace alphapoint::orthanc

#endif  // ALPHAPOINT_PACS_ORTHANC_SERVICE_H_
