#include "pacs/orthanc/service.h"

#include <cerrno>
#include <filesystem>
#include <string>
#include <system_error>
#include <vector>

#include "absl/strings/match.h"
#include "base/status.h"

namespace alphapoint::orthanc {
namespace {

// Whether an error is a mistake in the setting up, which whoever made it should
// see at once. Any other, such as damage, may come unasked and at any hour.
bool IsMistake(const absl::Status& error, const WorklistOptions& options) {
  const auto says = [&](const std::string& words) {
    return absl::StrContains(error.message(), words);
  };
  std::error_code ignored;
  const bool can_have_folder =
      std::filesystem::is_directory(options.directory, ignored) ||
      says(std::generic_category().message(ENOSPC));
  return IsUsageError(error) ||
         (!options.config_path.empty() && says(options.config_path + ":")) ||
         says("in use by another worklist") || !can_have_folder;
}

}  // namespace

absl::StatusOr<std::shared_ptr<Service>> Service::Open(
    OrthancPluginContext* context, const Options& options) {
  std::shared_ptr<Service> service(new Service(options));
  auto worklist = Worklist::Open(options.worklist);
  absl::Status status = worklist.status();
  if (status.ok()) {
    service->worklist_ = *std::move(worklist);
    status = service->Assemble(context);
  }
  if (status.ok()) return service;
  if (IsMistake(status, options.worklist)) return status;
  service.reset(new Service(options));
  service->trouble_ = status;
  service->site_.emplace(status, options.host);
  return service;
}

absl::Status Service::Assemble(OrthancPluginContext* context) {
  AP_RETURN_IF_ERROR(FitRulesToList(*worklist_, options_.tags));
  if (!options_.mllp.empty()) {
    AP_ASSIGN_OR_RETURN(
        feed_, feed::Feed::Start(*worklist_, {.listen = options_.mllp,
                                              .notify = options_.notify,
                                              .peers = options_.mllp_peers,
                                              .images_admit = true,
                                              .log = options_.worklist.warn}));
  }
  server_.emplace(context, options_.tags);
  intake_ = std::make_unique<Intake>(*server_, *worklist_, options_);

  web::Host host = options_.host;
  host.patient = [this](const Study& study) {
    return server_->PatientOf(study.reference);
  };
  host.marks = [this](const Study& study) {
    std::vector<std::string> marks;
    if (intake_->IsArriving(study.reference)) marks.emplace_back("arriving");
    return marks;
  };
  host.metrics = [this] {
    std::vector<web::Metric> metrics = {
        {"alphapoint_intake_pending", static_cast<double>(intake_->pending())}};
    if (feed_ == nullptr) return metrics;
    for (const auto& [name, value] : feed_->Metrics()) {
      metrics.push_back({name, value});
    }
    return metrics;
  };
  site_.emplace(worklist_.get(), std::move(host));
  return absl::OkStatus();
}

}  // namespace alphapoint::orthanc
