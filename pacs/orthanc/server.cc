#include "pacs/orthanc/server.h"

#include <algorithm>
#include <functional>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "base/status.h"
#include "nlohmann/json.hpp"
#include "pacs/hosting.h"

namespace alphapoint::orthanc {
namespace {

using nlohmann::json;

// Orthanc's own times are in UTC.
std::optional<Micros> TimeAt(const json& object, const char* key) {
  absl::Time time;
  if (!absl::ParseTime("%E4Y%m%dT%H%M%E*S", TextAt(object, key), &time,
                       nullptr)) {
    return std::nullopt;
  }
  return Micros{std::max<int64_t>(absl::ToUnixMicros(time), 1)};
}

Micros TimeOrNow(const json& object, const char* key) {
  return TimeAt(object, key).value_or(pacs::SystemTime());
}

// A date up to the first day of 1970 is a placeholder, or a clock that was
// never set.
std::optional<absl::CivilDay> DateOf(const std::string& text) {
  absl::Time time;
  if (!absl::ParseTime("%E4Y%m%d", text, &time, nullptr) ||
      time <= absl::UnixEpoch()) {
    return std::nullopt;
  }
  return absl::ToCivilDay(time, absl::UTCTimeZone());
}

}  // namespace

absl::StatusOr<std::vector<std::string>> Server::Studies() const {
  AP_ASSIGN_OR_RETURN(const json ids, Get("/studies"));
  return ids.get<std::vector<std::string>>();
}

absl::StatusOr<bool> Server::Holds(const std::string& study) const {
  if (study.empty()) return false;
  const absl::Status status = Get("/studies/" + study).status();
  if (absl::IsNotFound(status)) return false;
  AP_RETURN_IF_ERROR(status);
  return true;
}

absl::StatusOr<StoredStudy> Server::Study(const std::string& id) const {
  AP_ASSIGN_OR_RETURN(const json answer, Get("/studies/" + id));
  const json& tags = answer.at("MainDicomTags");
  StoredStudy study = {.id = id,
                       .uid = TextAt(tags, "StudyInstanceUID"),
                       .accession = TextAt(tags, "AccessionNumber"),
                       .procedure = TextAt(tags, "StudyDescription"),
                       .date = DateOf(TextAt(tags, "StudyDate")),
                       .last_update = TimeOrNow(answer, "LastUpdate"),
                       .copy_of = TextAt(answer, "AnonymizedFrom")};
  if (study.procedure.empty()) {
    study.procedure = TextAt(tags, "RequestedProcedureDescription");
  }
  study.anonymized = !study.copy_of.empty();
  if (!study.anonymized) study.copy_of = TextAt(answer, "ModifiedFrom");
  return study;
}

absl::StatusOr<std::string> Server::StudyOf(const std::string& instance) const {
  AP_ASSIGN_OR_RETURN(const json study,
                      Get("/instances/" + instance + "/study"));
  return TextAt(study, "ID");
}

absl::StatusOr<web::Patient> Server::PatientOf(const std::string& study) const {
  const absl::StatusOr<json> answer = Get("/studies/" + study);
  if (study.empty() || absl::IsNotFound(answer.status())) {
    return absl::NotFoundError("Orthanc does not hold this study");
  }
  if (!answer.ok()) return absl::UnavailableError(answer.status().message());
  const json& tags = answer->at("PatientMainDicomTags");
  return web::Patient{TextAt(tags, "PatientName"), TextAt(tags, "PatientID")};
}

absl::StatusOr<StoredInstance> Server::Instance(const std::string& id) const {
  AP_ASSIGN_OR_RETURN(const json series, Get("/instances/" + id + "/series"));
  return Read(id, series);
}

absl::StatusOr<std::vector<StoredInstance>> Server::Sample(
    const std::string& study) const {
  AP_ASSIGN_OR_RETURN(const json all, Get("/studies/" + study + "/series"));
  std::vector<StoredInstance> sample;
  for (const json& series : all) {
    const json& ids = series.at("Instances");
    const bool reports = TextAt(series.at("MainDicomTags"), "Modality") == "SR";
    for (size_t i = 0; i < ids.size(); ++i) {
      if (i != 0 && i != ids.size() - 1 && !reports) continue;
      absl::StatusOr<StoredInstance> instance = Read(ids[i], series);
      if (absl::IsNotFound(instance.status())) continue;
      AP_RETURN_IF_ERROR(instance.status());
      sample.push_back(*std::move(instance));
    }
  }
  if (sample.empty()) return absl::NotFoundError(study);
  std::ranges::stable_sort(sample, {}, &StoredInstance::received);
  return sample;
}

absl::StatusOr<std::vector<Merge>> Server::Merges() const {
  AP_ASSIGN_OR_RETURN(const json jobs, Get("/jobs?expand"));
  std::vector<Merge> merges;
  for (const json& job : jobs) {
    const std::string state = TextAt(job, "State");
    if (TextAt(job, "Type") != "MergeStudy" ||
        (state != "Running" && state != "Success")) {
      continue;
    }
    const json& content = job.at("Content");
    merges.push_back({.job = TextAt(job, "ID"),
                      .target = TextAt(content, "TargetStudy"),
                      .instances = content.value("InstancesCount", UINT64_MAX),
                      .started = TimeOrNow(job, "CreationTime"),
                      .ended = TimeAt(job, "CompletionTime")});
  }
  std::ranges::sort(merges, std::greater(), &Merge::started);
  return merges;
}

absl::StatusOr<StoredInstance> Server::Read(const std::string& id,
                                            const json& series) const {
  const std::string path = "/instances/" + id;
  absl::StatusOr<json> tags = Get(path + "/tags?short");
  // This comes second, so that it tells a deleted instance from a lost file.
  AP_ASSIGN_OR_RETURN(const json about, Get(path + "/metadata?expand"));
  const json& siblings = series.at("Instances");
  StoredInstance instance = {
      .id = id,
      .received = TimeOrNow(about, "ReceptionDate"),
      .first_of_series = !siblings.empty() && siblings[0] == id,
      .by_rest = TextAt(about, "Origin") == "RestApi",
      .modified = about.contains("ModifiedFrom")};
  if (tags.ok()) {
    instance.tags = ReadTags(*tags, rules_);
    return instance;
  }
  instance.tags_status = absl::AbortedError(tags.status().message());
  instance.tags =
      ReadTags({{"0008,0016", TextAt(about, "SopClassUid")},
                {"0008,0060", TextAt(series.at("MainDicomTags"), "Modality")}},
               {});
  return instance;
}

absl::StatusOr<json> Server::Get(const std::string& path) const {
  OrthancPluginMemoryBuffer buffer = {};
  const OrthancPluginErrorCode code =
      OrthancPluginRestApiGet(context_, &buffer, path.c_str());
  if (code != OrthancPluginErrorCode_Success) {
    const bool gone = code == OrthancPluginErrorCode_UnknownResource ||
                      code == OrthancPluginErrorCode_InexistentItem;
    return absl::Status(
        gone ? absl::StatusCode::kNotFound : absl::StatusCode::kAborted,
        absl::StrCat(path, ": ",
                     OrthancPluginGetErrorDescription(context_, code)));
  }
  const std::string text(static_cast<const char*>(buffer.data), buffer.size);
  OrthancPluginFreeMemoryBuffer(context_, &buffer);
  json answer = json::parse(text, nullptr, /*allow_exceptions=*/false);
  if (!answer.is_discarded()) return answer;
  // Orthanc passes on a tag's bytes that are not UTF-8. Quoting mends those,
  // and reading the quotation gives the text back.
  const json mended = json::parse(
      json(text).dump(-1, ' ', false, json::error_handler_t::replace));
  answer = json::parse(mended.get<std::string>(), nullptr, false);
  // The parser's own error would quote the text, which may name a patient.
  if (answer.is_discarded()) return absl::AbortedError(path + ": not JSON");
  return answer;
}

}  // namespace alphapoint::orthanc
