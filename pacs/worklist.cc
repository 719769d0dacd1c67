#include "pacs/worklist.h"

#include <cstdio>
#include <type_traits>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "base/status.h"
#include "pacs/guard.h"
#include "pacs/internal/store.h"
#include "pacs/internal/trace_builder.h"
#include "pacs/internal/views.h"

namespace alphapoint {

using pacs::Clerk;

class Worklist::Impl : public pacs::Store {
 public:
  using Store::Store;

  // Run, for a request that has an answer.
  template <typename Request>
  auto Ask(Request request) {
    std::invoke_result_t<Request, Clerk&> answer;
    const absl::Status status = Run([&](Clerk& clerk) {
      answer = request(clerk);
      return StatusOf(answer);
    });
    if (!status.ok()) answer = status;
    return answer;
  }

  template <typename Method, typename... Arguments>
  auto AskAs(std::string_view reader, Method method, Arguments... arguments) {
    return Ask([&](Clerk& clerk) -> decltype((clerk.*method)(arguments...)) {
      AP_RETURN_IF_ERROR(clerk.Greet(reader));
      return (clerk.*method)(arguments...);
    });
  }

  uint64_t refusals = 0;  // Touched only by requests, so under the lock.

 private:
  static absl::Status StatusOf(const absl::Status& status) { return status; }
  template <typename T>
  static absl::Status StatusOf(const absl::StatusOr<T>& answer) {
    return answer.status();
  }
};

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
  if (!options.clock) {
    options.clock = [] { return Micros{absl::ToUnixMicros(absl::Now())}; };
  }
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

Worklist::~Worklist() = default;

absl::StatusOr<StudyState> Worklist::Admit(const Study& study) {
  return impl_->Ask(
      [&](Clerk& clerk) { return clerk.Admit(study, impl_->refusals); });
}

absl::StatusOr<StudyState> Worklist::Score(std::string_view id, double score) {
  return impl_->Ask(
      [&](Clerk& clerk) { return clerk.Score(id, Prediction::Score(score)); });
}

absl::StatusOr<StudyState> Worklist::Flag(std::string_view id, bool flagged) {
  return impl_->Ask(
      [&](Clerk& clerk) { return clerk.Score(id, Prediction::Flag(flagged)); });
}

absl::Status Worklist::Cancel(std::string_view id) {
  return impl_->Run([&](Clerk& clerk) { return clerk.Cancel(id); });
}

absl::StatusOr<Advice> Worklist::Next(std::string_view reader) {
  return impl_->AskAs(reader, &Clerk::Next);
}

absl::StatusOr<Advice> Worklist::Take(std::string_view reader,
                                      std::string_view id) {
  return impl_->AskAs(reader, &Clerk::Take, id);
}

absl::StatusOr<Advice> Worklist::Look(std::string_view reader,
                                      std::string_view id,
                                      std::string_view finding) {
  return impl_->AskAs(reader, &Clerk::Look, id, finding);
}

absl::Status Worklist::Finish(std::string_view reader, std::string_view id,
                              std::string_view finding) {
  return impl_->AskAs(reader, &Clerk::Finish, id, finding);
}

absl::Status Worklist::PutBack(std::string_view reader, std::string_view id) {
  return impl_->AskAs(reader, &Clerk::PutBack, id);
}

absl::Status Worklist::Leave(std::string_view reader) {
  return impl_->AskAs(reader, &Clerk::Leave);
}

absl::StatusOr<StudyState> Worklist::Find(std::string_view id) const {
  return impl_->Ask([&](Clerk& clerk) { return clerk.Find(id); });
}

absl::StatusOr<Listing> Worklist::List(std::string_view reader,
                                       size_t limit) const {
  return impl_->Ask([&](Clerk& clerk) -> absl::StatusOr<Listing> {
    Listing listing = pacs::List(clerk.board(), clerk.now(), reader, limit);
    listing.refusals = impl_->refusals;
    return listing;
  });
}

absl::StatusOr<std::string> Worklist::Trace(Micros since) const {
  // The lock is held for a page at a time, so that readers go on meanwhile.
  constexpr int kPage = 1000;
  using Page = std::vector<journal::Study>;
  uint64_t skip = 0;
  bool last = false;
  const auto read_page = [&](Clerk& clerk) -> absl::StatusOr<Page> {
    AP_ASSIGN_OR_RETURN(Page page, clerk.archive().Read(skip, kPage));
    last = page.size() < kPage;
    if (!last) return page;
    for (const journal::Study& study : clerk.board().finished()) {
      AP_ASSIGN_OR_RETURN(const auto twin, clerk.archive().Find(study.id()));
      if (!twin) page.push_back(study);
    }
    return page;
  };
  std::string bytes;
  AP_RETURN_IF_ERROR(pacs::Guard([&]() -> absl::Status {
    pacs::TraceBuilder builder(impl_->setup());
    for (; !last; skip += kPage) {
      AP_ASSIGN_OR_RETURN(const Page page, impl_->Ask(read_page));
      for (const journal::Study& study : page) {
        if (study.read().truth().time() >= since.count) builder.Add(study);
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

const char* Worklist::policy() const {
  return PolicyName(impl_->setup().config.policy);
}

}  // namespace alphapoint
