#include "pacs/orthanc/survey.h"

#include <algorithm>
#include <utility>

#include "base/status.h"
#include "pacs/orthanc/cases.h"

namespace alphapoint::orthanc {
namespace {

// How many copies of copies are followed back.
constexpr int kMaxGenerations = 4;

// Whether a study has been left alone since its case left the list.
bool IsSettled(const StoredStudy& study, const ListedStudy& listed) {
  return !AwaitsReading(listed) && !HasMark(listed, kNoImagesMark) &&
         study.last_update.count + kOrthancTick <= listed.ended.count;
}

// Whether an instance can be judged with no look at the rest of its study.
bool IsRoutine(const StoredInstance& instance, const ListedStudy& listed) {
  const std::string& accession = instance.tags.accession;
  return (IsOnList(listed) || !instance.first_of_series) &&
         (accession.empty() || accession == listed.study.label);
}

}  // namespace

absl::Status Arrivals::ReviewAt(int depth, const std::string& id,
                                const std::optional<News>& news,
                                Findings& findings) const {
  const pacs::Hosting hosting(worklist_);
  Survey survey = {.news = news};
  AP_ASSIGN_OR_RETURN(survey.study, server_.Study(id));
  findings.name = NameOf(survey.study.uid, survey.study.accession);
  AP_RETURN_IF_ERROR(hosting.Together([&](pacs::Batch& batch) -> absl::Status {
    AP_ASSIGN_OR_RETURN(survey.known, CaseOf(batch, id));
    return absl::OkStatus();
  }));
  const std::optional<ListedStudy>& known = survey.known;
  const bool unlisted = !known || (known->state == StudyState::kKeptOut &&
                                   HasMark(*known, kNoImagesMark));
  findings.listed = !unlisted;
  if (known && !news && IsSettled(survey.study, *known)) {
    return absl::OkStatus();
  }
  if (!known && !news && survey.study.last_update < options_.since) {
    findings.listed = findings.before_since = true;
    return absl::OkStatus();
  }
  AP_RETURN_IF_ERROR(ReadInstances(survey));
  if (!survey.images.empty()) {
    findings.last_image = survey.TimeOf(survey.images.back());
  }
  // A report that is added to an old study does not make it new.
  const auto is_new = [&](const StoredInstance& image) {
    return survey.IsNews(image) || image.received >= options_.since;
  };
  if (!known && !survey.images.empty() &&
      std::ranges::none_of(survey.images, is_new)) {
    findings.listed = findings.before_since = true;
    return absl::OkStatus();
  }
  if (unlisted) AP_RETURN_IF_ERROR(FindRelatives(depth, survey));
  AP_RETURN_IF_ERROR(hosting.Together(
      [&](pacs::Batch& batch) { return Record(batch, survey, findings); }));
  findings.listed = true;
  for (const StoredInstance& image : survey.images) {
    if (unlisted || AwaitsReading(*known))
      AP_RETURN_IF_ERROR(image.tags_status);
  }
  if (options_.tags.devices.empty()) return absl::OkStatus();
  for (const StoredInstance& report : survey.reports) {
    AP_RETURN_IF_ERROR(report.tags_status);
  }
  return absl::OkStatus();
}

// For most news the new instance is enough: a study has thousands of them.
absl::Status Arrivals::ReadInstances(Survey& survey) const {
  std::optional<StoredInstance> fresh;
  if (survey.news) {
    absl::StatusOr<StoredInstance> read =
        server_.Instance(survey.news->instance);
    if (!absl::IsNotFound(read.status())) {
      AP_ASSIGN_OR_RETURN(fresh, std::move(read));
    }
  }
  std::vector<StoredInstance> instances;
  if (!fresh || !survey.known || !IsRoutine(*fresh, *survey.known)) {
    AP_ASSIGN_OR_RETURN(instances, server_.Sample(survey.study.id));
  }
  if (fresh &&
      std::ranges::count(instances, fresh->id, &StoredInstance::id) == 0) {
    instances.push_back(*std::move(fresh));
  }
  for (StoredInstance& instance : instances) {
    (instance.tags.is_image ? survey.images : survey.reports)
        .push_back(std::move(instance));
  }
  return absl::OkStatus();
}

absl::Status Arrivals::FindRelatives(int depth, Survey& survey) const {
  const StoredStudy& study = survey.study;
  // A malformed UID does not keep a study off the list.
  const bool usable =
      !absl::IsInvalidArgument(worklist_.Find(study.uid).status());
  survey.id = usable ? study.uid : study.id;
  const auto look = [&](pacs::Batch& batch) -> absl::Status {
    AP_ASSIGN_OR_RETURN(survey.namesake, batch.Get(survey.id));
    if (study.copy_of.empty()) return absl::OkStatus();
    AP_ASSIGN_OR_RETURN(survey.original, CaseOf(batch, study.copy_of));
    return absl::OkStatus();
  };
  const pacs::Hosting hosting(worklist_);
  AP_RETURN_IF_ERROR(hosting.Together(look));
  AP_ASSIGN_OR_RETURN(survey.original_is_stored, server_.Holds(study.copy_of));
  // A scan may come to a copy before its original.
  if (survey.original_is_stored && !survey.original &&
      depth < kMaxGenerations) {
    Findings findings;
    absl::Status status = ReviewAt(depth + 1, study.copy_of, {}, findings);
    if (!findings.listed && !absl::IsNotFound(status)) return status;
    AP_RETURN_IF_ERROR(hosting.Together(look));
  }
  if (survey.namesake && (survey.namesake->state == StudyState::kExpected ||
                          survey.namesake->study.reference == study.id)) {
    survey.namesake.reset();
  }
  if (!survey.namesake) return absl::OkStatus();
  AP_ASSIGN_OR_RETURN(survey.namesake_is_stored,
                      server_.Holds(survey.namesake->study.reference));
  return absl::OkStatus();
}

}  // namespace alphapoint::orthanc
