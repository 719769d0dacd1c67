#include "pacs/orthanc/arrivals.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/time.h"
#include "base/status.h"
#include "pacs/orthanc/cases.h"
#include "pacs/orthanc/reports.h"
#include "pacs/orthanc/survey.h"

namespace alphapoint::orthanc {

namespace {

// The study as its images describe it. The newest accession counts, since a
// modality corrects one by sending again.
Study Describe(const StoredStudy& stored,
               const std::vector<StoredInstance>& images, std::string id) {
  Study study = {.id = std::move(id),
                 .procedure = stored.procedure,
                 .label = stored.accession,
                 .reference = stored.id};
  if (study.id != stored.uid && study.id != stored.id) study.uid = stored.uid;
  for (const StoredInstance& image : images) {
    const Tags& tags = image.tags;
    study.stat = study.stat || tags.stat;
    if (!tags.accession.empty()) study.label = tags.accession;
    if (study.procedure.empty()) study.procedure = tags.procedure;
    if (study.section.empty()) study.section = tags.section;
    if (study.level.empty()) study.level = tags.level;
  }
  return study;
}

// A prior's tags tell how urgent it was when it was done, not how urgent it is.
void ForgetOldOrder(Study& study) {
  study.stat = false;
  study.level.clear();
}

// A study for which there is no room yet is the worklist's to keep.
absl::Status Admit(pacs::Batch& batch, const Study& study) {
  const absl::Status status = batch.Admit(study, Because("")).status();
  return absl::IsResourceExhausted(status) ? absl::OkStatus() : status;
}

// The newest image has the right accession. Among those of one second, the news
// is taken for the newest, and with no news the accession stays if it can.
absl::Status CorrectAccession(pacs::Batch& batch, const ListedStudy& listed,
                              const std::vector<StoredInstance>& images,
                              const std::optional<News>& news) {
  const std::string& old = listed.study.label;
  const auto claim = [&](const StoredInstance& image) {
    return std::tuple(!image.tags.accession.empty(), image.received,
                      news && news->instance == image.id,
                      image.tags.accession == old);
  };
  const Tags& newest = std::ranges::max_element(images, {}, claim)->tags;
  if (newest.accession.empty() || newest.accession == old) {
    return absl::OkStatus();
  }
  pacs::Amendment amendment = {.label = newest.accession};
  if (!newest.procedure.empty()) amendment.procedure = newest.procedure;
  return batch
      .Amend(listed.study.id, amendment,
             Because("an image has another accession"))
      .status();
}

// AI devices add screenshots to finished studies all day. A series that was
// acquired is another matter: nobody has read it.
absl::Status ReportLateSeries(pacs::Batch& batch, const ListedStudy& listed,
                              const StoredInstance& first) {
  if (listed.state == StudyState::kKeptOut || listed.closed ||
      first.tags.is_screenshot || !first.tags_status.ok()) {
    return absl::OkStatus();
  }
  const std::string key = "orthanc/late/" + first.id;
  AP_ASSIGN_OR_RETURN(const auto reported, batch.GetNote(key));
  if (reported) return absl::OkStatus();
  AP_RETURN_IF_ERROR(batch.PutNote(key, "reported"));
  return batch.RaiseNotice(
      kLateSeriesAlarm, listed.study.id,
      absl::StrCat("Case ", NameOf(listed),
                   " has gained a series of images since it left the list. "
                   "Reopen it if they need reading."));
}

}  // namespace

absl::Status Arrivals::Record(pacs::Batch& batch, const Survey& survey,
                              Findings& findings) const {
  const StoredStudy& study = survey.study;
  AP_ASSIGN_OR_RETURN(std::optional<ListedStudy> listed,
                      CaseOf(batch, study.id));
  std::string id = listed ? listed->study.id : survey.id;
  if (!listed && survey.namesake) {
    const ListedStudy& other = *survey.namesake;
    if (other.study.reference.empty() ||
        (HasMark(other, kNoImagesMark) && !survey.images.empty())) {
      AP_RETURN_IF_ERROR(
          batch.Amend(id, {.reference = study.id}, Because("")).status());
    } else if (AwaitsReading(other) && !survey.namesake_is_stored &&
               !survey.images.empty()) {
      AP_RETURN_IF_ERROR(ChangePatient(batch, other, study.id,
                                       study.copy_of == other.study.reference));
    } else {
      id = absl::StrCat(id.size() > 200 ? "study" : id, "~",
                        study.id.substr(0, 8));
    }
    AP_ASSIGN_OR_RETURN(listed, CaseOf(batch, study.id));
  }

  if (!listed || (listed->state == StudyState::kKeptOut &&
                  HasMark(*listed, kNoImagesMark))) {
    AP_RETURN_IF_ERROR(Introduce(batch, survey, id));
    AP_RETURN_IF_ERROR(Relate(batch, survey, id));
  } else if (!survey.images.empty()) {
    if (AwaitsReading(*listed)) {
      AP_RETURN_IF_ERROR(Refresh(batch, survey, *listed));
    } else {
      AP_RETURN_IF_ERROR(NoteLateSeries(batch, survey, *listed, findings));
    }
    AP_RETURN_IF_ERROR(
        CorrectAccession(batch, *listed, survey.images, survey.news));
  }

  AP_ASSIGN_OR_RETURN(listed, batch.Get(id));
  if (!listed) return absl::OkStatus();
  findings.case_id = id;
  // The reports in a copy were counted in the original.
  if (HasMark(*listed, kCopyMark) && !IsOnList(*listed))
    return absl::OkStatus();
  for (const StoredInstance& report : survey.reports) {
    AP_RETURN_IF_ERROR(TakeScores(batch, study, *listed, report));
  }
  return absl::OkStatus();
}

// Applies the rules to a study that has not been on the list.
absl::Status Arrivals::Introduce(pacs::Batch& batch, const Survey& survey,
                                 const std::string& id) const {
  Study study = Describe(survey.study, survey.images, id);
  const StoredInstance& first =
      (survey.images.empty() ? survey.reports : survey.images).front();
  study.arrived = std::min(survey.TimeOf(first), batch.now());
  std::string rule;
  if (survey.images.empty()) {
    study.marks = {kNoImagesMark};
    return batch
        .KeepOut(study, Because("it is only a report or a presentation state"))
        .status();
  }
  if (IsPrior(survey)) {
    ForgetOldOrder(study);
    study.marks.emplace_back(kPriorMark);
    if (options_.keep_out_priors) {
      rule = absl::StrCat("it is dated more than ", options_.prior_after_days,
                          " days before it came (PriorAfterDays)");
    }
  }
  if (!survey.study.copy_of.empty()) {
    study.marks.emplace_back(kCopyMark);
    if (IsNeedlessCopy(survey)) {
      rule = absl::StrCat(
          "it is ", survey.study.anonymized ? "an anonymised" : "a modified",
          " copy of ",
          survey.original ? "case " + survey.original->study.id
                          : "a study from before Since");
    }
  }
  AP_ASSIGN_OR_RETURN(const auto before, batch.Get(id));
  if (before && HasMark(*before, kNoImagesMark)) {
    const pacs::Amendment amendment = {.add_marks = study.marks,
                                       .remove_marks = {kNoImagesMark}};
    AP_RETURN_IF_ERROR(batch.Amend(id, amendment, Because(rule)).status());
    AP_RETURN_IF_ERROR(batch.ClearNotice(kReportAlarm, id));
  }
  return rule.empty() ? Admit(batch, study)
                      : batch.KeepOut(study, Because(rule)).status();
}

// Records how a new case stands to its original and to its namesake.
absl::Status Arrivals::Relate(pacs::Batch& batch, const Survey& survey,
                              const std::string& id) const {
  const StoredStudy& study = survey.study;
  AP_ASSIGN_OR_RETURN(const auto listed, batch.Get(id));
  if (!listed || survey.images.empty()) return absl::OkStatus();
  if (survey.namesake && id != survey.id && IsOnList(*listed)) {
    const ListedStudy& other = *survey.namesake;
    AP_RETURN_IF_ERROR(
        batch.PutNote(HeirPrefix(other.study.reference) + study.id, kTwinHeir));
    for (const std::string& each : {id, other.study.id}) {
      AP_RETURN_IF_ERROR(
          batch.Amend(each, {.add_marks = {kSharedUidMark}}, Because(""))
              .status());
    }
    AP_RETURN_IF_ERROR(batch.RaiseNotice(
        kSharedUidAlarm, other.study.id,
        absl::StrCat("Two patients have a study with one UID: cases ",
                     NameOf(other), " and ", NameOf(*listed),
                     ". A result that names the UID goes to the first. Check "
                     "whose images they are.")));
  }
  if (!survey.original) return absl::OkStatus();
  AP_ASSIGN_OR_RETURN(const auto original,
                      batch.Get(survey.original->study.id));
  if (original && AwaitsReading(*original) && !survey.original_is_stored) {
    return Succeed(batch, worklist_, *original, *listed, kReplaced);
  }
  return batch.PutNote(HeirPrefix(study.copy_of) + study.id,
                       study.anonymized ? kAnonymizedHeir : kModifiedHeir);
}

// Brings an unread case up to date with its images.
absl::Status Arrivals::Refresh(pacs::Batch& batch, const Survey& survey,
                               const ListedStudy& listed) const {
  const std::string& id = listed.study.id;
  if (HasMark(listed, kMissingMark) || HasMark(listed, kNoImagesMark)) {
    const pacs::Cause cause = Because("its images are in Orthanc");
    if (!IsOnList(listed)) AP_RETURN_IF_ERROR(batch.Reopen(id, cause).status());
    AP_RETURN_IF_ERROR(
        batch.Amend(id, {.remove_marks = {kMissingMark, kNoImagesMark}}, cause)
            .status());
    AP_RETURN_IF_ERROR(batch.ClearNotice(kDeletedAlarm, id));
  }
  Study study = Describe(survey.study, survey.images, id);
  if (HasMark(listed, kPriorMark)) ForgetOldOrder(study);
  return Admit(batch, study);
}

// Looks for series that came after the case left the list. Where the first one
// did too, the study has only been sent again.
absl::Status Arrivals::NoteLateSeries(pacs::Batch& batch, const Survey& survey,
                                      const ListedStudy& listed,
                                      Findings& findings) const {
  if (survey.images.front().received > listed.ended) return absl::OkStatus();
  for (size_t i = 1; i < survey.images.size(); ++i) {
    const StoredInstance& image = survey.images[i];
    if (!image.first_of_series || image.modified) continue;
    const Micros time = survey.TimeOf(image);
    if (image.by_rest && time.count + kOrthancTick > listed.ended.count) {
      findings.late_series = std::max(findings.late_series, time);
    }
    if (time > listed.ended) {
      AP_RETURN_IF_ERROR(ReportLateSeries(batch, listed, image));
    }
  }
  return absl::OkStatus();
}

bool Arrivals::IsPrior(const Survey& survey) const {
  const absl::CivilDay received = absl::ToCivilDay(
      absl::FromUnixMicros(survey.images.front().received.count),
      absl::LocalTimeZone());
  return survey.study.date &&
         received - *survey.study.date > options_.prior_after_days;
}

// A modified copy of an unread study may be its correction, so it joins.
bool Arrivals::IsNeedlessCopy(const Survey& survey) {
  if (!survey.original) return survey.original_is_stored;
  const ListedStudy& original = *survey.original;
  if (AwaitsReading(original)) {
    return survey.study.anonymized && survey.original_is_stored;
  }
  return original.state != StudyState::kKeptOut || survey.study.anonymized ||
         HasMark(original, kCopyMark);
}

}  // namespace alphapoint::orthanc
