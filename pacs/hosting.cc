#include "pacs/hosting.h"

#include "base/status.h"
#include "pacs/internal/clerk.h"
#include "pacs/internal/views.h"
#include "pacs/internal/worklist_impl.h"

namespace alphapoint::pacs {

absl::StatusOr<StudyState> Batch::Admit(const Study& study,
                                        const Cause& cause) {
  return clerk_.Admit(study, Clerk::Offerer::kHost, cause);
}

absl::StatusOr<StudyState> Batch::KeepOut(const Study& study,
                                          const Cause& cause) {
  return clerk_.KeepOut(study, cause);
}

absl::StatusOr<StudyState> Batch::Amend(std::string_view name,
                                        const Amendment& amendment,
                                        const Cause& cause) {
  return clerk_.Amend(name, amendment, cause);
}

absl::StatusOr<StudyState> Batch::Score(std::string_view name,
                                        const ResultReport& result,
                                        const Cause& cause) {
  return clerk_.Score(name, result, cause);
}

absl::StatusOr<StudyState> Batch::Order(std::string_view name,
                                        const OrderChange& change,
                                        const Cause& cause) {
  return clerk_.Order(name, change, cause);
}

absl::StatusOr<StudyState> Batch::Close(std::string_view name,
                                        const Closing& closing,
                                        const Cause& cause) {
  return clerk_.Close(name, closing, cause);
}

absl::StatusOr<StudyState> Batch::Cancel(std::string_view name,
                                         const Cause& cause) {
  return clerk_.Cancel(name, cause);
}

absl::StatusOr<StudyState> Batch::Reopen(std::string_view name,
                                         const Cause& cause) {
  return clerk_.Reopen(name, cause);
}

absl::StatusOr<std::optional<ListedStudy>> Batch::Get(std::string_view id) {
  AP_ASSIGN_OR_RETURN(const journal::Study* study, clerk_.Lookup(id));
  if (study == nullptr) return std::nullopt;
  return Listed(clerk_.board(), now(), *study);
}

absl::StatusOr<std::vector<ListedStudy>> Batch::Named(std::string_view name) {
  AP_ASSIGN_OR_RETURN(const auto studies, clerk_.Named(name));
  std::vector<ListedStudy> listed;
  listed.reserve(studies.size());
  for (const journal::Study* study : studies) {
    listed.push_back(Listed(clerk_.board(), now(), *study));
  }
  return listed;
}

absl::Status Batch::PutNote(std::string_view key, std::string_view value) {
  return clerk_.SetNote(key, value);
}

absl::Status Batch::EraseNote(std::string_view key) {
  return clerk_.SetNote(key, std::nullopt);
}

absl::StatusOr<std::optional<std::string>> Batch::GetNote(
    std::string_view key) {
  return clerk_.GetNote(key);
}

absl::StatusOr<std::vector<std::pair<std::string, std::string>>>
Batch::ScanNotes(std::string_view prefix, size_t limit) {
  return clerk_.ScanNotes(prefix, limit);
}

absl::Status Batch::RaiseNotice(std::string_view kind, std::string_view subject,
                                std::string_view text) {
  if (text.empty()) return absl::InvalidArgumentError("an alarm needs a text");
  return clerk_.SetNotice(kind, subject, text);
}

absl::Status Batch::ClearNotice(std::string_view kind,
                                std::string_view subject) {
  return clerk_.SetNotice(kind, subject, "");
}

Micros Batch::now() const { return clerk_.now(); }

absl::Status Hosting::Together(
    absl::FunctionRef<absl::Status(Batch&)> work) const {
  return worklist_->impl_->Run([&](Clerk& clerk) {
    Batch batch(clerk);
    return work(batch);
  });
}

void Hosting::Observe(Observer observer) const {
  worklist_->impl_->Observe(std::move(observer));
}

void Hosting::RaiseAlarm(std::string_view kind, std::string_view subject,
                         std::string_view text) const {
  worklist_->impl_->alarm_log().Raise(kind, subject, text);
}

void Hosting::ClearAlarm(std::string_view kind,
                         std::string_view subject) const {
  worklist_->impl_->alarm_log().Clear(kind, subject);
}

absl::StatusOr<Listing> Hosting::List(const Query& query) const {
  return worklist_->impl_->List(query);
}

const Settings& Hosting::settings() const {
  return worklist_->impl_->setup().settings;
}

}  // namespace alphapoint::pacs
