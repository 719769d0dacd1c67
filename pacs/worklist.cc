#include "pacs/worklist.h"

#include <cstdio>
#include <utility>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "pacs/guard.h"
#include "pacs/hosting.h"
#include "pacs/internal/record.h"
#include "pacs/internal/text.h"
#include "pacs/internal/trace_builder.h"
#include "pacs/internal/views.h"
#include "pacs/internal/worklist_impl.h"

namespace alphapoint {

namespace {

using pacs::Clerk;

absl::StatusOr<StudyState> Report(pacs::Store& store, std::string_view name,
                                  std::string_view device,
                                  pacs::ResultReport result) {
  return store.Ask([&](Clerk& clerk) -> absl::StatusOr<StudyState> {
    result.device = device;
    AP_ASSIGN_OR_RETURN(const StudyState state, clerk.Score(name, result, {}));
    // The result is kept in case the study comes again.
    return state > StudyState::kFinished ? StudyState::kExpected : state;
  });
}

}  // namespace

absl::StatusOr<std::unique_ptr<Worklist>> Worklist::Open(
    WorklistOptions options) {
  if (options.directory.empty()) {
    return absl::InvalidArgumentError("the worklist needs a directory");
  }
  for (const uint32_t limit : {options.capacity, options.overflow}) {
    if (limit == 0 || limit > pacs::kMaxCapacity) {
      return absl::InvalidArgumentError(absl::StrCat(
          "capacity and overflow must be from 1 to ", pacs::kMaxCapacity));
    }
  }
  if (options.readers == 0 || options.readers > pacs::kMaxDesks) {
    return absl::InvalidArgumentError(
        absl::StrCat("readers must be from 1 to ", pacs::kMaxDesks));
  }
  if (options.absent_after.count <= 0) {
    return absl::InvalidArgumentError("the time until absent must be above 0");
  }
  if (options.long_wait.count <= 0 || options.unmatched_after.count < 0) {
    return absl::InvalidArgumentError(
        "the long wait must be above 0, and the time until unmatched 0 or "
        "more");
  }
  if (!options.clock) options.clock = pacs::SystemTime;
  if (!options.warn) {
    options.warn = [](const std::string& text) {
      std::fprintf(stderr, "alphapoint: %s\n", text.c_str());
    };
  }
  std::unique_ptr<Worklist> worklist;
  AP_RETURN_IF_ERROR(pacs::Guard([&]() -> absl::Status {
    AP_ASSIGN_OR_RETURN(auto setup, pacs::Setup::Read(options.config_path));
    worklist.reset(new Worklist(
        std::make_unique<Impl>(std::move(options), std::move(setup))));
    return worklist->impl_->Open();
  }));
  return worklist;
}

Worklist::Worklist(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}

// Closing a forked copy would write to the parent's files, so it is abandoned.
Worklist::~Worklist() {
  if (impl_->forked()) impl_.release()->Disown();
}

absl::StatusOr<StudyState> Worklist::Admit(const Study& study) {
  return impl_->Ask([&](Clerk& clerk) {
    return clerk.Admit(study, Clerk::Offerer::kProgram, {});
  });
}

absl::StatusOr<StudyState> Worklist::Score(std::string_view name,
                                           double score) {
  return Score(name, score, "");
}

absl::StatusOr<StudyState> Worklist::Flag(std::string_view name, bool flagged) {
  return Flag(name, flagged, "");
}

absl::StatusOr<StudyState> Worklist::Score(std::string_view name, double score,
                                           std::string_view device) {
  return Report(*impl_, name, device, {.score = score});
}

absl::StatusOr<StudyState> Worklist::Flag(std::string_view name, bool flagged,
                                          std::string_view device) {
  return Report(*impl_, name, device, {.flagged = flagged});
}

absl::StatusOr<StudyState> Worklist::Order(std::string_view name,
                                           const OrderChange& change,
                                           std::string_view by) {
  return impl_->Ask([&](Clerk& clerk) {
    return clerk.Order(name, change, {std::string(by)});
  });
}

absl::Status Worklist::Close(std::string_view name, std::string_view reader,
                             std::string_view finding, std::string_view by) {
  return impl_->Run([&](Clerk& clerk) {
    return clerk
        .Close(name, {std::string(reader), std::string(finding)},
               {std::string(by)})
        .status();
  });
}

absl::Status Worklist::Cancel(std::string_view id) {
  return impl_->Run([&](Clerk& clerk) -> absl::Status {
    AP_RETURN_IF_ERROR(pacs::CheckName("an id", id));
    if (clerk.board().Find(id) == nullptr) return absl::OkStatus();
    return clerk.Cancel(id, {}).status();
  });
}

absl::StatusOr<StudyState> Worklist::Cancel(std::string_view name,
                                            std::string_view by) {
  return impl_->Ask(
      [&](Clerk& clerk) { return clerk.Cancel(name, {std::string(by)}); });
}

absl::StatusOr<StudyState> Worklist::Reopen(std::string_view name,
                                            std::string_view by) {
  return impl_->Ask(
      [&](Clerk& clerk) { return clerk.Reopen(name, {std::string(by)}); });
}

absl::StatusOr<Advice> Worklist::Next(std::string_view reader) {
  return impl_->Ask([&](Clerk& clerk) { return clerk.Next(); }, reader);
}

absl::StatusOr<Advice> Worklist::Take(std::string_view reader,
                                      std::string_view id) {
  return impl_->Ask(
      [&](Clerk& clerk) { return clerk.Take(id, /*force=*/false); }, reader);
}

absl::StatusOr<Advice> Worklist::TakeOver(std::string_view reader,
                                          std::string_view id) {
  return impl_->Ask(
      [&](Clerk& clerk) { return clerk.Take(id, /*force=*/true); }, reader);
}

absl::StatusOr<Advice> Worklist::Look(std::string_view reader,
                                      std::string_view id,
                                      std::string_view finding) {
  return impl_->Ask([&](Clerk& clerk) { return clerk.Look(id, finding); },
                    reader);
}

absl::Status Worklist::Finish(std::string_view reader, std::string_view id,
                              std::string_view finding) {
  return impl_->Run([&](Clerk& clerk) { return clerk.Finish(id, finding); },
                    reader);
}

absl::Status Worklist::PutBack(std::string_view reader, std::string_view id) {
  return impl_->Run([&](Clerk& clerk) { return clerk.PutBack(id); }, reader);
}

absl::Status Worklist::Leave(std::string_view reader) {
  return impl_->Leave(reader);
}

absl::Status Worklist::SetSections(std::string_view reader,
                                   const std::vector<std::string>& sections) {
  return impl_->Run([&](Clerk& clerk) { return clerk.SetSections(sections); },
                    reader);
}

absl::Status Worklist::Tick() { return impl_->Tick(); }

absl::Status Worklist::Dismiss(std::string_view kind, std::string_view subject,
                               std::string_view by) {
  return impl_->Run(
      [&](Clerk& clerk) { return clerk.Dismiss(kind, subject, by); });
}

absl::Status Worklist::Backup(const std::string& directory) const {
  return impl_->Backup(directory);
}

absl::StatusOr<StudyState> Worklist::Find(std::string_view id) const {
  return impl_->Ask([&](Clerk& clerk) { return clerk.Find(id); });
}

absl::StatusOr<ListedStudy> Worklist::Describe(std::string_view name) const {
  return impl_->Ask([&](Clerk& clerk) -> absl::StatusOr<ListedStudy> {
    AP_ASSIGN_OR_RETURN(const journal::Study* study, clerk.Resolve(name));
    return pacs::Listed(clerk.board(), clerk.now(), *study);
  });
}

absl::StatusOr<std::vector<CaseEvent>> Worklist::History(
    std::string_view name) const {
  return impl_->Ask(
      [&](Clerk& clerk) -> absl::StatusOr<std::vector<CaseEvent>> {
        AP_ASSIGN_OR_RETURN(const journal::Study* study, clerk.Resolve(name));
        return pacs::EventsOf(*study);
      });
}

absl::StatusOr<Listing> Worklist::List(std::string_view reader,
                                       size_t limit) const {
  return impl_->List({.reader = std::string(reader), .limit = limit});
}

absl::StatusOr<std::string> Worklist::Trace(Micros since) const {
  // The lock is held for a page at a time, so that readers go on meanwhile.
  constexpr int kPage = 1000;
  std::string bytes;
  AP_RETURN_IF_ERROR(pacs::Guard([&]() -> absl::Status {
    pacs::TraceBuilder builder(impl_->setup());
    bool last = false;
    for (uint64_t skip = 0; !last; skip += kPage) {
      const auto read_page = [&](Clerk& clerk) {
        return clerk.ReadEnded(skip, kPage, last);
      };
      AP_ASSIGN_OR_RETURN(const auto page, impl_->Ask(read_page));
      for (const journal::Study& study : page) {
        if (!pacs::IsWithdrawn(study) && pacs::EndOf(study) >= since) {
          builder.Add(study);
        }
      }
    }
    AP_ASSIGN_OR_RETURN(bytes, std::move(builder).Build());
    return absl::OkStatus();
  }));
  return bytes;
}

const std::vector<std::string>& Worklist::classes() const {
  return impl_->setup().classes;
}

const std::vector<std::string>& Worklist::levels() const {
  return impl_->setup().levels;
}

const std::vector<std::string>& Worklist::devices() const {
  return impl_->setup().devices;
}

const char* Worklist::policy() const {
  return PolicyName(impl_->setup().config().policy);
}

}  // namespace alphapoint
